from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .codec import Block, Rule
from .store import Store

@final
class WholeLogs(Rule):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], low: float, high: float
    ) -> None: ...

@final
class Parts(Block):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], low: Floats, high: Floats, total: float
    ) -> None: ...
