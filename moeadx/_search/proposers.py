"""The proposers that run beside the breeder."""

from collections.abc import Callable

from moeadx._core.engine import Proposer

from . import surrogates
from .build import additive, cma, descent, filler, newton
from .noise import resampling
from .parts import Parts

# In the order in which they are asked. A builder returns None for a search that it has no part in.
BUILDERS: list[Callable[[Parts], Proposer | None]] = [
    resampling.build,
    newton.build,
    surrogates.build,
    descent.build,
    cma.build,
    additive.build_for_values,
    additive.build_for_edges,
    filler.build,
]


def build_proposers(parts: Parts) -> list[Proposer]:
    return [proposer for build in BUILDERS if (proposer := build(parts)) is not None]
