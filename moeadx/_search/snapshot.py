"""Copies a search's state into a `Result`, leaving the search as it is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._results.result import Designs, History, Result
from moeadx.algorithms._options import operator_name

from .search import Search


def _designs(search: Search, signs: Floats, **tables: NDArray[Any]) -> Designs:
    """The given rows of each named table."""

    def column(name: str, *part: Any) -> NDArray[Any]:
        arrays = search.store.arrays
        return np.concatenate([arrays[f"{t}.{name}"][rows, *part] for t, rows in tables.items()])

    data = None
    if search.settings.side_data:
        data = [search.side_data.get(key) for key in column("id").tolist()]
    return Designs(
        column("x", slice(search.settings.variables.count)), column("f") * signs, column("g"), data
    )


def _history(search: Search, signs: Floats) -> History:
    arrays = search.store.arrays
    count = arrays["history.length"][0]
    tallies = np.diff(arrays["history.tallies"][:count], axis=0, prepend=0)
    objectives = arrays["history.objectives"][:count] * signs
    names = (*map(operator_name, search.settings.algorithm.operators), "cma")
    return History(
        arrays["history.evaluations"][:count].copy(),
        names[: tallies.shape[2]],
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
        arrays, signs = search.store.arrays, search.settings.signs(search.shape.n_obj)
        violation, archived = arrays["population.violation"], search.archive_rows()
        # The archive has seen nothing until the first population is whole.
        least = min(violation.min(), arrays["archive.least_violation"][0])
        alive = violation < np.inf
        population = _designs(search, signs, population=alive)
        candidates = _designs(
            search, signs, archive=archived, population=alive & (violation == least)
        )
        history, limit = _history(search, signs), search.engine.archive.limit
    return Result(
        population,
        history,
        search.nfev,
        search.n_failed,
        bool(least == 0),
        reason + _verdict(search, least),
        candidates,
        signs,
        search.pop_size,
        limit,
        problem,
    )
