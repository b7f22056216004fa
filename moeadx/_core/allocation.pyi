import numpy as np
from numpy.typing import NDArray

from .subproblems import Subproblems

class Allocation:
    def __init__(self, subproblems: Subproblems) -> None: ...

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

class Probability(Allocation):
    def __init__(
        self, subproblems: Subproblems, period: int, gain_weight: float, floor: float
    ) -> None: ...
