from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .engine import Codec

# models/points
@final
class Points:
    def __init__(self, rows: Floats) -> None: ...

# models/surface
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
    def score(self, points: Floats) -> Floats: ...

# models/infill
def choose(
    front: Floats, candidates: Floats, places: Floats, known: Points, gap: float, count: int
) -> NDArray[np.int32]: ...

@final
class TrustRegion:
    def __init__(self, codec: Codec, centres: Floats, units: Floats, radii: Floats) -> None: ...
    def confine(self, X: Floats) -> None: ...
