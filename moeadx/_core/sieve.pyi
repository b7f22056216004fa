from .subproblems import Subproblems

class Sieve:
    def __init__(self, subproblems: Subproblems) -> None: ...
