from typing import final

import numpy as np
from numpy.typing import NDArray

from .codec import Block
from .store import Store

OPERATORS: tuple[str, ...]

@final
class Order(Block):
    def __init__(self, store: Store, columns: NDArray[np.intp]) -> None: ...
