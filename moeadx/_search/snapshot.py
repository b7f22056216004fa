"""Copies a search's state into a `Result`, leaving the search as it is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import Engine
from moeadx._core.rows import Rows
from moeadx._results.result import Designs, History, Result

from . import sizing
from .search import Search


def _designs(search: Search, signs: Floats, *tables: tuple[Rows, NDArray[Any]]) -> Designs:
    """The given rows of each table."""
    X, F, G, ids = (
        np.concatenate(column)
        for column in zip(*((t.X[i], t.F[i], t.G[i], t.ids[i]) for t, i in tables), strict=True)
    )
    data = None
    if search.settings.side_data:
        data = [search.side_data.get(key) for key in ids.tolist()]
    return Designs(search.unpadded(X), F[:, : len(signs)] * signs, G, data)


def _history(engine: Engine, signs: Floats) -> History:
    nfev, tallies, objectives = engine.history.records()
    tallies, objectives = np.diff(tallies, axis=0, prepend=0), objectives[..., : len(signs)] * signs
    return History(
        nfev.copy(),
        engine.operators,
        tallies[:, 0],
        tallies[:, 1],
        objectives[:, 0],
        objectives[:, 1],
    )


def _verdict(search: Search, least_violation: float) -> str:
    if least_violation == 0:
        return ""
    if least_violation < np.inf:
        return "; no design met the constraints, so these are the least violating ones"
    return "; every evaluation failed" if search.nfev else "; no design has been evaluated"


def snapshot(search: Search, reason: str, problem: Any = None) -> Result:
    if search.engine is None or search.shape is None:
        signs, least, limit = np.ones(search.settings.n_obj or 2), np.inf, 0
        F, counts = np.empty((0, len(signs))), np.empty((0, 0), np.int64)
        X = np.empty((0, search.settings.variables.count))
        population = candidates = Designs(X, F, np.empty((0, 0)), None)
        history = History(np.empty(0, np.int64), (), counts, counts, F, F)
    else:
        incumbents, archive = search.engine.subproblems.rows, search.engine.archive
        signs, violation = search.settings.signs(search.shape.n_obj), incumbents.violations
        # The archive has seen nothing until the first population is whole.
        least = min(violation.min(), archive.least_violation)
        alive = violation < np.inf
        population = _designs(search, signs, (incumbents, alive))
        archived = archive.members[: None if archive.least_violation == least else 0]
        candidates = _designs(
            search, signs, (archive.rows, archived), (incumbents, alive & (violation == least))
        )
        history, limit = _history(search.engine, signs), archive.limit
    return Result(
        population,
        history,
        search.nfev,
        search.n_failed,
        bool(least == 0),
        reason + _verdict(search, least),
        candidates,
        signs,
        sizing.front_size(search.settings, search.pop_size),
        limit,
        problem,
    )
