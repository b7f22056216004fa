from typing import final

import numpy as np
from numpy.typing import NDArray

from .store import Store

@final
class Repeats:
    def __init__(self, store: Store, n_var: int, slots: int, discrete: bool, blur: int) -> None: ...
    def absorb(self, keys: NDArray[np.uint64]) -> None: ...
