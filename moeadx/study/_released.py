"""What an algorithm was in earlier releases, whose study files hold only a digest of it."""

import contextlib
import dataclasses
from collections.abc import Iterator

from moeadx._checkpoint.migrations.presets_1 import PRESETS
from moeadx._checkpoint.presets import describe
from moeadx.algorithms._options import Algorithm, has_dormant_cma


def earlier_forms(algorithm: Algorithm) -> Iterator[tuple[str, Algorithm]]:
    """Each with its release."""
    described = describe(algorithm)
    preset, chosen = described["preset"], {k: getattr(algorithm, k) for k in described["changed"]}
    if has_dormant_cma(algorithm):
        yield "0.2.0", dataclasses.replace(algorithm, cma_groups=1)
    for options in chosen, chosen | {"cma_groups": algorithm.cma_groups}:  # a choice then
        with contextlib.suppress(KeyError, ValueError):
            yield "0.1.0", Algorithm(name=algorithm.name, **(PRESETS[preset] | options))
