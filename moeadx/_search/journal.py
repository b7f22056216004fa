"""The first evaluations of a search, in order, and the side data that is kept of designs."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats, engine

CAPACITY, MOST_BYTES = 20_000, 256 * 2**20
LONGEST_TEXT, MOST_ITEMS = 1000, 32  # of side data that is small
_SCALARS = frozenset({float, int, bool, type(None), np.float64, np.int64, np.bool_})


def _is_small(value: Any) -> bool:
    if isinstance(value, np.ndarray | np.generic):
        whole = value.base if isinstance(value.base, np.ndarray) else value  # a view keeps it alive
        return value.dtype.kind in "biuf" and whole.size <= MOST_ITEMS
    if type(value) in (list, tuple):
        return len(value) <= MOST_ITEMS and _SCALARS.issuperset(map(type, value))
    return type(value) in _SCALARS or (type(value) is str and len(value) <= LONGEST_TEXT)


def small_part(data: Any) -> Any:
    """Meshes and fitted models would fill the memory."""
    if type(data) is not dict:
        return data if _is_small(data) else None
    if _SCALARS.issuperset(map(type, data.values())):
        return data
    return {name: value for name, value in data.items() if _is_small(value)}


class Journal:
    """Until there is an engine, its rows are of failed designs, and have no values."""

    def __init__(self, n_var: int) -> None:
        self._n_var, self._core = n_var, engine.Journal(np.empty((0, 1 + n_var)), n_var)
        self._n_con = 0
        self._early: list[Floats] = []
        self.data: dict[int, Any] = {}  # by id, of those that the search no longer holds
        self._last_id = np.inf

    @property
    def rows(self) -> Floats:
        """Each has the id, the design, and the objectives and constraints in the user's signs."""
        return np.vstack(self._early) if self._early else self._core.table[: self._core.count]

    @property
    def is_full(self) -> bool:
        return 0 < len(self._core.table) == self._core.count

    def note_early(self, X: Floats, ids: NDArray[np.int64]) -> None:
        if len(self._early) < min(CAPACITY, MOST_BYTES // (8 * X.size + 8)):
            self._early.append(np.column_stack([ids, X[:, : self._n_var]]))

    def hand_to(self, searcher: engine.Engine, n_values: int, n_con: int) -> None:
        """Earlier rows keep their constraints. They have no objectives, or there was an engine."""
        old, width = self.rows, 1 + self._n_var + n_values
        table = np.empty((min(CAPACITY, MOST_BYTES // (8 * width)), width))
        old, self._early = old[: len(table)], []
        table[: len(old)] = np.nan
        table[: len(old), : 1 + self._n_var] = old[:, : 1 + self._n_var]
        if self._n_con:
            table[: len(old), -self._n_con :] = old[:, -self._n_con :]
        self._core, self._n_con = engine.Journal(table, self._n_var), n_con
        self._core.count = len(old)
        searcher.write_to(self._core)

    def restart_with(self, rows: Floats) -> None:
        """Once any result has been taken, they must begin with the rows that it had."""
        if len(self._core.table) == 0:
            self._early = [rows] * bool(len(rows))
        else:
            self._core.count = min(len(rows), len(self._core.table))
            self._core.table[: self._core.count] = rows[: self._core.count]

    def keep_data(self, data: dict[int, Any], but: Collection[int]) -> None:
        if self.is_full and self._last_id == np.inf:
            self._last_id = self.rows[:, 0].max()
        if min(data, default=0) <= self._last_id:
            for key in data.keys() - but:
                if key <= self._last_id and (small := small_part(data[key])) is not None:
                    self.data[key] = small
