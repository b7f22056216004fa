"""Normalisation: each objective is divided by its scale, its range from the ideal to the nadir."""

import numpy as np

from moeadx._common import front
from moeadx._common.scales import divided, extent, offsets
from moeadx._core import Floats
from moeadx._search.parts import Parts

# scaling="guarded" normalises only if the first population's ranges differ by more than this ratio.
GUARDED_RATIO = 300
# Alpha-dominance: a design that gains less than this for each unit it gives up is no nadir point.
ALPHA = 0.02
# The most that one scale may shrink in an update, relative to the others.
LARGEST_SHRINK = 4.0
# A range up to 1 + this times narrower than the others may only be unexplored, and magnifying it
# would keep it so. The allowance decays over about this many generations.
ALLOWANCE, ALLOWANCE_GENERATIONS = 3.0, 100


def invertible(sizes: Floats | float) -> Floats:
    return np.asarray(np.clip(sizes, 1e-300, 1e300))


class Scaling:
    """Keeps the subproblems' inverse scales. Distances here are halved, so that none overflows."""

    def __init__(self, parts: Parts) -> None:
        self._kind = parts.settings.algorithm.scaling
        self._inverse_scales = parts.subproblems.inverse_scales
        self._first_ranges = parts.store.add("scaling.first_ranges", parts.judge.n_obj)
        self._active = parts.store.add("scaling.active", 1, self._kind == "robust")

    @property
    def active(self) -> bool:
        return bool(self._active[0])

    def calibrate(self, F: Floats) -> None:
        """The first scales are the ranges of the first population's objectives."""
        ranges = self._first_ranges[:] = extent(offsets(F))
        if self._kind == "guarded" and ranges.max() / GUARDED_RATIO > ranges.min():
            self._active[0] = True
        if self.active:
            self._set(np.where(ranges > 0, ranges, 1.0))

    def follow(self, distances: Floats, generations: float) -> None:
        """Moves the scales towards the nadir of the incumbents, at these distances from the ideal.

        All scales change as the one that grows most, which leaves each subproblem's optimum where
        it is. Only a scale's lag behind that one moves the optima, so the lag is limited.
        """
        scales = 0.5 / self._inverse_scales
        nadir = self._nadir(distances, scales)
        if not nadir.any():
            return
        log_growth = np.log(invertible(nadir)) - np.log(scales)
        leading = log_growth.max()
        allowance = np.log(1 + ALLOWANCE * np.exp(-generations / ALLOWANCE_GENERATIONS))
        lag = np.clip(log_growth - leading + allowance, -np.log(LARGEST_SHRINK), 0)
        with np.errstate(over="ignore"):
            self._set(scales * np.exp(leading + np.where(nadir > 0, lag, 0)))

    def _nadir(self, distances: Floats, scales: Floats) -> Floats:
        """Over the designs that have no penalty value and are not alpha-dominated."""
        unpenalised = (distances <= extent(distances, self._first_ranges)).all(axis=1)
        distances = distances[unpenalised]
        if len(distances) == 0:
            return np.zeros_like(scales)
        rows = front.worthwhile(divided(distances, scales), ALPHA)
        return np.asarray(distances[rows if len(rows) > 1 else slice(None)].max(axis=0))

    def _set(self, scales: Floats) -> None:
        self._inverse_scales[:] = 0.5 / invertible(scales)
