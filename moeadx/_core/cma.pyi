from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .space import Space
from .subproblems import Subproblems

class Models:
    def __init__(
        self,
        space: Space,
        subproblems: Subproblems,
        groups: NDArray[np.intp],
        rates: dict[str, float],
        weights: Floats,
        *,
        sigma: float,
        share: float,
        wait: int,
        shorten: bool,
        decompose: Callable[[Floats, Floats, Floats], bool],
    ) -> None: ...
