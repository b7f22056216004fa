from typing import final

import numpy as np
from numpy.typing import NDArray

from .issuer import Issuer
from .judge import Judge
from .proposer import Proposer
from .subproblems import Subproblems

@final
class Descent(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        subproblems: Subproblems,
        variables: NDArray[np.intp],
        *,
        wait: int,
        memory: int,
        most_rest: float,
        long_run: float,
    ) -> None: ...
