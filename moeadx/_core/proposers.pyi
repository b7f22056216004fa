from collections.abc import Sequence
from typing import Protocol, final, type_check_only

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from . import Floats
from .engine import (
    Archive,
    Block,
    Codec,
    Issuer,
    Judge,
    Proposer,
    Selection,
    Share,
    Steering,
    Store,
    Subproblems,
)
from .kinds import Discrete, Order

# proposers/bridge
@type_check_only
class Script(Protocol):
    """Its state lives in arrays from `Store.add`, so that checkpoints hold it."""

    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def part(self) -> str: ...
    @property
    def share(self) -> Share: ...
    def propose(self) -> tuple[Floats, int] | None:
        """A row and its operator's position in `names`, or None to pass."""

    def observe(
        self,
        key: int,
        x: Floats,
        f: Floats,
        g: Floats,
        violation: float,
        operator: int | None,
        gain: float,
        /,
    ) -> None:
        """An outcome. `f` is minimised, `operator` is None for another's design, and a failed
        design has an infinite violation."""

@final
class Bridge(Proposer):
    script: Script
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        script: Script,
        *,
        early: bool = ...,
        repeats: bool = ...,
        idle_for: int = ...,
    ) -> None: ...

# Only other parts of this module use these four.
@final
class Differences:
    def __init__(
        self, issuer: Issuer, judge: Judge, part: str, variables: NDArray[np.intp]
    ) -> None: ...

@final
class Projection:
    def __init__(self, store: Store, m: int, n: int) -> None: ...

@final
class Sqp:
    def __init__(
        self, store: Store, name: str, n: int, n_goals: int, n_constraints: int, memory: int
    ) -> None: ...

@final
class Jacobians(Steering):
    def __init__(self, codec: Codec, judge: Judge, n_eq: int, n_sites: int) -> None: ...

# proposers/descent
@final
class Descent(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        subproblems: Subproblems,
        share: Share,
        variables: NDArray[np.intp],
        memory: int,
    ) -> None: ...

# proposers/newton
@final
class Newton(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        subproblems: Subproblems,
        archive: Archive,
        share: Share,
        n_eq: int,
        n_sites: int,
    ) -> None: ...

# proposers/filler
FILL_MOVES: tuple[str, ...]

@final
class Filler(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        subproblems: Subproblems,
        archive: Archive,
        share: Share,
        moves: Sequence[str],
        selection: Selection,
    ) -> None: ...

# proposers/components
@disjoint_base
class Components:
    size: int
    count: int
    block_columns: NDArray[np.intp]
    def __init__(self, block: Block, count: int) -> None: ...

@final
class ValueComponents(Components):
    values: tuple[NDArray[np.intp], Floats]
    def __init__(self, block: Discrete) -> None: ...

@final
class EdgeComponents(Components):
    def __init__(self, block: Order) -> None: ...

# proposers/additive
@final
class Additive(Proposer):
    def __init__(
        self,
        name: str,
        issuer: Issuer,
        components: Components,
        judge: Judge,
        subproblems: Subproblems,
        archive: Archive,
        share: Share,
        known: Floats,
        floors: Floats,
        ceilings: Floats,
    ) -> None: ...
