"""One out of several objects, which may have an order or be described by numbers."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.kinds import Catalogue

from . import descriptors as described
from .base import OFF_STEP, Kind, OutsideBounds, When
from .items import Items, as_number, listed


def _is_number(option: Any) -> bool:
    is_real = isinstance(option, Real) and not isinstance(option, bool)
    return is_real and bool(abs(option) < math.inf)


class Choice(Items):
    """One of `options`, which may be any objects. `X` holds the position in the list.

    Args:
        ordered: Whether neighbours are alike. By default numbers are, by their size, and other
            objects are not. With True, other objects have the order of the list.
        descriptors: Numbers by which the models know each option: a dict of lists, or a data frame
            whose index has the options.
        size: An array of that many.
        when, unit: As for `Real`.
    """

    def __init__(
        self,
        options: Iterable[object],
        *,
        ordered: bool | None = None,
        descriptors: Any = None,
        size: int | None = None,
        when: When = None,
        unit: str | None = None,
    ) -> None:
        if size is not None:
            size = checks.integer("size", size, 1, checks.MAX_VARIABLES)
        super().__init__("options", listed("options", options), size, when, unit)
        seen = set()
        for option in self.items:
            key = (type(option), option if type(option) in (str, int, float) else id(option))
            if key in seen:
                raise ValueError(f"options must all differ, got {option!r} twice")
            seen.add(key)
        are_numbers = all(map(_is_number, self.items))
        self._has_order = are_numbers if ordered is None else checks.flag("ordered", ordered)
        self._stated = {"ordered": ordered} if self._has_order != are_numbers else {}
        self._descriptors = None if descriptors is None else described.read(descriptors, self.items)
        # What the models know each option by, unless that is its position or nothing at all.
        self.points: Floats | None = None
        if self._descriptors is not None:
            self.points = described.points(self._descriptors)
        elif self._has_order and len(self.items) > 2:  # two are as near in any order
            ranks = np.arange(len(self.items))
            if are_numbers:
                ranks = np.argsort(sorted(ranks.tolist(), key=self.items.__getitem__))
            self.ordered = bool((abs(np.diff(ranks)) == 1).all())
            self.points = None if self.ordered else ranks[:, None] / (len(ranks) - 1)

    @property
    def options(self) -> tuple[Any, ...]:
        return self.items

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | self._stated | ({"size": self.size} if self.size else {})

    def to_record(self) -> dict[str, Any]:
        """Only what differs from the default, so that an older release's record is the same."""
        record = self.arguments() | super().to_record()
        if self._descriptors is not None:
            record["descriptors"] = self._descriptors.tolist()
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Kind:
        others = dict(record)
        return cls(cls.loaded(others.pop("options")), **others)

    def check(self, name: str, numbers: Floats) -> None:
        fits = (numbers >= 0) & (numbers < len(self.items)) & (np.floor(numbers) == numbers)
        if not fits.all():
            raise OutsideBounds(
                f"{name} must be a position among its {len(self.items)} options, "
                f"got {numbers[~fits][0]}"
            )

    def value(self, cells: Floats) -> Any:
        return super().value(cells) if self.size else self.items[int(cells[0])]

    def read(self, name: str, value: object) -> Floats:
        values = listed(name, value) if self.size else [value]
        if len(values) != self.width:
            raise ValueError(
                f"{name} must be {self.size} of its options, got {checks.shown(value)}"
            )
        for one in values:
            if not self.positions(one):
                raise self.unknown(name, one)
        return np.array([self.positions(one)[0] for one in values], float)

    def place(self, label: str, text: str) -> tuple[float, bool] | None:
        """A number lies between its neighbours. Any other unknown option is unlike all."""
        if not self._has_order:
            return None if self.points is not None else (-1.0 - zlib.crc32(text.encode()), False)
        number = as_number(text)
        if not (self.ordered and all(map(_is_number, self.items)) and _is_number(number)):
            return None
        values = np.array(self.items, float)
        sign = np.sign(values[-1] - values[0])
        left = int(np.clip(np.searchsorted(sign * values, sign * number) - 1, 0, len(values) - 2))
        cell = left + (number - values[left]) / (values[left + 1] - values[left])
        nearest = min(max(np.round(cell), 0.0), len(values) - 1.0)
        return (nearest, True) if abs(cell - nearest) <= OFF_STEP else (cell, False)

    @cached_property
    def _neighbors(self) -> NDArray[np.intp]:
        assert self.points is not None
        return described.neighborly_order(self.points)

    def rule(self, store: Store, columns: NDArray[np.intp]) -> Catalogue | None:
        if self.points is None or len(self.items) <= 2:
            return None
        return Catalogue(store, columns, self.points, self._neighbors)
