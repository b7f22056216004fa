from typing import final

from .replacement import Replacement
from .subproblems import Subproblems

@final
class StableMatching(Replacement):
    def __init__(self, subproblems: Subproblems, size: int) -> None: ...

@final
class Interrelationship(Replacement):
    def __init__(
        self, subproblems: Subproblems, size: int, applications: int, most_applicants: int
    ) -> None: ...
