from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats

@final
class Points:
    count: int
    n_dim: int
    def __init__(self, rows: Floats) -> None: ...
    def squared_distances(self, rows: Floats) -> Floats: ...
    def nearest(self, rows: Floats) -> Floats: ...

@final
class Rescale:
    def __init__(self, columns: NDArray[np.intp], low: Floats, span: Floats) -> None: ...
    def __call__(self, rows: Floats) -> Floats: ...

def spread(rows: Floats, weights: Floats, count: int) -> NDArray[np.intp]: ...
