from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import Floats
from .store import Store

@final
class Rows:
    X: Floats
    F: Floats
    G: Floats
    violations: Floats
    ids: NDArray[np.int64]
    def __init__(
        self, store: Store, name: str | None, count: int, width: int, n_obj: int, n_con: int
    ) -> None: ...
    def assign(self, places: ArrayLike, source: Rows, rows: ArrayLike) -> None: ...
