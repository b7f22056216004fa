"""Puts a checkpoint's population, archive, history and journal into a search of any size."""

from typing import Any

import numpy as np

from moeadx._common.front import nondominated
from moeadx._core.engine import Engine
from moeadx._search.estimates import held_rows
from moeadx._search.search import Search

from . import side_data
from .designs import Table, expect, expect_rows
from .file import Arrays


def fill(
    search: Search, engine: Engine, kept: Arrays, header: dict[str, Any], fresh: set[str]
) -> int:
    """Returns how many subproblems have an incumbent."""
    population = Table.checked("population", kept, engine.subproblems.rows, search)
    archive = Table.checked("archive", kept, engine.archive.rows, search)
    if len(population.id) > header["pop_size"] or np.isinf(archive.violation).any():
        raise ValueError("the population is too large, or the archive holds a failed design")
    weights = engine.judge.constraint_weights
    expect("constraint_weights", kept["constraint_weights"], np.float64, weights.shape)
    weights[:] = kept["constraint_weights"]
    _fill_archive(search, engine, archive, "archive" in fresh)
    if "history" in fresh:
        _fill_history(search, engine, kept, header["operators"])
    if engine.subproblems.size > header["pop_size"]:
        # Random designs fill the rest. A place stays open, so that the engine starts anew, and
        # gives each subproblem the best of these.
        others = np.flatnonzero(~np.isin(archive.id, population.id))
        room = engine.subproblems.size - len(population.id) - 1
        population = population.followed_by(archive.take(search.rng.permutation(others)[:room]))
        engine.warm_designs = search.issuer.next_id
    population.put(engine.subproblems.rows, slice(len(population.id)))
    return len(population.id)


def _fill_archive(search: Search, engine: Engine, table: Table, is_fresh: bool) -> None:
    arrays, archive = search.store.arrays, engine.archive
    if is_fresh and len(table.id):
        if len(table.id) >= archive.capacity:
            table = table.take(nondominated(table.f, archive.capacity - 1))
        arrays["archive.count"][0], arrays["archive.best"][:] = len(table.id), table.f.min(axis=0)
        arrays["archive.least_violation"][0] = table.violation.min()
    if len(np.unique(arrays["archive.order"])) != archive.capacity:
        raise ValueError("the archive lists a row twice")
    if len(archive.members) != len(table.id) or not archive.least_violation >= 0:
        raise ValueError("the archive's count or its least violation is wrong")
    if not len(table.id) and archive.least_violation < np.inf:
        raise ValueError("the archive is empty, yet has a least violation")
    table.put(archive.rows, archive.members)


def _fill_history(search: Search, engine: Engine, kept: Arrays, operators: list[str]) -> None:
    """The tallies go by name."""
    arrays, nfev = search.store.arrays, kept["history.nfev"]
    count = len(nfev)
    if count == 0:
        return
    expect("history.nfev", nfev, np.int64, (min(count, len(arrays["history.evaluations"]) - 1),))
    expect("history.tallies", kept["history.tallies"], np.int64, (count, 2, len(operators)))
    if not all(0 <= a.min() <= a.max() <= 2**60 for a in (nfev, kept["history.tallies"])):
        raise ValueError("the history has a count out of range")
    arrays["history.length"][0], arrays["history.evaluations"][:count] = count, nfev
    arrays["history.objectives"][:count] = kept["history.objectives"]
    for column, name in enumerate(engine.operators):
        if name in operators:
            saved = kept["history.tallies"][..., operators.index(name)]
            arrays["history.tallies"][:count, :, column] = saved
    arrays["history.tally"][:] = arrays["history.tallies"][count - 1]
    arrays["history.interval"][0] = max(engine.subproblems.size, nfev[-1] // count)
    arrays["history.due"][0] = nfev[-1] + arrays["history.interval"][0]


def fill_journal(search: Search, kept: Arrays, header: dict[str, Any]) -> None:
    """Of a release that had none, it starts with the designs that the search still holds."""
    rows, n_var = kept.get("journal"), search.settings.variables.count
    if rows is None:
        if search.shape is not None:
            (X, F, G, ids), n_obj = held_rows(search), search.shape.n_obj
            F = np.where(np.isinf(F), np.nan, F)[:, :n_obj] * search.settings.signs(n_obj)
            search.journal.restart_with(np.column_stack([ids, X, F, G]))
        return
    expect("journal", rows, np.float64, (len(rows), 1 + n_var + sum(search.shape or ())))
    expect_rows("the designs of the journal", rows[:, 1 : 1 + n_var], search)
    if not ((rows[:, 0] >= 0) & (rows[:, 0] < search.issuer.next_id)).all():
        raise ValueError("the journal must have ids that were issued")
    search.journal.restart_with(rows)
    search.journal.data = {int(key): side_data.decode(v) for key, v in header["journal_data"]}
