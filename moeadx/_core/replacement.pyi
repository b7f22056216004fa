from typing import final

from typing_extensions import disjoint_base

from .issuer import Issuer
from .rows import Rows
from .subproblems import Subproblems

@disjoint_base
class Replacement:
    children: Rows | None
    def __init__(self, subproblems: Subproblems, limit: int) -> None: ...

@final
class LimitedComparisons(Replacement): ...

@final
class BestGain(Replacement):
    def __init__(self, subproblems: Subproblems, everywhere: bool) -> None: ...

@final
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
