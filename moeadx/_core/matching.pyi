from .replacement import Replacement
from .subproblems import Subproblems

class StableMatching(Replacement):
    def __init__(self, subproblems: Subproblems, size: int) -> None: ...

class Interrelationship(Replacement):
    def __init__(
        self, subproblems: Subproblems, size: int, applications: int, most_applicants: int
    ) -> None: ...
