"""What every kind of variable provides."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Rule, Store

LARGEST_BOUND = 1e300  # a sum of differences between designs must stay finite
LARGEST_INTEGER = 2.0**52
SIX_DIGITS = 5e-6  # the relative error of a number that a spreadsheet has rounded
# A reading counts as the nearest value within this share of a step. Beyond a bound it does within
# the first of these shares of the range, or the second of its own size, but never the third.
OFF_STEP, OFF_RANGE, OFF_SIZE, MOST_OFF_RANGE = 0.2, 0.01, 0.005, 0.05

When = Mapping[str, object] | None


class OutsideBounds(ValueError):
    """A well-formed value that the variable cannot take."""


class NoValue(ValueError):
    """An empty cell, where the variable needs a value."""


def parse_number(label: str, text: str, low: float, high: float) -> float:
    """A bound that was written with few digits comes back as the bound."""
    try:
        if math.isfinite(number := float(text)):
            inside = min(max(number, low), high)
            reach = min(SIX_DIGITS * abs(inside), 0.01 * (high - low) or math.inf)
            return inside if abs(number - inside) <= reach else number
    except ValueError:
        pass
    raise (ValueError if text else NoValue)(f"{label} must be a number, got {checks.shown(text)}")


def is_nearly_within(numbers: Floats, low: Floats | float, high: Floats | float) -> bool:
    span = np.subtract(high, low)
    slack = np.clip(OFF_SIZE * abs(numbers), OFF_RANGE * span, MOST_OFF_RANGE * span)
    return bool(((numbers >= low - slack) & (numbers <= high + slack)).all())


class Kind(ABC):
    """A variable has three forms: the *value* that `fun` gets, its *numbers* in `X`, and its
    *cells* in the engine's row, in which steps of one size matter alike everywhere.

    Methods on numbers and cells take a row for each design. The defaults suit ordered reals.
    """

    size: int | None  # None for a scalar
    cell_low: Floats
    cell_high: Floats
    whole = False  # its cells hold whole numbers
    discrete = False  # it has finitely many values
    ordered = True  # a cell between two others stands for a value between theirs
    step: float | None = None  # between its numbers, if its cells count steps
    log = False  # a cell is the logarithm of its number
    labels: Collection[str] = ()  # what a table holds in place of its numbers

    def __init__(
        self, size: int | None, low: object, high: object, when: When, unit: str | None
    ) -> None:
        self.unit = checks.unit("unit", unit)
        if not (when is None or isinstance(when, Mapping)):
            raise TypeError(
                f"when must be a dict such as {{'alloy': ['steel']}}, got {checks.shown(when)}"
            )
        self.size, self.width, self.when = size, size or 1, dict(when or {})
        self.cell_low, self.cell_high = np.full(self.width, low), np.full(self.width, high)

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """What makes this variable again, but for `when` and `unit`."""

    def to_record(self) -> dict[str, Any]:
        """`arguments` as JSON values."""
        return self.arguments()

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Kind:
        return cls(**record)

    @abstractmethod
    def check(self, name: str, numbers: Floats) -> None:
        """Raises `OutsideBounds` unless each row stands for a value."""

    def locate(self, name: str, numbers: Floats) -> tuple[Floats, bool]:
        """The cells for one design's numbers, and whether they stand for a value, or nearly do.

        If not, they lie outside the cells' bounds or between their steps, for models to learn from.
        """
        self.check(name, numbers[None])
        return self.to_cells(numbers[None])[0], True

    def to_numbers(self, cells: Floats) -> Floats:
        return cells

    def decoding(self) -> tuple[float, float, float, bool]:
        """`to_numbers` for the core: (first + step * cell) / divisor, unless it is a logarithm.

        Then the step is 1 for whole numbers, and else 0.
        """
        return 0.0, 1.0, 1.0, False

    def to_cells(self, numbers: Floats) -> Floats:
        """The nearest cells, which may lie outside their bounds."""
        return numbers

    def column(self, cells: Floats) -> NDArray[Any]:
        """The values, with a column for each scalar."""
        return self.to_numbers(cells).copy()

    def value(self, cells: Floats) -> Any:
        """The value for one design's cells."""
        values = self.column(cells[None])[0]
        return values if self.size else values.item(0)

    def read(self, name: str, value: object) -> Floats:
        """The numbers for one value."""
        numbers = checks.floats(name, value)
        if numbers.shape != ((self.size,) if self.size else ()):
            expected = f"{self.size} numbers" if self.size else "one number"
            raise ValueError(f"{name} must be {expected}, got {checks.shown(value)}")
        return numbers.reshape(-1)

    def written(self, cells: Floats) -> list[object]:
        """One design's scalars as a table holds them: numbers, truth values or text."""
        return list(self.column(cells[None])[0].tolist())

    def parse(self, label: str, text: str) -> float:
        """The number for what `written` gave."""
        low, high = self.to_numbers(np.array([self.cell_low.min(), self.cell_high.max()])).tolist()
        return parse_number(label, text, low, high)

    def place(self, label: str, text: str) -> tuple[float, bool] | None:
        """As `locate`, for the text of an object that `parse` does not know."""
        return None

    def from_unit(self, points: Floats) -> Floats:
        """Cells that are spread evenly, if the points are spread evenly over the unit cube."""
        return from_unit(points, self.cell_low, self.cell_high, self.whole)

    def sums(self) -> list[tuple[Floats, float]]:
        """Linear equalities that its numbers keep: the coefficients and the total of each."""
        return []

    def rule(self, store: Store, columns: NDArray[np.intp]) -> Rule | None:
        """What keeps its cells valid in the engine; a `Block` also samples and varies them.

        Without one, ordered cells get the arithmetic operators, and others those of a choice.
        """
        return None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Kind)
            and type(self) is type(other)
            and (self.to_record(), self.when, self.unit)
            == (other.to_record(), other.when, other.unit)
        )

    def __hash__(self) -> int:
        return hash((type(self), self.size))

    def __repr__(self) -> str:
        given = self.arguments() | {"when": self.when or None, "unit": self.unit or None}
        shown = [f"{k}={v!r}" for k, v in given.items() if v is not None and v is not False]
        return f"{type(self).__name__}({', '.join(shown)})"


def from_unit(points: Floats, low: Floats, high: Floats, whole: bool | NDArray[np.bool_]) -> Floats:
    steps = points * (high - low + whole)
    return np.asarray(np.clip(low + np.where(whole, np.floor(steps), steps), low, high))
