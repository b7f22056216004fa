from typing import final

from .archive import Archive
from .issuer import Issuer
from .judge import Judge
from .proposer import Proposer
from .subproblems import Subproblems

@final
class Newton(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        subproblems: Subproblems,
        archive: Archive,
        n_eq: int,
        n_anchors: int,
    ) -> None: ...
