from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from . import Floats
from .engine import Issuer, Objective, Steering
from .kinds import Formula

# models/cholesky
@final
class Cholesky:
    def __init__(self, capacity: int) -> None: ...

# models/process
TERMS: tuple[str, ...]

@final
class Process:
    count: int
    n_dim: int
    n_draws: int
    def __init__(
        self, points: Floats, n_numbers: int, counts: Floats, size: float = 1.0, spare: int = 0
    ) -> None: ...
    def draw(self, normals: Floats) -> None: ...
    def predict(self, points: Floats) -> Floats: ...
    def means(self, points: Floats) -> Floats: ...
    def left_out(self, rows: Floats) -> tuple[Floats, Floats]: ...

# models/likelihood
@final
class Likelihood:
    def __init__(
        self,
        process: Process,
        values: Floats,
        prior: Floats,
        n_free: int,
        scatter: float = 0.0,
        freedom: float = 0.0,
    ) -> None: ...
    def maximise(self, hyperparameters: Floats, steps: int, tolerance: float) -> float: ...

# models/embedding
@final
class Embedding:
    n_var: int
    n_dim: int
    n_numbers: int
    def __init__(
        self,
        n_var: int,
        n_numbers: int,
        columns: Sequence[int],
        offsets: Floats,
        factors: Floats,
        tables: Sequence[Floats],
        orders: Sequence[tuple[int, int]],
    ) -> None: ...
    def __call__(self, rows: Floats) -> Floats: ...

# models/output
@final
class Output:
    process: Process | None
    def __init__(
        self,
        process: Process,
        warp: tuple[float, float, float, float, bool],
        reach: tuple[float, float],
        band: Floats,
        unexplained: float,
        deviation: float,
    ) -> None: ...
    @staticmethod
    def known(
        formula: Formula, factor: float, shift: float, band: Floats, deviation: float
    ) -> Output: ...

# models/improvement
@disjoint_base
class Improvement:
    def __init__(self, reference: Floats, capacity: int) -> None: ...
    def extend(self, front: Floats) -> None: ...
    def __call__(self, means: Floats, deviations: Floats) -> float: ...

@final
class Boxes(Improvement): ...

@final
class Rays(Improvement):
    def __init__(
        self, reference: Floats, capacity: int, directions: Floats, draws: Floats
    ) -> None: ...

# models/acquisition
@final
class Acquisition:
    gap: float
    believed_gap: float
    def __init__(
        self,
        embedding: Embedding,
        outputs: Sequence[Output],
        improvements: Sequence[Improvement],
        known: Floats,
        spare: int,
        exactly: bool,
    ) -> None: ...
    def believe(self, rows: Floats) -> None: ...
    def outcomes(self, rows: Floats) -> Floats: ...
    def scores(self, rows: Floats) -> Floats: ...
    def choose(self, rows: Floats, count: int) -> NDArray[np.intp]: ...

# models/landscape
INFEASIBLE_SCORE: float

@disjoint_base
class Landscape(Objective):
    def __init__(self, acquisition: Acquisition, n_out: int, capacity: int) -> None: ...
    def unrecorded(self, rows: Floats) -> Floats: ...
    def seen(self) -> tuple[Floats, Floats]: ...

@final
class Outlook(Landscape):
    def __init__(
        self,
        acquisition: Acquisition,
        n_out: int,
        capacity: int,
        ceilings: Floats,
        optimism: float,
        caution: float,
    ) -> None: ...

@final
class Worth(Landscape): ...

# models/trust_region
@final
class TrustRegion(Steering):
    def __init__(self, issuer: Issuer) -> None: ...
    def move(self, centres: Floats, units: Floats, radii: Floats) -> None: ...
