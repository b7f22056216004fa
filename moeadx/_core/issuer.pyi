from typing import final

from typing_extensions import disjoint_base

from . import Floats, Tickets
from .codec import Codec
from .repeats import Repeats

@disjoint_base
class Steering: ...

@final
class Issuer:
    codec: Codec
    repeats: Repeats | None
    next_id: int
    unused_seeds: Floats
    def __init__(self, codec: Codec, repeats: Repeats | None, seeds: Floats) -> None: ...
    def propose(self, count: int) -> tuple[Floats, Tickets]: ...
    def remember(self, X: Floats) -> None: ...
