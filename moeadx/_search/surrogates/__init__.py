"""Surrogate models of the objectives and constraints, as a proposer.

For each round the `planner` ranks the known designs (`standing`) and asks the `bandit` for shares.
The round (`rounds`) fits a `landscape` of `radial` models, and searches it (`inner`).
"""

from __future__ import annotations

from moeadx._core.planned import Planned
from moeadx._model.settings import Settings
from moeadx._search.parts import Parts

# Beyond these, models need more designs or more time than they save.
MOST_FEATURES, MOST_OBJECTIVES, MOST_CONSTRAINTS = 128, 16, 500
MOST_COLUMNS = 1000  # fixed variables too
SPARE_DESIGNS = 4  # beyond one for each feature, so that a linear model can be tested


def start_size(settings: Settings) -> int:
    """How many designs the first models need; zero if the search has no models."""
    kind, variables = settings.algorithm.surrogate, settings.variables
    if kind is None or (kind == "auto" and not settings.costly):
        return 0
    n_free = int((variables.low < variables.high).sum())
    if not 0 < n_free <= MOST_FEATURES or variables.count > MOST_COLUMNS:
        return 0
    count = variables.features(variables.low[None]).shape[1] - (variables.count - n_free)
    return count + SPARE_DESIGNS if count <= MOST_FEATURES else 0


def build(parts: Parts) -> Planned | None:
    size = start_size(parts.settings)
    if not size or parts.issuer.codec.is_fixed:
        return None
    if parts.shape.n_obj > MOST_OBJECTIVES or parts.shape.n_con > MOST_CONSTRAINTS:
        return None
    from .planner import LONGEST_ROUND, MEMORY, Planner  # it needs SciPy

    return Planned(
        parts.issuer,
        parts.judge,
        Planner(parts),
        part="surrogates",
        start=size,
        capacity=MEMORY,
        longest=LONGEST_ROUND,
    )
