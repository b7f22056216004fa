from typing import final

from .store import Store

@final
class Window:
    capacity: int
    n_operators: int
    n_rings: int
    def __init__(self, store: Store, capacity: int, n_operators: int, n_rings: int) -> None: ...
