"""Whether the archive's gaps are filled."""

from moeadx._core.filler import Filler

from . import sizing
from .parts import Parts


def build(parts: Parts) -> Filler | None:
    if not sizing.fills_front(parts.settings, parts.shape.n_obj) or parts.issuer.codec.n_free == 0:
        return None
    return Filler(parts.issuer, parts.subproblems, parts.archive)
