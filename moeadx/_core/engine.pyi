from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .allocation import Allocation
from .archive import Archive
from .cma import Models
from .objective import Objective
from .replacement import Replacement
from .selection import Selection
from .space import Space
from .subproblems import Subproblems
from .variation import Variation
from .window import Window

class Batch:
    size: int
    def __init__(self, size: int, X: Floats, tickets: NDArray[np.void]) -> None: ...
    def __len__(self) -> int: ...
    def waiting(self) -> tuple[Floats, NDArray[np.void]]: ...
    def drop(self, count: int) -> None: ...

class Engine:
    archive: Archive
    def __init__(
        self,
        *,
        space: Space,
        subproblems: Subproblems,
        allocation: Allocation,
        selection: Selection,
        variation: Variation,
        replacement: Replacement,
        archive: Archive,
        window: Window | None,
        models: Models | None,
        supervisor: object,
        signs: Floats,
        floors: Sequence[float],
        ceilings: Sequence[float],
    ) -> None: ...
    def run(
        self, objective: Objective, batch: Batch, pause: int, budget: int, seconds: float
    ) -> bool: ...
    def propose(self, count: int) -> tuple[Floats, NDArray[np.void]]: ...
    def accept(
        self, X: Floats, tickets: NDArray[np.void], values: Floats, counted: bool = ...
    ) -> None: ...
    def check(self, tickets: NDArray[np.void]) -> None: ...
    def rebuild(self) -> None: ...
