from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

from . import Floats

MAX_OBJECTIVES: int
TICKET: np.dtype[np.void]

def available_targets() -> tuple[str, ...]: ...
def current_target() -> str: ...
def choose_target(name: str) -> None: ...

@disjoint_base
class Store:
    arrays: dict[str, NDArray[Any]]
    ranges: dict[str, tuple[int, int]]
    def __init__(self, seed: NDArray[np.uint64]) -> None: ...
    def add(
        self, name: str, shape: int | tuple[int, ...], fill: ArrayLike | None = ...
    ) -> Floats: ...
    def add_whole(
        self,
        name: str,
        shape: int | tuple[int, ...],
        low: int,
        high: int,
        fill: ArrayLike | None = ...,
    ) -> NDArray[np.int64]: ...
