from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .rows import Rows
from .store import Store

@final
class Archive:
    rows: Rows
    limit: int
    capacity: int
    members: NDArray[np.int32]
    least_violation: float
    best_values: Floats
    def __init__(
        self, store: Store, limit: int, width: int, n_obj: int, n_con: int, only_bests: bool
    ) -> None: ...

def reduce_front(F: Floats, limit: int, bonus: Floats | None = ...) -> NDArray[np.int32]: ...
