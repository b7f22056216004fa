from .archive import Archive
from .subproblems import Subproblems

class History:
    def __init__(self, subproblems: Subproblems, archive: Archive, n_operators: int) -> None: ...
