"""The latest designs that went out: which are still pending, and where none has been yet."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import Issuer, Store
from moeadx._model.kinds import Permutation, Shares
from moeadx._model.kinds.base import from_unit
from moeadx._model.settings import Settings

from . import sizing

CAPACITY, CAPACITY_WHEN_WIDE = 1024, 256
MOST_TO_AVOID = 200  # rows: among more, a random one is about as far from the others
CANDIDATES = 8
FEW_OPTIONS = 64  # each is tried before any is tried again


class Issued:
    def __init__(
        self, store: Store, settings: Settings, issuer: Issuer, rng: np.random.Generator
    ) -> None:
        self._variables, self._rng = settings.variables, rng
        size = CAPACITY_WHEN_WIDE if sizing.is_wide(settings) else CAPACITY
        self._rows = store.add("issued.x", (size, self._variables.count))
        self._ids = store.add_whole("issued.ids", size, -1, 2**61, -1)
        self._answered = store.add_whole("issued.answered", size, -1, 2**61, -1)
        self._is_loose = self._variables.low < self._variables.high
        for field in self._variables.fields:
            self._is_loose[field.columns] &= not isinstance(field.kind, Permutation | Shares)
        issuer.follow(self._rows, self._ids, self._improve)

    def note(self, X: Floats, ids: NDArray[np.int64]) -> None:
        """For rows that did not pass the issuer."""
        slots = ids % len(self._ids)
        self._rows[slots], self._ids[slots] = X, ids

    def answer(self, key: int) -> None:
        if self._ids[key % len(self._ids)] == key:
            self._answered[key % len(self._ids)] = key

    def answer_all(self) -> None:
        self._answered[:] = self._ids

    def _inside(self, X: Floats) -> Floats:
        """A checkpoint may hold any floats."""
        return np.asarray(np.fmin(np.fmax(X, self._variables.low), self._variables.high))

    def pending(self) -> Floats:
        return self._inside(self._rows[self._ids != self._answered])

    def _improve(self, random: Floats) -> Floats:
        if self._ids[MOST_TO_AVOID] >= 0:
            return random
        return self._spread(self._inside(self._rows[self._ids >= 0]), random)

    def spread_among(self, taken: Floats, count: int) -> Floats:
        """`count` rows that avoid those that are taken, and each other."""
        rows = self._variables.from_unit(self._rng.random((count, self._variables.count)))
        for i in range(min(MOST_TO_AVOID - len(taken), count)):
            rows[i] = self._spread(np.vstack([taken, rows[:i]]), rows[i])
        return rows

    def _spread(self, taken: Floats, random: Floats) -> Floats:
        """A Latin hypercube that grows by a row: each cell lies in one of its emptiest slices."""
        variables, loose, rng = self._variables, self._is_loose, self._rng
        low, high, whole = variables.low[loose], variables.high[loose], variables.integral[loose]
        if len(taken) == 0 or len(low) == 0:
            return random
        span, ordered = high - low + whole, variables.ordered[loose]
        places = (taken[:, loose] - low + whole / 2) / span
        each = whole & (span <= np.maximum(2 * (len(taken) + 1), FEW_OPTIONS * ~ordered))
        slices = np.where(each, span, len(taken) + 1).astype(np.intp)
        counts = np.where(np.arange(slices.max()) < slices[:, None], 0.0, np.inf)
        found = np.clip(places * slices, 0, slices - 1).astype(np.intp)
        np.add.at(counts, (np.arange(len(low)), found), 1)
        chosen = (counts + rng.random((CANDIDATES, *counts.shape))).argmin(axis=2)
        points = (chosen + rng.random(chosen.shape)) / slices
        apart = points[:, None] - places
        apart = np.where(ordered, apart, abs(apart) * span > 0.5)
        random[loose] = from_unit(
            points[np.square(apart).sum(axis=2).min(axis=1).argmax()], low, high, whole
        )
        return random
