from typing import final

from typing_extensions import disjoint_base

from .window import Window

@disjoint_base
class Credit:
    def __init__(self, window: Window) -> None: ...

@final
class RankDecay(Credit):
    def __init__(self, window: Window, decay: float) -> None: ...

@final
class SumOfRanks(Credit):
    def __init__(self, window: Window, decay: float) -> None: ...

@final
class Trimmed(Credit):
    def __init__(self, window: Window, fraction: float) -> None: ...
