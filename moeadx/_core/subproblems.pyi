from typing import final

from . import Floats
from .rows import Rows
from .store import Store

KINDS: dict[str, int]

@final
class Subproblems:
    size: int
    n_obj: int
    n_con: int
    stride: int
    rows: Rows
    weights: Floats
    ideal_point: Floats
    inverse_scales: Floats
    tolerances: Floats
    def __init__(
        self,
        store: Store,
        weights: Floats,
        width: int,
        n_con: int,
        scalarization: str,
        least_weight: float,
        penalty: float = ...,
        augmentation: float = ...,
    ) -> None: ...
