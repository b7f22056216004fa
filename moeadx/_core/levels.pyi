from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .codec import Block
from .store import Store

OPERATORS: tuple[str, ...]
SEVERAL: int

@final
class Levels(Block):
    def __init__(
        self,
        store: Store,
        columns: NDArray[np.intp],
        low: Floats,
        high: Floats,
        ordered: NDArray[np.bool_],
    ) -> None: ...
