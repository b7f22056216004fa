from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .archive import Archive
from .subproblems import Subproblems

@final
class History:
    def __init__(self, subproblems: Subproblems, archive: Archive, n_operators: int) -> None: ...
    def records(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]: ...
