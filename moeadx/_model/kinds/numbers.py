"""Real and whole numbers, on a linear or a logarithmic scale, or on a grid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.kinds import LogIntegers

from .base import (
    LARGEST_BOUND,
    LARGEST_INTEGER,
    OFF_STEP,
    SIX_DIGITS,
    Kind,
    OutsideBounds,
    When,
    is_nearly_within,
)

# As many digits as come back from exp(log(x)), so that a value in a file is the value in the run.
LOG_FORMAT = ".13g"
OFF_GRID = 1e-6  # in steps: more than rounding explains


def _each(function: Any, array: Floats) -> Floats:
    """NumPy's exp and log vary with the CPU, and need not match the engine's."""
    return np.array([function(x) for x in array.ravel().tolist()], float).reshape(array.shape)


class _Number(Kind):
    """With a step, a cell counts the steps from `low`."""

    def __init__(
        self,
        low: float,
        high: float,
        step: float | None,
        log: bool,
        size: int | None,
        when: When,
        unit: str | None,
    ) -> None:
        kind = type(self).__name__
        self.low, self.high, self.step, self.log = low, high, step, checks.flag("log", log)
        if low > high:
            raise ValueError(f"{kind} must have low <= high, got ({low}, {high})")
        if log and low <= 0:
            raise ValueError(f"{kind} with log=True must have low > 0, got {low}")
        if size is not None:
            size = checks.integer("size", size, 1, checks.MAX_VARIABLES)
        self.discrete, self.whole = step is not None, step is not None and not log
        super().__init__(size, *self._cell_bounds(), when, unit)

    def _cell_bounds(self) -> tuple[float, float]:
        if self.log:
            half = 0.5 * (self.discrete and self.low < self.high)  # the ends get their full share
            return math.log(self.low - half), math.log(self.high + half)
        if self.step is None:
            return self.low, self.high
        steps = (self.high - self.low) / self.step
        if steps > 2 * LARGEST_INTEGER:
            raise ValueError(f"step must divide the range into at most 2**53, got {self.step}")
        return 0.0, float(math.floor(steps + OFF_GRID))

    def arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("low", "high", "step", "log", "size")}

    def _number(self, cell: float) -> float:
        """Of a logarithm."""
        number = math.exp(cell)
        number = round(number) if self.discrete else float(format(number, LOG_FORMAT))
        return min(max(number, self.low), self.high)

    def _on_grid(self, steps: Floats) -> Floats:
        return self.low + steps * (self.step or 1)

    def to_numbers(self, cells: Floats) -> Floats:
        if self.log:
            return _each(self._number, cells)
        return cells if self.step is None else self._on_grid(cells)

    def decoding(self) -> tuple[float, float, float, bool]:
        if self.step is None and not self.log:
            return super().decoding()
        return self.low, self.step or 0.0, 1.0, self.log

    def to_cells(self, numbers: Floats) -> Floats:
        numbers = np.clip(numbers, self.low, self.high)
        if self.log:
            return _each(math.log, np.round(numbers) if self.discrete else numbers)
        return numbers if self.step is None else np.round((numbers - self.low) / self.step)

    def check(self, name: str, numbers: Floats) -> None:
        fits, grid = (self.low <= numbers) & (numbers <= self.high), ""
        if self.step is not None:
            nearest = numbers.round() if self.log else self._on_grid(self.to_cells(numbers))
            reach = np.clip(SIX_DIGITS * abs(nearest), OFF_GRID * self.step, 0.01 * self.step)
            close = abs(numbers - nearest) <= reach
            fits, grid = close & (fits | self.whole), f" in steps of {self.step}"
        if not fits.all():
            raise OutsideBounds(
                f"{name} must be from {self.low} to {self.high}{grid}, got {numbers[~fits][0]}"
            )

    def locate(self, name: str, numbers: Floats) -> tuple[Floats, bool]:
        if not (abs(numbers) <= LARGEST_BOUND).all() or (self.log and numbers.min() <= 0):
            self.check(name, numbers[None])
        cells = np.clip(self.to_cells(numbers), self.cell_low, self.cell_high)
        if self.step is None:
            is_near = is_nearly_within(numbers, self.low, self.high)
        else:
            is_near = bool((abs(self.to_numbers(cells) - numbers) <= OFF_STEP * self.step).all())
        if is_near:
            return cells, True
        if self.log:
            return _each(math.log, numbers), False
        return numbers if self.step is None else (numbers - self.low) / self.step, False


class Real(_Number):
    """A float from `low` to `high`, both included.

    Args:
        step: Only `low`, `low + step` and so on.
        log: Each factor of ten gets the same attention. Values have 13 significant digits.
        size: An array of that many.
        when: `{name: values}`: the variable is in a design only if each has one of its values.
        unit: Such as "mm". It is only a label.
    """

    def __init__(
        self,
        low: float,
        high: float,
        *,
        step: float | None = None,
        log: bool = False,
        size: int | None = None,
        when: When = None,
        unit: str | None = None,
    ) -> None:
        low = checks.number("low", low, -LARGEST_BOUND, LARGEST_BOUND)
        high = checks.number("high", high, -LARGEST_BOUND, LARGEST_BOUND)
        self._power = 0.0  # of ten, which makes the grid whole; zero if there is none
        if step is not None:
            step = checks.number("step", step, 1 / LARGEST_BOUND, LARGEST_BOUND)
            if log:
                raise ValueError("Real takes step or log=True, not both; a Choice can list values")
            from decimal import Decimal

            places = max(0, *(-int(Decimal(repr(x)).as_tuple().exponent) for x in (low, step)))
            if places <= 22 and max(-low, high) * 10.0**places < LARGEST_INTEGER / 8:
                self._power = 10.0**places
        super().__init__(low, high, step, log, size, when, unit)

    def _on_grid(self, steps: Floats) -> Floats:
        numbers = super()._on_grid(steps)
        if self._power:  # three steps of 0.1 are 0.3, as people write it
            numbers = np.rint(numbers * self._power) / self._power + 0.0
        return np.minimum(numbers, self.high)

    def decoding(self) -> tuple[float, float, float, bool]:
        if not (self._power and self.step):
            return super().decoding()
        return round(self.low * self._power), round(self.step * self._power), self._power, False

    def value(self, cells: Floats) -> Any:
        if self.size or self.step:
            return super().value(cells)
        return self._number(cells.item(0)) if self.log else cells.item(0)


class Integer(_Number):
    """An int from `low` to `high`, both included. The keywords are those of `Real`."""

    def __init__(
        self,
        low: int,
        high: int,
        *,
        step: int = 1,
        log: bool = False,
        size: int | None = None,
        when: When = None,
        unit: str | None = None,
    ) -> None:
        most = int(LARGEST_INTEGER)
        low = checks.integer("low", low, -most, most)
        high = checks.integer("high", high, -most, most)
        step = checks.integer("step", step, 1, most)
        if log and step != 1:
            raise ValueError("Integer takes step or log=True, not both; a Choice can list values")
        super().__init__(low, high, step, log, size, when, unit)

    def column(self, cells: Floats) -> NDArray[Any]:
        return self.to_numbers(cells).astype(np.int64)

    def from_unit(self, points: Floats) -> Floats:
        return self.to_cells(self.to_numbers(super().from_unit(points)))

    def rule(self, store: Store, columns: NDArray[np.intp]) -> LogIntegers | None:
        return LogIntegers(store, columns, self.low, self.high) if self.log else None
