from collections.abc import Sequence
from typing import Protocol, final, type_check_only

from . import Floats, Tickets
from .allocation import Allocation
from .archive import Archive
from .history import History
from .judge import Judge
from .objective import Objective
from .pool import OperatorPool
from .proposer import Proposer
from .replacement import Replacement
from .subproblems import Subproblems

@type_check_only
class Supervisor(Protocol):
    def calibrate(self) -> None: ...
    def review(self, nfev: int) -> int: ...

@final
class Batch:
    size: int
    def __init__(self, size: int, X: Floats, tickets: Tickets) -> None: ...
    def __len__(self) -> int: ...
    def waiting(self) -> tuple[Floats, Tickets]: ...
    def drop(self, count: int) -> None: ...

@final
class Engine:
    judge: Judge
    subproblems: Subproblems
    allocation: Allocation
    pool: OperatorPool
    proposers: tuple[Proposer, ...]
    replacement: Replacement
    archive: Archive
    history: History
    supervisor: Supervisor
    operators: tuple[str, ...]
    nfev: int
    n_failed: int
    warm_designs: int
    n_incumbents: int
    def __init__(
        self,
        judge: Judge,
        *,
        subproblems: Subproblems,
        allocation: Allocation,
        pool: OperatorPool,
        proposers: Sequence[Proposer],
        replacement: Replacement,
        archive: Archive,
        supervisor: Supervisor,
        former_operators: tuple[str, ...] = ...,
    ) -> None: ...
    def run(
        self, objective: Objective, batch: Batch, pause: int, budget: int, seconds: float
    ) -> bool: ...
    def propose(self, count: int) -> tuple[Floats, Tickets]: ...
    def accept(self, X: Floats, tickets: Tickets, values: Floats, counted: bool = ...) -> None: ...
    def check(self, tickets: Tickets) -> None: ...
    def resume(self, n_incumbents: int, recalibrate: bool) -> None: ...
    def recall(self, proposer: Proposer) -> None: ...
