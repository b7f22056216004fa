from typing import final

from .archive import Archive
from .issuer import Issuer
from .proposer import Proposer
from .subproblems import Subproblems

NAMES: tuple[str, ...]

@final
class Filler(Proposer):
    def __init__(self, issuer: Issuer, subproblems: Subproblems, archive: Archive) -> None: ...
