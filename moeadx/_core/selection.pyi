from typing import final

from typing_extensions import disjoint_base

from .credit import Credit
from .store import Store

BONUSES: dict[str, int]

@disjoint_base
class Selection:
    def __init__(self, store: Store, count: int) -> None: ...

@final
class Bandit(Selection):
    def __init__(self, credit: Credit, bonus: str, exploration: float | None) -> None: ...

@final
class Matching(Selection):
    def __init__(
        self,
        store: Store,
        count: int,
        credit: Credit | None,
        floor: float,
        rate: float,
        pursuit: float,
    ) -> None: ...

@final
class Thompson(Selection):
    def __init__(self, store: Store, count: int, threshold: float) -> None: ...
