from .store import Store

class Rows:
    def __init__(
        self, store: Store, name: str | None, count: int, width: int, n_obj: int, n_con: int
    ) -> None: ...
