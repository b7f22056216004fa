from collections.abc import Callable, Sequence
from typing import final

from typing_extensions import disjoint_base

from . import Floats
from .codec import Codec
from .mating import Mating
from .subproblems import Subproblems
from .window import Window

OPERATORS: dict[str, int]
OUT_OF_BOUNDS: dict[str, int]

@final
class ScaleFactor:
    def __init__(self, window: Window, start: float, spread: float, power: float) -> None: ...

@disjoint_base
class Variation:
    count: int
    def __init__(
        self,
        codec: Codec,
        subproblems: Subproblems,
        mating: Mating,
        operators: Sequence[str | Callable[[Floats], Floats]],
        *,
        scale: float,
        adaptive: ScaleFactor | None,
        pull: float,
        crossover_rate: float,
        crossover_eta: float,
        mutation_counts: Floats,
        mutation_eta: float,
        bounded: bool,
        out_of_bounds: str,
    ) -> None: ...
