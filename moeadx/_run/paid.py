"""Evaluations that have been paid for, as the search and as the log hold them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moeadx._core import Floats, Tickets
from moeadx._model.failure import NOT_FINITE, Failure
from moeadx._model.outcome import Outcome
from moeadx._model.outputs import Outputs
from moeadx._search.search import Search

from . import failures

if TYPE_CHECKING:
    from moeadx._record.table import Entry, Table


class Paid(NamedTuple):
    """One design's row, unpadded, and what it came to."""

    x: Floats
    outcome: Outcome | Failure


def each_row(X: Floats, outcome: Outcome | Failure) -> list[Paid]:
    if isinstance(outcome, Outcome):
        return [Paid(x, outcome.row(i)) for i, x in enumerate(X)]
    known = outcome.outcome
    return [
        Paid(x, Failure(outcome.reason, outcome=known and known.row(i))) for i, x in enumerate(X)
    ]


def values_of(outcome: Outcome | Failure) -> Outcome | None:
    return outcome.outcome if isinstance(outcome, Failure) else outcome


def deliver(search: Search, X: Floats, tickets: Tickets | None, outcome: Outcome | Failure) -> None:
    """Without tickets, the rows are unpadded, and the search did not propose them."""
    if tickets is None:
        search.adopt(X, values_of(outcome), counted=True)
    else:
        search.accept(X, tickets, values_of(outcome))
    if isinstance(outcome, Failure):
        failures.count(search, outcome.reason, len(X))


def outcome_of(table: Table, search: Search) -> Outcome:
    """A row that is marked as failed has no objectives."""
    outputs, values = search.settings.outputs, table.values
    side = dict(table.side)
    data: list[object] | None = None
    n_obj = len(outputs.objectives) or values.shape[1] - outputs.n_ineq - outputs.n_eq
    F, G = np.where(table.failed[:, None], np.nan, values[:, :n_obj]), values[:, n_obj:]
    if outputs.named:
        named = dict(zip(table.measured, values.T, strict=True))
        G = np.empty((table.size, len(outputs.conditions)))
        for k, condition in enumerate(outputs.conditions):
            G[:, k] = condition.excess(named[condition.name])
        side = {k: v for k, v in side.items() if k not in named}
        side = {name: named[name] for name in outputs.limits} | side
        rows = zip(*(column.tolist() for column in side.values()), range(table.size), strict=True)
        data = [{k: v for k, v in zip(side, row, strict=False) if v is not None} for row in rows]
    elif search.settings.side_data:
        data = side["data"].tolist() if side else [None] * table.size
    outcome = Outcome(F, G[:, : outputs.n_ineq], G[:, outputs.n_ineq :], data)
    constraints = search.domain.constraints
    return outcome.joined(constraints, constraints.evaluate(table.X))


def rows_of(table: Table, search: Search) -> list[Paid]:
    rows = each_row(table.X, outcome_of(table, search)) if table.size else []
    return [
        Paid(x, Failure(reason, outcome=values_of(outcome)) if reason else outcome)
        for (x, outcome), reason in zip(rows, table.errors, strict=True)
    ]


def entry_of(paid: Paid, own: Outputs) -> Entry:
    from moeadx._record.table import Entry

    reason = paid.outcome.reason if isinstance(paid.outcome, Failure) else ""
    if (values := values_of(paid.outcome)) is None:
        return Entry(paid.x, {}, reason)
    f = values.objectives[0]
    g = np.concatenate([values.inequalities[0, : own.n_ineq], values.equalities[0, : own.n_eq]])
    f = f if len(f) else np.full(len(own.objectives), np.nan)
    data = values.data[0] if values.data else None
    outputs = own.sized(len(f), own.n_ineq, own.n_eq).to_dict(f, g, data)
    if data is not None and not own.named:
        outputs["data"] = data
    is_whole = len(f) and np.isfinite(f).all() and np.isfinite(g).all()
    return Entry(paid.x, outputs, reason or ("" if is_whole else NOT_FINITE))
