from .issuer import Issuer
from .rows import Rows
from .subproblems import Subproblems

class Replacement:
    children: Rows | None
    def __init__(self, subproblems: Subproblems, limit: int) -> None: ...

class LimitedComparisons(Replacement): ...

class BestGain(Replacement):
    def __init__(self, subproblems: Subproblems, everywhere: bool) -> None: ...

class AdaptiveGlobal(Replacement):
    def __init__(
        self,
        subproblems: Subproblems,
        issuer: Issuer,
        limit: int,
        reach: float,
        midpoint: float,
        horizon: int,
    ) -> None: ...
