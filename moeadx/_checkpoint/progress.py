"""In a checkpoint's notes: how much of the log it has seen, and values that wait for their turn."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.failure import Failure
from moeadx._model.outcome import Outcome
from moeadx._search.search import Search

from . import side_data
from .designs import expect_rows

Waiting = tuple[Floats, Outcome | Failure]


class Seen(NamedTuple):
    """The log's first rows, and a checksum of them. Release 0.2.0 had another."""

    n_rows: int
    digest: int | None
    is_all: bool = False  # the search knows of no other evaluations
    released_digest: int = 0


def write(search: Search, seen: Seen, waiting: Iterable[Waiting]) -> None:
    rows = []
    for x, outcome in waiting:
        reason, values = (
            (outcome.reason, outcome.outcome) if isinstance(outcome, Failure) else ("", outcome)
        )
        parts = values and [
            *(part[0].tolist() for part in values[:3]),
            side_data.encode(values.data),
        ]
        rows.append([x.tolist(), reason, parts])
    search.notes |= {"log": [seen.n_rows, seen.released_digest], "finished": rows}
    search.notes |= {"log_digest": seen.digest, "log_is_all": seen.is_all}


def read(search: Search) -> tuple[Seen, list[Waiting]]:
    notes = search.notes
    for count in notes.get("failures", {}).values():
        checks.integer("a count of failures", count, 0, checks.MAX_EVALS)
    return read_seen(search), [_waiting(search, *row) for row in notes.get("finished", ())]


def read_seen(search: Search) -> Seen:
    notes = search.notes
    count, released = (
        checks.integer("log", n, 0, checks.MAX_EVALS) for n in notes.get("log", (0, 0))
    )
    if (digest := notes.get("log_digest")) is not None:
        digest = checks.integer("log_digest", digest, 0, 2**32)
    return Seen(count, digest, bool(notes.get("log_is_all", search.nfev <= count)), released)


def _waiting(search: Search, x: object, reason: object, parts: list[object] | None) -> Waiting:
    X, values = checks.floats("a finished design", [x]), None
    expect_rows("a finished design", X, search)
    if parts is not None:
        F, inequalities, equalities = (np.array([part], float).reshape(1, -1) for part in parts[:3])
        data = side_data.decode(parts[3])
        values = Outcome(F, inequalities, equalities, None if data is None else [data[0]])
    return X[0], Failure(str(reason), outcome=values) if reason or values is None else values
