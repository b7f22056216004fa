from collections.abc import Sequence
from typing import final

from typing_extensions import disjoint_base

from .issuer import Issuer
from .store import Store

@disjoint_base
class Proposer:
    names: tuple[str, ...]
    part: str
    def __init__(self, issuer: Issuer, names: Sequence[str], early: bool = ...) -> None: ...

@final
class Share:
    def __init__(self, store: Store, name: str, least: float, most: float, rate: float) -> None: ...
