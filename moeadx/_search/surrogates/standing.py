"""How the known designs stand to each other, in units that suit the front."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.infill import gains
from moeadx._results import front

Indices = NDArray[np.intp]

# A design that gives up 1 / this for each unit it gains does not stretch the units.
WORTHWHILE_RATE = 0.002
FAR = 1e12  # in those units; squares of it stay finite
LEADERS = 40  # of the front, from which the others' depth is measured
FIRST_DESIGNS = 6  # they show the usual size of the values, before the search crowds at the least
PLATEAU_GAP = 10.0


def _ranked_size(sizes: Floats, share: float, most: int) -> float:
    """Among those above zero, the one at this share of their ranks, or at rank `most`."""
    sizes = sizes[sizes > 0]
    at = min(int(share * len(sizes)), most)
    return float(np.partition(sizes, at)[at]) if len(sizes) else 0.0


def _penalised(F: Floats) -> NDArray[np.bool_]:
    """The rows with a value that stands for "no good": far above all others, or a high plateau."""
    distances = front.offsets(F)
    usual = np.array([_ranked_size(d, 0.25, 2) for d in distances[:FIRST_DESIGNS].T])
    is_top = distances == distances.max(axis=0)
    below = np.maximum(np.where(is_top, 0, distances).max(axis=0), np.where(usual, 0, np.inf))
    on_plateau = is_top & (is_top.sum(axis=0) > 1) & (below > 0) & (distances > PLATEAU_GAP * below)
    beyond = distances > front.extent(distances, np.where(usual, usual, np.inf))
    return np.asarray((on_plateau | beyond).any(axis=1))


class Standing:
    """`F` is scaled so that the front spans 0 to 1, and `G` by its median size; NaN is unknown.

    `order` has the front first, then the designs behind it or outside the constraints, nearest
    first. While nothing is feasible, the front is the least violating design.
    """

    def __init__(self, F: Floats, G: Floats, bands: Floats) -> None:
        G = np.where(np.isfinite(G), G, np.nan)
        units = np.array([_ranked_size(g, 0.5, len(g)) or 1.0 for g in np.abs(G).T])
        self.G, self.bands = np.clip(G / units, -FAR, FAR), bands / units[:, None]
        self.excess = np.maximum(self.bands[:, 0] - self.G, self.G - self.bands[:, 1])
        self.violation = np.maximum(self.excess, 0).sum(axis=1)
        self.has_values = np.asarray(np.isfinite(F).all(axis=1))
        if self.has_values.any():
            self.has_values[self.has_values] = ~_penalised(F[self.has_values])
        # A violated constraint is reason enough for objectives to be missing.
        self.failed = np.isnan(self.violation) | (~self.has_values & (self.violation == 0))
        self.violation[self.failed] = np.inf
        self.feasible = np.flatnonzero(self.violation == 0)
        self.order = np.argsort(self.violation, kind="stable")
        self.front = self.order[:1]
        if len(self.feasible):
            self.front = self.feasible[front.nondominated(F[self.feasible])]
        self.F, self.zeros = self._scaled(F / 4)
        if len(self.feasible):
            behind = self.violation.copy()
            leads = gains(self.F[self.thinned(LEADERS)], self.F[self.has_values], False)
            behind[self.has_values] -= np.minimum(leads, 0)
            behind[~self.has_values] += 0.1
            behind[self.front] = -1
            self.order = np.argsort(behind, kind="stable")

    def _scaled(self, F: Floats) -> tuple[Floats, Floats]:
        """F in the front's units, and where the user's zero lies in them."""
        known = self.order[self.has_values[self.order]]
        if len(known) == 0:
            return np.full(F.shape, np.nan), np.zeros(F.shape[1])
        useful = F[self.front if len(self.feasible) else known[:5]]
        for _ in range(3):  # strays must not set the units in which they are judged
            offsets = useful - useful.min(axis=0)
            rows = front.worthwhile(front.divided(offsets, offsets.max(axis=0)), WORTHWHILE_RATE)
            if len(rows) in (1, len(useful)):
                break
            useful = useful[rows]
        low = useful.min(axis=0)
        # A front of a few designs may be far narrower than the differences that matter.
        least = [_ranked_size(offsets, 0.25, 4) or 1.0 for offsets in np.abs(F[known] - low).T]
        span = np.maximum(useful.max(axis=0) - low, least)
        scaled = np.where(self.has_values[:, None], np.clip((F - low) / span, -FAR, FAR), np.nan)
        return scaled, np.clip(-low / span, -FAR, FAR)

    def thinned(self, limit: int) -> Indices:
        """At most `limit` members, from all over the front."""
        if len(self.front) <= limit:
            return self.front
        return self.front[front.nondominated(self.F[self.front], limit)]

    def last_gains(self, count: int, rng: np.random.Generator) -> Floats:
        """What each of the last designs added to the front, had they come in random order.

        Until one is feasible, that is the share by which it lowered the least violation.
        """
        first = len(self.order) - count
        result, before = np.zeros(count), self.feasible[self.feasible < first]
        if len(before) == 0:
            least = self.violation[:first].min(initial=np.inf)
            return np.asarray(np.fmax(1 - self.violation[first:] / least, 0))
        old, new = self.F[before], rng.permutation(self.feasible[len(before) :])
        result[new - first] = np.maximum(gains(old[front.nondominated(old)], self.F[new], True), 0)
        return result
