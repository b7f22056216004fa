"""Mixture of a fixed total."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.kinds import Mixture

from .base import LARGEST_BOUND, SIX_DIGITS, Kind, OutsideBounds, When

# Of the sum's size. People round the shares that they write down.
ROUNDED = 0.011


class Shares(Kind):
    """An array of `size` floats that sum to `total`.

    `low` and `high` bound the shares: one number for all, or one for each. `when` and `unit` are
    as for `Real`.
    """

    def __init__(
        self,
        size: int,
        *,
        total: float = 1.0,
        low: float | Sequence[float] | Floats = 0.0,
        high: float | Sequence[float] | Floats | None = None,
        when: When = None,
        unit: str | None = None,
    ) -> None:
        size = checks.integer("size", size, 1, checks.MAX_VARIABLES)
        self.total = checks.number("total", total, -LARGEST_BOUND, LARGEST_BOUND)
        self.low, self.high = _bound("low", low, size), None
        lows = highs = np.full(size, self.low)
        if high is None:
            highs = lows + max(self.total - lows.sum(), 0.0)
        else:
            self.high = _bound("high", high, size)
            highs = np.full(size, self.high)
        rounding = 1e-14 * abs(self.total)
        if (lows > highs).any() or not (
            lows.sum() - rounding <= self.total <= highs.sum() + rounding
        ):
            raise ValueError(
                f"Shares must have low <= high and be able to sum to total={self.total}; got "
                f"{size} shares with low={checks.shown(low)} and high={checks.shown(high)}"
            )
        super().__init__(
            size, lows, np.clip(lows + (self.total - lows.sum()), lows, highs), when, unit
        )

    def arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("size", "total", "low", "high")}

    def check(self, name: str, numbers: Floats) -> None:
        scale = abs(numbers).sum(axis=1)
        fits = abs(numbers.sum(axis=1) - self.total) <= ROUNDED * scale
        outside = np.maximum(self.cell_low - numbers, numbers - self.cell_high).max(axis=1)
        fits &= (outside <= SIX_DIGITS * scale) & np.isfinite(scale)
        if not fits.all():
            raise OutsideBounds(
                f"{name} must lie within its bounds and sum to {self.total}, "
                f"got {checks.shown(numbers[~fits][0].tolist())}"
            )

    def locate(self, name: str, numbers: Floats) -> tuple[Floats, bool]:
        try:
            return super().locate(name, numbers)
        except OutsideBounds:
            if not (abs(numbers) <= LARGEST_BOUND).all():
                raise
            return numbers, False

    def from_unit(self, points: Floats) -> Floats:
        """Dirichlet's law; what exceeds a bound goes to the shares that have room."""
        parts, room = -np.log(np.clip(points, 1e-12, 1 - 1e-12)), self.cell_high - self.cell_low
        spare = self.total - self.cell_low.sum()
        parts = np.minimum(spare * parts / parts.sum(axis=1, keepdims=True), room)
        left = (room - parts).sum(axis=1, keepdims=True)
        parts += (room - parts) * (
            (spare - parts.sum(axis=1, keepdims=True)) / np.where(left > 0, left, 1.0)
        )
        return np.asarray(np.clip(self.cell_low + parts, self.cell_low, self.cell_high))

    def sums(self) -> list[tuple[Floats, float]]:
        return [(np.ones(self.width), self.total)]

    def rule(self, store: Store, columns: NDArray[np.intp]) -> Mixture | None:
        if (self.cell_low < self.cell_high).sum() < 2:
            return None
        return Mixture(store, columns, self.cell_low, self.cell_high, self.total)


def _bound(name: str, value: object, size: int) -> float | list[float]:
    numbers = checks.floats(name, value)
    if numbers.shape not in ((), (size,)) or not (abs(numbers) <= LARGEST_BOUND).all():
        raise ValueError(
            f"{name} must be a finite number, or one for each of the {size} shares; "
            f"got {checks.shown(value)}"
        )
    return numbers.item() if numbers.ndim == 0 else list(numbers.tolist())
