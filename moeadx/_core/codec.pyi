from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .store import Store

@final
class Codec:
    store: Store
    n_var: int
    width: int
    n_free: int
    def __init__(
        self,
        store: Store,
        low: Floats,
        high: Floats,
        integral: NDArray[np.bool_],
        repair: Callable[[Floats], Floats] | None,
    ) -> None: ...
