from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from . import Floats
from .credit import Trimmed
from .store import Store

@disjoint_base
class Mating:
    nearest: NDArray[np.int32]
    n_rings: int
    def __init__(
        self,
        store: Store,
        neighbors: NDArray[np.intp],
        in_line: bool,
        rings: list[tuple[int, int]],
        locality: float,
        acceptance: Floats | None,
    ) -> None: ...

@final
class BanditRings(Mating):
    def __init__(self, credit: Trimmed, exploration: float | None, *arguments: Any) -> None: ...

@final
class Ensemble(Mating):
    def __init__(self, store: Store, period: int, *arguments: Any) -> None: ...
