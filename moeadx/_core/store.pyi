from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_OBJECTIVES: int
TICKET: np.dtype[np.void]

def available_targets() -> tuple[str, ...]: ...
def current_target() -> str: ...
def choose_target(name: str) -> None: ...

class Store:
    arrays: dict[str, NDArray[Any]]
    ranges: dict[str, tuple[int, int]]
    def __init__(self, seed: NDArray[np.uint64]) -> None: ...
    def add(self, name: str, size: int) -> NDArray[np.float64]: ...
