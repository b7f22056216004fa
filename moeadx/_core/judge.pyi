from collections.abc import Sequence
from typing import final

from . import Floats
from .store import Store

@final
class Judge:
    n_obj: int
    n_con: int
    constraint_weights: Floats
    def __init__(
        self, store: Store, signs: Floats, floors: Sequence[float], ceilings: Sequence[float]
    ) -> None: ...
    def violations(self, G: Floats) -> Floats: ...
