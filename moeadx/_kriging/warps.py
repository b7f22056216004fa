"""Scales on which an output may be easier to model: as it is, or one of four logarithms."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats

COUNT = 5
OVERSHOOT = 1.5  # of a logarithm past all known ones; the way back is exponential
# A centre lies this far outside the values, and its scale is this, in shares of the distance from
# that end to the median: far and gentle, near and sharp, and from above.
GENTLE, SHARP, ABOVE = (1.0, 0.01), (0.05, 0.001), (0.3, 0.01)
SMALL_RANK, SMALL_SHARE = 8, 0.3  # the logarithm is linear below that share of the first eighth


class Warps:
    """Warp 0 is (y - centre) / scale, and each other one the asinh of that: about the logarithm of
    the size, of the distance from below the least value, or of that from above the largest.

    `values` has a row for each, less its `offsets` and over its `spreads`, so that its deviation is
    1. A prediction is believed from `lowest` to `highest`. `zero` is where the user's zero lies.
    """

    def __init__(self, y: Floats, zero: float) -> None:
        ranked = np.sort(y)
        low, median, high = ranked[[0, len(y) // 2, -1]].tolist()
        span = high - low or 1.0
        under, over = max(median - low, 1e-9 * span), max(high - median, 1e-9 * span)
        small = max(SMALL_SHARE * np.sort(np.abs(y - zero))[len(y) // SMALL_RANK], 1e-9 * span)
        below = [low - GENTLE[0] * under, low - SHARP[0] * under]
        self.centres = np.array([median, zero, *below, high + ABOVE[0] * over])
        self.scales = np.array([span, small, GENTLE[1] * under, SHARP[1] * under, ABOVE[1] * over])
        values = (y - self.centres[:, None]) / self.scales[:, None]
        values[1:] = np.arcsinh(values[1:])
        self.offsets = values.sum(axis=1) / len(y)
        values -= self.offsets[:, None]
        self.spreads = np.sqrt(np.square(values).sum(axis=1) / len(y))
        self.spreads[self.spreads < 1e-12] = 1.0
        self.values = values / self.spreads[:, None]
        least, margins = self.values.min(axis=1), OVERSHOOT / self.spreads
        margins[0] = 1e6
        self.lowest, self.highest = least - margins, self.values.max(axis=1) + margins
        if low < high and max(abs(low - zero), abs(ranked[1] - zero)) < 1e-9 * span:
            self.lowest = least  # two at zero and none below: a cost or an error that ends there

    def apply(self, warp: int, y: Floats) -> Floats:
        value = (y - self.centres[warp]) / self.scales[warp]
        value = np.arcsinh(value) if warp else value
        return np.asarray((value - self.offsets[warp]) / self.spreads[warp])

    def slopes(self, warp: int, y: Floats) -> Floats:
        value = (y - self.centres[warp]) / self.scales[warp] * (warp > 0)
        return np.asarray(1 / (np.hypot(value, 1) * self.scales[warp] * self.spreads[warp]))

    def undo(self, warp: int, values: Floats) -> Floats:
        values = np.minimum(np.maximum(values, self.lowest[warp]), self.highest[warp])
        values = self.offsets[warp] + self.spreads[warp] * values
        return np.asarray(
            self.centres[warp] + self.scales[warp] * (np.sinh(values) if warp else values)
        )

    def undo_each(self, values: Floats) -> Floats:
        """For a row of each warp."""
        values = np.minimum(np.maximum(values.T, self.lowest), self.highest)
        values = self.offsets + self.spreads * values
        values[:, 1:] = np.sinh(values[:, 1:])
        return np.asarray((self.centres + self.scales * values).T)
