from typing import final

from . import Floats
from .codec import Block, Rule
from .store import Store

@final
class Polytope(Rule):
    def __init__(self, store: Store, region: object) -> None: ...
    def near(self, point: Floats) -> Floats | None: ...

@final
class Slide(Block):
    def __init__(self, polytope: Polytope) -> None: ...
