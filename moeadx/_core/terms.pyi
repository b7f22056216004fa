from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from . import Floats
from .codec import Block
from .levels import Levels
from .permutation import Order

@disjoint_base
class Terms:
    size: int
    count: int
    block_columns: NDArray[np.intp]
    def __init__(self, block: Block, count: int) -> None: ...

@final
class LevelTerms(Terms):
    values: tuple[NDArray[np.intp], Floats]
    def __init__(self, block: Levels) -> None: ...

@final
class LinkTerms(Terms):
    def __init__(self, block: Order) -> None: ...
