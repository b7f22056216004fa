"""The designs that a search holds, and under noise what its rows say of them."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import Rows
from moeadx._core.proposers import Bridge
from moeadx._results.terms import Terms

from .noise.resampling import Resampling
from .search import Search

if TYPE_CHECKING:
    from moeadx._kriging.observations import Indices, Observations

    from .surrogates.planner import Planner

FEWEST_TO_SMOOTH = 5  # designs: with fewer, each one's own mean is the estimate


def planner_of(search: Search, even_asleep: bool = False) -> Planner | None:
    for one in search.engine.proposers if search.engine else ():
        if isinstance(one, Bridge) and one.part == "surrogates":
            planner = cast("Planner", one.script)
            return None if planner.is_asleep and not even_asleep else planner
    return None


def held_rows(search: Search) -> tuple[Floats, Floats, Floats, NDArray[np.int64]]:
    """X, F, G and the ids of the population and the archive, with each evaluation once."""
    if (engine := search.engine) is None:
        none = np.empty((0, search.settings.variables.count))
        return none, none[:, :0], none[:, :0], np.empty(0, np.int64)
    tables = (
        (engine.subproblems.rows, slice(engine.n_incumbents)),
        (engine.archive.rows, engine.archive.members),
    )
    parts = [(table.X[at], table.F[at], table.G[at], table.ids[at]) for table, at in tables]
    X, F, G, ids = map(np.concatenate, zip(*parts, strict=True))
    ids, rows = np.unique(ids, return_index=True)
    return search.unpadded(X[rows]), F[rows], G[rows], ids


def _observations(search: Search, resampling: Resampling, n_obj: int) -> Observations:
    from moeadx._kriging.observations import Observations, distinct, merged

    if (planner := planner_of(search)) is not None:
        X, F, G, _ = planner.memory.rows()
        return merged(X, np.hstack([F, G]), distinct(X))
    X, *tables = resampling.samples.summary()
    return Observations(X, *(np.delete(table, 1, 1) if n_obj == 1 else table for table in tables))


def smoothed(
    search: Search, terms: Terms, resampling: Resampling, means: Rows, rows: Indices
) -> tuple[Floats, Floats, Floats]:
    """F, G and the violations of these measured designs, as the models estimate them."""
    from moeadx._results.models import Models

    assert search.engine is not None and search.shape is not None
    F, G, outputs, X = means.F[rows], means.G[rows], terms.outputs, search.unpadded(means.X[rows])
    models = Models(terms, _observations(search, resampling, len(terms.signs)))
    found = {k: models.at(k, X)[0] for k in terms.columns if models.has(k, FEWEST_TO_SMOOTH)}
    values = {name: mean for name, mean in found.items() if np.isfinite(mean).all()}
    for k, sign in enumerate(search.settings.signs(len(outputs.objectives))):
        if outputs.objectives[k] in values:
            F[:, k] = sign * values[outputs.objectives[k]]
    for k, condition in outputs.columns.items():
        if condition.name in values:
            G[:, k] = [condition.excess(value) for value in values[condition.name]]
    if not outputs.named:  # SciPy's constraints come between these, and have no noise
        own, n_ineq = search.settings, search.shape.n_ineq
        for k in [*range(own.n_ineq), *range(n_ineq, n_ineq + own.n_eq)]:
            G[:, k] = values.get(outputs.constraint_labels[k], G[:, k])
    return F, G, search.engine.judge.violations(G)
