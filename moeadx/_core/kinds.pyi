from collections.abc import Callable, Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .engine import Block, Codec, Mating, Rule, Store, Subproblems, Variation

# kinds/discrete
DISCRETE_OPERATORS: tuple[str, ...]
SEVERAL: int

@final
class Discrete(Block):
    def __init__(
        self,
        store: Store,
        columns: NDArray[np.intp],
        low: Floats,
        high: Floats,
        ordered: NDArray[np.bool_],
    ) -> None: ...

# kinds/numbers
@final
class LogIntegers(Rule):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], low: float, high: float
    ) -> None: ...

@final
class Mixture(Block):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], low: Floats, high: Floats, total: float
    ) -> None: ...

# kinds/permutation
ORDER_OPERATORS: tuple[str, ...]

@final
class Order(Block):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], firsts: NDArray[np.intp]
    ) -> None: ...

# kinds/polytope
@final
class Polytope(Rule):
    def __init__(self, store: Store, region: object) -> None: ...
    def near(self, point: Floats) -> Floats | None: ...

@final
class Slide(Block):
    def __init__(self, polytope: Polytope) -> None: ...

# kinds/sparsity
@final
class Sparsity(Block):
    def __init__(
        self,
        store: Store,
        groups: Sequence[object],
        low: Floats,
        high: Floats,
        polytope: Polytope | None,
    ) -> None: ...

# kinds/formula
OPERATIONS: tuple[str, ...]

@final
class Formula:
    n_var: int
    n_inputs: int
    def __init__(
        self,
        code: Sequence[Sequence[int]],
        constants: Sequence[float],
        results: Sequence[int],
        decodings: Floats,
        n_inputs: int,
    ) -> None: ...
    def at_row(self, row: Floats) -> float: ...
    def of_numbers(self, inputs: Floats) -> Floats: ...

# kinds/mixing
@final
class Absence(Rule):
    def __init__(
        self,
        store: Store,
        columns: NDArray[np.intp],
        placeholder: Floats,
        conditions: dict[int, list[float]],
    ) -> None: ...

@final
class Catalogue(Block):
    def __init__(
        self, store: Store, columns: NDArray[np.intp], points: Floats, order: NDArray[np.intp]
    ) -> None: ...

@final
class MixedVariation(Variation):
    def __init__(
        self,
        extra: Sequence[str],
        codec: Codec,
        subproblems: Subproblems,
        mating: Mating,
        operators: Sequence[str | Callable[[Floats], Floats]],
        **options: object,
    ) -> None: ...
