"""An order of items."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.kinds import Order

from .base import OutsideBounds, When
from .items import Items, listed


class Permutation(Items):
    """An array that holds each of `items` once; for a count n, each of 0 to n - 1.

    `X` holds positions in the list. `when` and `unit` are as for `Real`.
    """

    def __init__(
        self, items: int | Iterable[object], *, when: When = None, unit: str | None = None
    ) -> None:
        if not isinstance(items, Iterable):
            items = range(checks.integer("items, unless a list,", items, 1, checks.MAX_VARIABLES))
        found = listed("items", items)
        super().__init__("items", found, len(found), when, unit)
        self._firsts = np.array(self.firsts)
        self._grouped = np.argsort(self._firsts, kind="stable")  # equal items stand together

    def arguments(self) -> dict[str, Any]:
        counted = all(type(item) is int and item == i for i, item in enumerate(self.items))
        return {"items": self.size} if counted else super().arguments()

    def _same(self, numbers: Floats) -> NDArray[np.intp]:
        """The first position of each one's item; -1 for what is no position."""
        is_position = (numbers >= 0) & (numbers < self.width) & (np.floor(numbers) == numbers)
        positions = np.where(is_position, numbers, 0).astype(np.intp)
        return np.where(is_position, self._firsts[positions], -1)

    def _holds_all(self, numbers: Floats) -> NDArray[np.bool_]:
        is_right = np.sort(self._same(numbers), axis=1) == self._firsts[self._grouped]
        return np.asarray(is_right.all(axis=1))

    def check(self, name: str, numbers: Floats) -> None:
        fits = self._holds_all(numbers)
        if not fits.all():
            raise OutsideBounds(
                f"{name} must hold each of its {self.size} items once, got the positions "
                f"{checks.shown(numbers[~fits][0].tolist())}"
            )

    def to_cells(self, numbers: Floats) -> Floats:
        """Equal items keep the order of the list, so that equal designs have equal rows."""
        cells = np.where(self._holds_all(numbers)[:, None], numbers, _inverse(_inverse(numbers)))
        places = np.argsort(self._same(cells), axis=1, kind="stable")
        np.put_along_axis(cells, places, self._grouped, axis=1)
        return cells

    def read(self, name: str, value: object) -> Floats:
        given, found = listed(name, value), dict[int, None]()
        for item in given:
            known = self._labels.get(str(item))  # spares a search of the list
            quick = known is not None and known not in found and self.items[known] is item
            free = [known] if quick else [i for i in self.positions(item) if i not in found]
            if not free or free[0] is None:
                break
            found[free[0]] = None
        if not len(found) == len(given) == self.size:
            raise OutsideBounds(
                f"{name} must hold each of {checks.shown(self._written)} once, "
                f"got {checks.shown(given)}"
            )
        return np.array(list(found), float)

    def from_unit(self, points: Floats) -> Floats:
        return self.to_cells(points)

    def rule(self, store: Store, columns: NDArray[np.intp]) -> Order | None:
        return Order(store, columns, self._firsts) if self.width > 1 else None


def _inverse(rows: Floats) -> Floats:
    return np.argsort(rows, axis=1, kind="stable").astype(float)
