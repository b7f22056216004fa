from collections.abc import Callable, Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .codec import Codec, Rule
from .mating import Mating
from .store import Store
from .subproblems import Subproblems
from .variation import Variation

@final
class Absence(Rule):
    def __init__(
        self,
        store: Store,
        columns: NDArray[np.intp],
        filler: Floats,
        conditions: dict[int, list[float]],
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
