"""The evaluated designs that models learn from, in constant memory."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._search.parts import Parts

CAPACITY = 2400
# When it is full: how many stay, how many of those at most for the front, and how many for being
# the first, which span the whole space.
KEPT, KEPT_FRONT, KEPT_FIRST = 1400, 1000, 100


class Memory:
    def __init__(self, parts: Parts, n_sources: int) -> None:
        store, shape, tolerance = parts.store, parts.shape, parts.settings.eq_tol
        self._X = store.add("surrogates.x", (CAPACITY, parts.settings.variables.count))
        self._F = store.add("surrogates.f", (CAPACITY, parts.judge.n_obj))
        self._G = store.add("surrogates.g", (CAPACITY, shape.n_con))
        self._sources = store.add_whole("surrogates.sources", CAPACITY, 0, n_sources - 1)
        self._count = store.add_whole("surrogates.count", 1, 0, CAPACITY)
        self._credited = store.add_whole("surrogates.credited", 1, 0, CAPACITY)
        bands = [(-np.inf, 0.0)] * shape.n_ineq + [(-tolerance, tolerance)] * shape.n_eq
        self.bands: Floats = np.reshape(bands, (-1, 2))  # within which each constraint holds

    def __len__(self) -> int:
        return self._count.item()

    def add(self, x: Floats, f: Floats, g: Floats, source: int) -> bool:
        """Returns whether there is room for another."""
        row = min(self._count.item(), CAPACITY - 1)
        self._X[row], self._F[row], self._sources[row], self._count[0] = x, f, source, row + 1
        if len(g):
            self._G[row] = g
        return row + 1 < CAPACITY

    def tables(self) -> tuple[Floats, Floats, Floats]:
        return self._X[: len(self)], self._F[: len(self)], self._G[: len(self)]

    def take_news(self) -> NDArray[np.int64]:
        """The sources of the last designs: those that came since the call before."""
        first, self._credited[0] = self._credited.item(), len(self)
        return self._sources[first : len(self)]

    def forget(self, order: NDArray[np.intp], n_front: int, spread: NDArray[np.intp]) -> None:
        """`order` has the best first, `n_front` of them the front; `spread` is a part of that."""
        rank = np.argsort(order)
        rank[order[:n_front]] = len(rank)
        rank[spread] = rank[:KEPT_FIRST] = -1
        rows = np.sort(np.argsort(rank, kind="stable")[:KEPT])
        for table in self._X, self._F, self._G, self._sources:
            table[:KEPT] = table[rows]
        self._count[0] = self._credited[0] = KEPT
