from collections.abc import Callable, Sequence
from typing import Any, Protocol, final, type_check_only

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

from . import Floats, Tickets

# base/store
MAX_OBJECTIVES: int
TICKET: np.dtype[np.void]

def available_targets() -> tuple[str, ...]: ...
def current_target() -> str: ...
def choose_target(name: str) -> None: ...

@disjoint_base
class Store:
    arrays: dict[str, NDArray[Any]]
    ranges: dict[str, tuple[int, int]]
    def __init__(self, seed: int | np.integer) -> None: ...
    def add(
        self, name: str, shape: int | tuple[int, ...], fill: ArrayLike | None = ...
    ) -> Floats: ...
    def add_whole(
        self,
        name: str,
        shape: int | tuple[int, ...],
        low: int,
        high: int,
        fill: ArrayLike | None = ...,
    ) -> NDArray[np.int64]: ...

# base/rows
@final
class Rows:
    X: Floats
    F: Floats
    G: Floats
    violations: Floats
    ids: NDArray[np.int64]
    def __init__(
        self, store: Store, name: str | None, count: int, width: int, n_obj: int, n_con: int
    ) -> None: ...
    def assign(self, places: ArrayLike, source: Rows, rows: ArrayLike) -> None: ...

# base/point_sets
def reduce_front(F: Floats, limit: int, bonus: Floats | None = ...) -> NDArray[np.int32]: ...
def leads(front: Floats, points: Floats) -> Floats: ...
def farthest(
    points: Floats,
    count: int,
    first: ArrayLike = ...,
    bonus: Floats | None = ...,
    gaps: Floats | None = ...,
) -> NDArray[np.int32]: ...
def tchebycheff(
    F: Floats, factors: Floats, ideal: Floats, inverse_scales: Floats, augmentation: float
) -> Floats: ...

# loop/codec
@disjoint_base
class Rule:
    size: int
    def __init__(self, store: Store, columns: NDArray[np.intp]) -> None: ...

@disjoint_base
class Block(Rule):
    operators: tuple[str, ...]
    def __init__(
        self, store: Store, columns: NDArray[np.intp], operators: Sequence[str]
    ) -> None: ...

@final
class Codec:
    store: Store
    n_var: int
    width: int
    n_free: int
    is_fixed: bool
    rules: tuple[Rule, ...]
    blocks: tuple[Block, ...]
    def __init__(
        self,
        store: Store,
        low: Floats,
        high: Floats,
        integral: NDArray[np.bool_],
        repair: Callable[[Floats], Floats] | None,
        *,
        numeric: NDArray[np.bool_] | bool = ...,
        rules: Sequence[Rule] = ...,
        refusal: Callable[[Floats], float] | None = ...,
    ) -> None: ...
    def valid(self, row: Floats) -> Floats: ...

# base/objective
def capsule_addresses(capsule: object) -> tuple[int, int]: ...

@disjoint_base
class Objective:
    def __init__(
        self, function: int, data: int, owner: object, n_var: int, n_obj: int, n_out: int
    ) -> None: ...
    def evaluate_rows(self, X: Floats) -> Floats: ...

@final
class PythonObjective(Objective):
    interrupted: bool
    def __init__(
        self,
        codec: Codec,
        fun: Callable[[Floats], Any],
        read: Callable[[Any, int], Floats],
        recover: Callable[[Exception, Floats], Any],
        n_obj: int,
        n_out: int,
        plain: bool,
    ) -> None: ...

# base/problems
@final
class BuiltIn(Objective):
    def __init__(
        self,
        family: str,
        number: int,
        n_var: int,
        n_obj: int,
        n_position: int,
        distance_bias: float,
        position_bias: float,
    ) -> None: ...

# loop/repeats
@final
class Repeats:
    def __init__(self, store: Store, n_var: int, slots: int, discrete: bool, blur: int) -> None: ...
    def absorb(self, keys: NDArray[np.uint64]) -> None: ...

# loop/issuer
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
    def follow(
        self, recent: Floats, ids: NDArray[np.int64], spread: Callable[[Floats], Floats]
    ) -> None: ...
    def offer(self, X: Floats) -> Floats: ...
    def remember(self, X: Floats) -> None: ...

# loop/judge
@final
class Judge:
    n_obj: int
    n_con: int
    constraint_weights: Floats
    def __init__(
        self, store: Store, signs: Floats, floors: Sequence[float], ceilings: Sequence[float]
    ) -> None: ...
    def violations(self, G: Floats) -> Floats: ...

# loop/subproblems
SCALARIZATIONS: dict[str, int]

@final
class Subproblems:
    size: int
    n_obj: int
    n_con: int
    stride: int
    rows: Rows
    weights: Floats
    ideal_point: Floats
    inverse_scales: Floats
    tolerances: Floats
    def __init__(
        self,
        store: Store,
        weights: Floats,
        width: int,
        n_con: int,
        scalarization: str,
        least_weight: float,
        penalty: float = ...,
        augmentation: float = ...,
    ) -> None: ...

# loop/archive
@final
class Archive:
    rows: Rows
    limit: int
    capacity: int
    members: NDArray[np.int32]
    least_violation: float
    best_values: Floats
    def __init__(
        self, store: Store, limit: int, width: int, n_obj: int, n_con: int, only_bests: bool
    ) -> None: ...

# loop/history
@final
class History:
    def __init__(self, subproblems: Subproblems, archive: Archive, n_operators: int) -> None: ...
    def trail(self) -> Floats: ...
    def records(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]: ...

# loop/journal
@final
class Journal:
    table: Floats
    count: int
    def __init__(self, table: Floats, n_var: int) -> None: ...

# loop/budget
@final
class Share:
    size: float
    is_due: bool
    def __init__(
        self,
        store: Store,
        name: str,
        least: float,
        most: float,
        *,
        worth: float = ...,
        wait: int = ...,
    ) -> None: ...

@final
class Budget:
    def __init__(
        self,
        subproblems: Subproblems,
        archive: Archive,
        proposers: Sequence[Proposer],
        n_operators: int,
    ) -> None: ...

# loop/proposer
@disjoint_base
class Proposer:
    names: tuple[str, ...]
    part: str
    share: Share | None
    def __init__(
        self,
        issuer: Issuer,
        part: str,
        names: Sequence[str],
        share: Share | None,
        early: bool = ...,
    ) -> None: ...

# papers/window
@final
class Window:
    capacity: int
    n_operators: int
    n_rings: int
    def __init__(self, store: Store, capacity: int, n_operators: int, n_rings: int) -> None: ...

# papers/credit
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

# papers/selection
BONUSES: dict[str, int]

@disjoint_base
class Selection:
    def __init__(self, store: Store, count: int) -> None: ...

@final
class UpperConfidence(Selection):
    def __init__(self, credit: Credit, bonus: str, exploration: float | None) -> None: ...

@final
class ProbabilityMatching(Selection):
    probabilities: Floats
    def reward(self, operator: int, reward: float) -> None: ...
    def __init__(
        self,
        store: Store,
        count: int,
        credit: Credit | None,
        floor: float,
        rate: float,
        pursuit: float = ...,
        part: str = ...,
    ) -> None: ...

@final
class Thompson(Selection):
    def __init__(self, store: Store, count: int, threshold: float) -> None: ...

# papers/mating
@disjoint_base
class Mating:
    nearest: NDArray[np.int32]
    n_rings: int
    def __init__(
        self,
        store: Store,
        neighbors: NDArray[np.intp],
        in_line: bool,
        rings: list[tuple[int, int]],
        locality: float,
        acceptance: Floats | None,
    ) -> None: ...

@final
class BanditRings(Mating):
    def __init__(self, credit: Trimmed, exploration: float | None, *arguments: Any) -> None: ...

@final
class Ensemble(Mating):
    def __init__(self, store: Store, period: int, *arguments: Any) -> None: ...

# papers/variation
OPERATORS: dict[str, int]
OUT_OF_BOUNDS: dict[str, int]

@final
class ScaleFactor:
    def __init__(self, window: Window, start: float, spread: float, power: float) -> None: ...

@disjoint_base
class Variation:
    count: int
    def __init__(
        self,
        codec: Codec,
        subproblems: Subproblems,
        mating: Mating,
        operators: Sequence[str | Callable[[Floats], Floats]],
        *,
        scale: float,
        adaptive: ScaleFactor | None,
        pull: float,
        crossover_rate: float,
        crossover_eta: float,
        mutation_counts: Floats,
        mutation_eta: float,
        bounded: bool,
        out_of_bounds: str,
    ) -> None: ...

# papers/breeder
@final
class Breeder:
    names: tuple[str, ...]
    selection: Selection
    mating: Mating
    variation: Variation
    window: Window | None
    def __init__(
        self,
        issuer: Issuer,
        names: Sequence[str],
        selection: Selection,
        variation: Variation,
        window: Window | None,
    ) -> None: ...

# papers/allocation
@disjoint_base
class Allocation:
    def __init__(self, subproblems: Subproblems) -> None: ...

@disjoint_base
class Adaptive(Allocation):
    def __init__(self, subproblems: Subproblems, period: int, priority: float) -> None: ...

@final
class Utility(Adaptive):
    def __init__(
        self,
        subproblems: Subproblems,
        period: int,
        corners: list[int],
        pass_size: int,
        tournament: int,
        threshold: float,
        relative: bool,
    ) -> None: ...

@final
class Probability(Adaptive):
    def __init__(
        self, subproblems: Subproblems, period: int, gain_weight: float, floor: float
    ) -> None: ...

# papers/sieve
@disjoint_base
class Sieve:
    def __init__(self, subproblems: Subproblems) -> None: ...

@final
class BlockSieve(Sieve): ...

@final
class CornerSieve(Sieve): ...

# papers/replacement
@disjoint_base
class Replacement:
    children: Rows | None
    def __init__(self, subproblems: Subproblems, limit: int) -> None: ...

@final
class LimitedComparisons(Replacement): ...

@final
class BestGain(Replacement):
    def __init__(self, subproblems: Subproblems, everywhere: bool) -> None: ...

@final
class AdaptiveGlobal(Replacement):
    def __init__(
        self,
        subproblems: Subproblems,
        issuer: Issuer,
        limit: int,
        reach: float,
        midpoint: float,
        horizon: int,
    ) -> None: ...

# papers/matching
@disjoint_base
class GroupReplacement(Replacement): ...

@final
class StableMatching(GroupReplacement):
    def __init__(self, subproblems: Subproblems, size: int) -> None: ...

@final
class Interrelationship(GroupReplacement):
    def __init__(
        self, subproblems: Subproblems, size: int, applications: int, most_applicants: int
    ) -> None: ...

# papers/cma
@final
class CmaEs(Proposer):
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        subproblems: Subproblems,
        allocation: Allocation,
        groups: NDArray[np.intp],
        rates: dict[str, float],
        weights: Floats,
        *,
        sigma: float,
        share: Share | None,
        shorten: bool,
        decompose: Callable[[Floats, Floats, Floats], bool],
    ) -> None: ...

# loop/engine
@type_check_only
class Supervisor(Protocol):
    def calibrate(self) -> None: ...
    def review(self, nfev: int, may_move: bool, /) -> int: ...

@final
class Queue:
    size: int
    def __init__(self, size: int, X: Floats, tickets: Tickets) -> None: ...
    def __len__(self) -> int: ...
    def waiting(self) -> tuple[Floats, Tickets]: ...
    def drop(self, count: int) -> None: ...

@final
class Engine:
    judge: Judge
    subproblems: Subproblems
    allocation: Allocation
    breeder: Breeder
    proposers: tuple[Proposer, ...]
    replacement: Replacement
    archive: Archive
    history: History
    supervisor: Supervisor
    operators: tuple[str, ...]
    nfev: int
    n_failed: int
    n_infeasible: int
    warm_designs: int
    n_incumbents: int
    def __init__(
        self,
        judge: Judge,
        *,
        subproblems: Subproblems,
        allocation: Allocation,
        breeder: Breeder,
        proposers: Sequence[Proposer],
        replacement: Replacement,
        archive: Archive,
        supervisor: Supervisor,
        former_operators: tuple[str, ...] = ...,
    ) -> None: ...
    def write_to(self, journal: Journal) -> None: ...
    def run(
        self, objective: Objective, queue: Queue, pause: int, last: int, seconds: float
    ) -> bool: ...
    def propose(self, count: int) -> tuple[Floats, Tickets]: ...
    def accept(self, X: Floats, tickets: Tickets, values: Floats, counted: bool = ...) -> None: ...
    def check(self, tickets: Tickets) -> None: ...
    def resume(self, n_incumbents: int, recalibrate: bool) -> None: ...
    def recall(self, proposer: Proposer) -> None: ...

PENALTY_GAP: float

def nearest_gaps(points: Floats, neighbors: NDArray[np.int32], count: int) -> Floats: ...
def extent(distances: Floats, usual: Floats | None = ...) -> Floats: ...
def only_rounding(F: Floats) -> NDArray[np.bool_]: ...

@final
class Scaling:
    def __init__(self, subproblems: Subproblems, kind: str) -> None: ...
    @property
    def needs_reviews(self) -> bool: ...
    def calibrate(self) -> None: ...
    def scaled(self, F: Floats) -> Floats: ...
    def review(self, F: Floats | None, known: Floats, generations: float) -> None: ...
