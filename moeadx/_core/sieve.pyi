from typing import final

from typing_extensions import disjoint_base

from .subproblems import Subproblems

@disjoint_base
class Sieve:
    def __init__(self, subproblems: Subproblems) -> None: ...

@final
class BlockSieve(Sieve): ...

@final
class CornerSieve(Sieve): ...
