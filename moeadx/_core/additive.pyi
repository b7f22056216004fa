from typing import final

from . import Floats
from .archive import Archive
from .issuer import Issuer
from .judge import Judge
from .proposer import Proposer
from .subproblems import Subproblems
from .terms import Terms

@final
class Additive(Proposer):
    def __init__(
        self,
        name: str,
        issuer: Issuer,
        terms: Terms,
        judge: Judge,
        subproblems: Subproblems,
        archive: Archive,
        known: Floats,
        floors: Floats,
        ceilings: Floats,
    ) -> None: ...
