from typing import final

from .store import Store

@final
class Sqp:
    def __init__(
        self, store: Store, name: str, n: int, n_goals: int, n_constraints: int, memory: int
    ) -> None: ...
