from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from .subproblems import Subproblems

@disjoint_base
class Allocation:
    def __init__(self, subproblems: Subproblems) -> None: ...

@final
class Utility(Allocation):
    def __init__(
        self,
        subproblems: Subproblems,
        period: int,
        corners: NDArray[np.intp],
        pass_size: int,
        tournament: int,
        threshold: float,
        relative: bool,
    ) -> None: ...

@final
class Probability(Allocation):
    def __init__(
        self, subproblems: Subproblems, period: int, gain_weight: float, floor: float
    ) -> None: ...
