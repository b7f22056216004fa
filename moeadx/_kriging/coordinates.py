"""The coordinates by which a model knows a design: numbers of about 0 to 1, then categories."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moeadx._core import Floats
from moeadx._core.models import Embedding
from moeadx._model.kinds import Choice, Permutation
from moeadx._model.variables import Variables

NO_TABLE: Floats = np.empty(0)
STRAYS = 0.1  # the share of the rows, at each end of a range, that cannot widen it


class Space(NamedTuple):
    embed: Embedding
    shares: Floats  # of a variable, for each coordinate: less than 1 for one of its descriptors


class Coordinate(NamedTuple):
    column: int
    is_category: bool = False
    table: Floats = NO_TABLE
    share: float = 1.0


def space_of(variables: Variables, low: Floats, high: Floats) -> Space:
    """For cells from `low` to `high`. One that has a single value has no coordinate."""
    special: dict[int, list[Coordinate]] = {}
    orders = []
    for field in variables.fields:
        kind, columns = field.kind, range(variables.count)[field.columns]
        if isinstance(kind, Permutation):
            orders.append((columns.start, len(columns)))
        elif isinstance(kind, Choice) and kind.points is not None:
            share = 1 / kind.points.shape[1]
            special |= {j: [Coordinate(j, False, t, share) for t in kind.points.T] for j in columns}
        elif not kind.ordered and (high - low)[field.columns].max() > 1:
            special |= {j: [Coordinate(j, True)] for j in columns}
    free = np.flatnonzero(low < high).tolist()
    found = [one for j in free for one in special.get(j, [Coordinate(j)])]
    found.sort(key=lambda one: one.is_category)
    at, n_numbers = [one.column for one in found], sum(not one.is_category for one in found)
    factors = 1 / np.maximum(high[at] - low[at], 1e-300)
    factors[n_numbers:] = 1
    tables = [one.table for one in found]
    embedding = Embedding(variables.count, n_numbers, at, low[at], factors, tables, orders)
    return Space(embedding, np.array([one.share for one in found]))


def space_around(variables: Variables, X: Floats) -> tuple[Space, Floats]:
    """For rows that may lie outside the bounds, and those rows. A stray one is drawn in."""
    share = np.where(variables.ordered, STRAYS, 0)
    ranked, columns = np.sort(X, axis=0), np.arange(variables.count)
    at = (share * len(X)).astype(int)
    low = np.minimum(variables.low, ranked[at, columns])
    high = np.maximum(variables.high, ranked[-1 - at, columns])
    return space_of(variables, low, high), np.clip(X, low - (high - low), high + (high - low))


def squared_distances(points: Floats, n_numbers: int) -> Floats:
    """Between each two points; infinite from a point to itself."""
    found = np.diag(np.full(len(points), np.inf))
    for j, column in enumerate(points.T):
        apart = column[:, None] - column
        found += np.square(apart) if j < n_numbers else apart != 0
    return found
