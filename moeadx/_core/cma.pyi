from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .issuer import Issuer
from .proposer import Proposer, Share
from .subproblems import Subproblems

@final
class CmaEs(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        subproblems: Subproblems,
        groups: NDArray[np.intp],
        rates: dict[str, float],
        weights: Floats,
        *,
        sigma: float,
        share: Share | None,
        wait: int,
        shorten: bool,
        decompose: Callable[[Floats, Floats, Floats], bool],
    ) -> None: ...
