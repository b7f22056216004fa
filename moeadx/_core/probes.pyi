import numpy as np
from numpy.typing import NDArray

from . import Floats
from .credit import Credit, Trimmed
from .replacement import Replacement
from .subproblems import Subproblems
from .window import Window

def push(
    window: Window,
    credit: Credit | None,
    operators: NDArray[np.int32],
    rings: NDArray[np.int32],
    rewards: Floats,
) -> Floats: ...
def ring_credit(credit: Trimmed, arm: int) -> list[float]: ...
def populate(subproblems: Subproblems, F: Floats) -> None: ...
def score(subproblems: Subproblems, F: Floats) -> Floats: ...
def offer(replacement: Replacement, F: Floats, pools: NDArray[np.integer]) -> Floats: ...
