"""One out of several objects that have no order."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from moeadx._core import Floats

from .base import OutsideBounds, When
from .items import Items, listed


class Choice(Items):
    """One of `options`, which may be any objects. Their order means nothing to the search.

    `X` holds the position in the list. `when` is as for `Real`.
    """

    def __init__(self, options: Iterable[object], *, when: When = None) -> None:
        super().__init__("options", listed("options", options), None, when)
        seen = set()
        for option in self.items:
            key = (type(option), option if type(option) in (str, int, float) else id(option))
            if key in seen:
                raise ValueError(f"options must all differ, got {option!r} twice")
            seen.add(key)

    @property
    def options(self) -> tuple[Any, ...]:
        return self.items

    def check(self, name: str, numbers: Floats) -> None:
        fits = np.isin(numbers, range(len(self.items)))
        if not fits.all():
            raise OutsideBounds(
                f"{name} must be a position among its {len(self.items)} options, "
                f"got {numbers[~fits][0]}"
            )

    def value(self, cells: Floats) -> Any:
        return self.items[int(cells[0])]

    def read(self, name: str, value: object) -> Floats:
        if not (found := self.positions(value)):
            raise self.unknown(name, value)
        return np.array(found[:1], float)

    def features(self, cells: Floats) -> Floats:
        """Any two options are a unit apart."""
        if len(self.items) <= 2:
            return cells
        return np.asarray((cells == np.arange(len(self.items))) * 0.5**0.5)
