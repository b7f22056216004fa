from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .store import Store

class Space:
    n_var: int
    width: int
    n_free: int
    def __init__(
        self,
        store: Store,
        low: Floats,
        high: Floats,
        integral: NDArray[np.bool_],
        seeds: Floats,
        repair: Callable[[Floats], Floats] | None,
        memory: int,
    ) -> None: ...
    def propose(self, count: int) -> tuple[Floats, NDArray[np.void]]: ...
    def adopt(self, X: Floats) -> NDArray[np.void]: ...
