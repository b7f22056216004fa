from .credit import Credit
from .store import Store

BONUSES: dict[str, int]

class Selection:
    def __init__(self, store: Store, count: int) -> None: ...

class Bandit(Selection):
    def __init__(self, credit: Credit, bonus: str, exploration: float | None) -> None: ...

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

class Thompson(Selection):
    def __init__(self, store: Store, count: int, threshold: float) -> None: ...
