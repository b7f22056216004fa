from collections.abc import Sequence
from typing import final

from . import Floats
from .points import Points

INFEASIBLE_SCORE: float

@final
class Surface:
    def __init__(
        self,
        centres: Points,
        weights: Floats | None,
        *,
        origin: Floats,
        stretch: Floats,
        shift: float,
        constant: float,
        linear: Floats,
        squares: Floats,
        products: Floats | None,
        reach: tuple[float, float],
        centre: float,
        scale: float,
        bent: bool,
    ) -> None: ...
    def predict(self, points: Floats) -> Floats: ...

@final
class Landscape:
    def __init__(
        self, objectives: Sequence[Surface], constraints: Sequence[Surface], bands: Floats
    ) -> None: ...
    def equalities(self) -> list[Surface]: ...
    def score(self, points: Floats) -> Floats: ...
