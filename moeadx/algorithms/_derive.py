"""A preset is another preset with some options changed."""

from functools import lru_cache
from typing import Any

from ._options import Algorithm


@lru_cache(maxsize=64)  # checking every option of every ancestor would cost a small run dearly
def _preset(base: Algorithm, name: str, parts: tuple[tuple[str, Any], ...]) -> Algorithm:
    return base.replace(name=name, **dict(parts))


def derive(base: Algorithm, name: str, options: dict[str, Any], **parts: Any) -> Algorithm:
    """`base` with the preset's own `parts`, and then the caller's `options`."""
    preset = _preset(base, name, tuple(parts.items()))
    return preset.replace(**options) if options else preset
