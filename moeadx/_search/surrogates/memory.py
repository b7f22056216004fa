"""The rows that the models learn from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats, engine
from moeadx._kriging import observations
from moeadx._model.settings import Settings, Shape
from moeadx._search import sizing

from .standing import Limits, Standing, limits_of

CAPACITY, CAPACITY_WHEN_WIDE = 2400, 600
# When it is full: the share that stays, and the shares of that which are at most for the front,
# and for being the first, which span the whole space.
KEPT, KEPT_FRONT, KEPT_FIRST = 0.58, 0.7, 0.07
FURTHEST_CELL = 1e301


class Rows(NamedTuple):
    """Objectives are minimised. NaN is not measured; an infinite objective marks a failure.

    A row that is `aside` teaches, but cannot be in the front: it breaks a bound or a rule, or has
    measurements still to come.
    """

    X: Floats
    F: Floats
    G: Floats
    aside: NDArray[np.bool_]

    def ranked(self, limits: Limits) -> tuple[observations.Indices, Standing]:
        """Each design's first row, and how the designs stand."""
        first, which = groups = observations.distinct(self.X)
        failed, aside = np.asarray(np.isinf(self.F).any(axis=1)), self.aside
        if len(first) < len(self.X):
            failed, aside = (np.bincount(which, ~flags) == 0 for flags in (failed, aside))
        known = observations.merged(self.X, np.hstack([self.F, self.G]), groups)
        return first, Standing(known, failed, aside, limits)


class Memory:
    def __init__(self, store: engine.Store, settings: Settings, shape: Shape) -> None:
        self._n_obj, self.limits = shape.n_obj, limits_of(settings, shape)
        size = CAPACITY_WHEN_WIDE if sizing.is_wide(settings) else CAPACITY
        widths = {"x": settings.variables.count, "f": max(shape.n_obj, 2), "g": shape.n_con}
        self._tables = [store.add(f"surrogates.{k}", (size, n)) for k, n in widths.items()]
        self._count = store.add_whole("surrogates.n_known", 1, 0, size)
        self._aside = store.add_whole("aside.rows", size, 0, 1)
        # The search that made each design, if that was since the last round.
        self.made_by = store.add_whole("rounds.new_by", size, -1, 3, -1)
        self.n_added = store.add_whole("rounds.n_added", 1, 0, 2**61)

    def __len__(self) -> int:
        return int(self._count.item())

    def rows(self) -> Rows:
        X, F, G = (table[: len(self)] for table in self._tables)
        if not (abs(X) <= FURTHEST_CELL).all():  # a checkpoint may hold any floats
            X = np.fmin(np.fmax(X, -FURTHEST_CELL), FURTHEST_CELL)
        return Rows(X, F[:, : self._n_obj], G, self._aside[: len(self)] == 1)

    def add(self, x: Floats, f: Floats, g: Floats, made_by: int = -1, aside: bool = False) -> None:
        if len(self) == len(self._aside):
            self._forget()
        row, (X, F, G) = len(self), self._tables
        X[row], F[row], G[row], self._aside[row], self.made_by[row] = x, f, g, aside, made_by
        self._count[0], self.n_added[0] = row + 1, self.n_added.item() + 1

    def recall(self, table: engine.Rows, rows: list[int]) -> None:
        """Adds these rows of the engine's; of many, evenly spaced ones that fill half the room."""
        start, room = len(self), (len(self._aside) - len(self)) // 2
        rows = rows[:: len(rows) // max(room, 1) + 1][:room]
        for own, theirs in zip(self._tables, (table.X, table.F, table.G), strict=True):
            own[start : start + len(rows)] = theirs[rows, : own.shape[1]]
        self._aside[start:], self.made_by[start:] = 0, -1
        self._count[0], self.n_added[0] = start + len(rows), self.n_added[0] + len(rows)

    def _rows_at(self, x: Floats) -> observations.Indices:
        X = self._tables[0][: len(self)]
        rows = np.flatnonzero(X[:, 0] == x[0])
        return np.compress((X[rows] == x).all(axis=1), rows)

    def add_aside(self, x: Floats, f: Floats, g: Floats) -> None:
        """Leaves out what it holds already, as when a log is opened again."""
        rows = self._rows_at(x)
        f, g = (
            np.where((table[rows] == new).any(axis=0), np.nan, new)
            for table, new in zip(self._tables[1:], (f, g), strict=True)
        )
        if not (np.isnan(f).all() and np.isnan(g).all()):
            self.add(x, f, g, aside=True)

    def withdraw(self, x: Floats, f: Floats, g: Floats) -> None:
        """Blanks what a row aside says of the same measurement, so that none counts twice."""
        _, F, G = self._tables
        for row in self._rows_at(x):
            if self._aside[row]:
                F[row, F[row] == f], G[row, G[row] == g] = np.nan, np.nan

    def _forget(self) -> None:
        kept = int(KEPT * len(self))
        with np.errstate(all="ignore"):
            first, standing = self.rows().ranked(self.limits)
        rank = np.full(len(self), len(self) / 2)  # of a repeat
        rank[first] = np.argsort(standing.order)
        rank[first[standing.front]] = len(self)
        rank[first[standing.thinned(int(KEPT_FRONT * kept))]] = rank[: int(KEPT_FIRST * kept)] = -1
        rows = np.sort(np.argsort(rank, kind="stable")[:kept])
        for table in *self._tables, self._aside, self.made_by:
            table[:kept] = table[rows]
        self._count[0] = kept
