from collections.abc import Callable, Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from . import Floats
from .store import Store

@disjoint_base
class Rule:
    size: int
    def __init__(self, store: Store, columns: NDArray[np.intp]) -> None: ...

@disjoint_base
class Block(Rule):
    operators: tuple[str, ...]
    def __init__(
        self, store: Store, columns: NDArray[np.intp], operators: Sequence[str]
    ) -> None: ...

@final
class Codec:
    store: Store
    n_var: int
    width: int
    n_free: int
    is_fixed: bool
    rules: tuple[Rule, ...]
    blocks: tuple[Block, ...]
    def __init__(
        self,
        store: Store,
        low: Floats,
        high: Floats,
        integral: NDArray[np.bool_],
        repair: Callable[[Floats], Floats] | None,
        *,
        numeric: NDArray[np.bool_] | bool = ...,
        rules: Sequence[Rule] = ...,
        refusal: Callable[[Floats], float] | None = ...,
    ) -> None: ...
    def valid(self, row: Floats) -> Floats: ...
