from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from .subproblems import Subproblems

@disjoint_base
class Allocation:
    def __init__(self, subproblems: Subproblems) -> None: ...

@disjoint_base
class Adaptive(Allocation):
    def __init__(self, subproblems: Subproblems, period: int, priority: float) -> None: ...

@final
class Utility(Adaptive):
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
class Probability(Adaptive):
    def __init__(
        self, subproblems: Subproblems, period: int, gain_weight: float, floor: float
    ) -> None: ...
