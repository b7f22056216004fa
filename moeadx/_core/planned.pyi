from typing import Protocol, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .issuer import Issuer
from .judge import Judge
from .proposer import Proposer

@type_check_only
class Planner(Protocol):
    """X, F and G are the known designs, oldest first. A *source* is a position in `names`, or
    their number for the other proposers."""

    @property
    def names(self) -> tuple[str, ...]: ...
    def plan(
        self, X: Floats, F: Floats, G: Floats, sources: NDArray[np.int32], pending: Floats, /
    ) -> tuple[Floats, NDArray[np.intp]]:
        """The rows and sources of up to `longest` turns. It is asked once `start` are known."""

    def keep(self, F: Floats, G: Floats, sources: NDArray[np.int32], /) -> NDArray[np.intp]:
        """The rows to go on with, once `capacity` are known."""

@final
class Planned(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        planner: Planner,
        *,
        part: str,
        start: int,
        capacity: int,
        longest: int,
    ) -> None: ...
