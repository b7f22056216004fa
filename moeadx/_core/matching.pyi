from typing import final

from typing_extensions import disjoint_base

from .replacement import Replacement
from .subproblems import Subproblems

@disjoint_base
class Group(Replacement): ...

@final
class StableMatching(Group):
    def __init__(self, subproblems: Subproblems, size: int) -> None: ...

@final
class Interrelationship(Group):
    def __init__(
        self, subproblems: Subproblems, size: int, applications: int, most_applicants: int
    ) -> None: ...
