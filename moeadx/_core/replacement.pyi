from .space import Space
from .subproblems import Subproblems

class Replacement:
    def __init__(self, subproblems: Subproblems, limit: int) -> None: ...

class LimitedComparisons(Replacement): ...

class BestGain(Replacement):
    def __init__(self, subproblems: Subproblems, everywhere: bool) -> None: ...

class AdaptiveGlobal(Replacement):
    def __init__(
        self,
        subproblems: Subproblems,
        space: Space,
        limit: int,
        reach: float,
        midpoint: float,
        horizon: int,
    ) -> None: ...
