"""The units in which objectives are compared."""

import numpy as np

from moeadx._core import Floats
from moeadx._results import front

from .parts import Parts

# scaling="guarded" steps in when the first population's ranges differ by more than this.
GUARDED_RATIO = 300
# A design that gives up 1 / this for each unit it gains does not stretch the scales.
WORTHWHILE_RATE = 0.02
# One objective's scale shrinks against another's by at most this in a review.
LARGEST_STEP = 4.0
# An objective whose range is a few times below the others' may only be unexplored, and magnifying
# it would keep it so. The benefit of that doubt fades over about this many generations.
DOUBT, DOUBT_GENERATIONS = 3.0, 100


def invertible(sizes: Floats | float) -> Floats:
    return np.asarray(np.clip(sizes, 1e-300, 1e300))


class Scaling:
    """Works on halved distances from the ideal point, which cannot overflow."""

    def __init__(self, parts: Parts) -> None:
        self._kind, self._inverse = (
            parts.settings.algorithm.scaling,
            parts.subproblems.inverse_scales,
        )
        self._first_ranges = parts.store.add("scaling.first_ranges", parts.judge.n_obj)
        self._active = parts.store.add("scaling.active", 1, self._kind == "robust")

    @property
    def active(self) -> bool:
        return bool(self._active[0])

    def calibrate(self, F: Floats) -> None:
        ranges = self._first_ranges[:] = front.extent(front.offsets(F))
        if self._kind == "guarded" and ranges.max() / GUARDED_RATIO > ranges.min():
            self._active[0] = True
        if self.active:
            self._inverse[:] = 0.5 / invertible(np.where(ranges > 0, ranges, 1.0))

    def follow(self, distances: Floats, generations: float) -> None:
        """Moves the scales towards the extent of the useful part of the population."""
        old = 0.5 / self._inverse
        unpenalised = (distances <= front.extent(distances, self._first_ranges)).all(axis=1)
        distances = distances[unpenalised]
        if len(distances) == 0:
            return
        rows = front.worthwhile(front.divided(distances, old), WORTHWHILE_RATE)
        span = distances[rows if len(rows) > 1 else slice(None)].max(axis=0)
        if not span.any():
            return
        growth = np.log(invertible(span)) - np.log(old)
        common = growth.max()
        doubt = np.log(1 + DOUBT * np.exp(-generations / DOUBT_GENERATIONS))
        lag = np.where(span > 0, np.clip(growth - common + doubt, -np.log(LARGEST_STEP), 0), 0)
        with np.errstate(over="ignore"):
            self._inverse[:] = 0.5 / invertible(old * np.exp(common + lag))
