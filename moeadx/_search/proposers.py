"""The proposers that run beside the operator pool."""

from collections.abc import Callable

from moeadx._core.proposer import Proposer

from . import additive, cma, descent, filler, newton, noise, surrogates
from .parts import Parts

# In the order in which they are asked. A builder returns None for a search that it has no part in.
BUILDERS: list[Callable[[Parts], Proposer | None]] = [
    noise.build,
    newton.build,
    surrogates.build,
    descent.build,
    cma.build,
    additive.build_for_levels,
    additive.build_for_links,
    filler.build,
]


def build_proposers(parts: Parts) -> list[Proposer]:
    return [proposer for build in BUILDERS if (proposer := build(parts)) is not None]
