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

    `X` holds positions in the list. `when` is as for `Real`.
    """

    def __init__(self, items: int | Iterable[object], *, when: When = None) -> None:
        if not isinstance(items, Iterable):
            items = range(checks.integer("items, unless a list,", items, 1, checks.MAX_VARIABLES))
        found = listed("items", items)
        super().__init__("items", found, len(found), when)

    def arguments(self) -> dict[str, Any]:
        counted = all(type(item) is int and item == i for i, item in enumerate(self.items))
        return {"items": self.size} if counted else super().arguments()

    def check(self, name: str, numbers: Floats) -> None:
        fits = (np.sort(numbers, axis=1) == np.arange(self.width)).all(axis=1)
        if not fits.all():
            raise OutsideBounds(
                f"{name} must hold each of its {self.size} items once, got the positions "
                f"{checks.shown(numbers[~fits][0].tolist())}"
            )

    def to_cells(self, numbers: Floats) -> Floats:
        return _inverse(_inverse(numbers))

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
        return Order(store, columns) if self.width > 1 else None


def _inverse(rows: Floats) -> Floats:
    return np.argsort(rows, axis=1, kind="stable").astype(float)
