"""How the known designs stand to each other, in units that suit the front."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._common import front, scales
from moeadx._core import Floats
from moeadx._core.engine import leads

Indices = NDArray[np.intp]

# A design that gives up 1 / this for each unit it gains does not stretch the units.
WORTHWHILE_RATE = 0.002
LEAST_VIOLATING = 5  # designs that set the units while none is feasible
WITHOUT_VALUES = 0.1  # how far behind the front a design without objectives counts
FAR = 1e12  # in those units; squares of it stay finite
LEADERS = 40  # of the front, from which the others' depth is measured
FIRST_DESIGNS = 6  # they show the usual size of the values, before the search crowds at the least


def _ranked_size(sizes: Floats, share: float, most: int) -> float:
    """Among those above zero, the one at this share of their ranks, or at rank `most`."""
    sizes = sizes[sizes > 0]
    at = min(int(share * len(sizes)), most)
    return float(np.partition(sizes, at)[at]) if len(sizes) else 0.0


def _penalised(F: Floats) -> NDArray[np.bool_]:
    """The rows with a value that stands for "no good"."""
    distances = scales.offsets(F)
    usual = np.array([_ranked_size(d, 0.25, 2) for d in distances[:FIRST_DESIGNS].T])
    return np.asarray((distances > scales.extent(distances, np.where(usual, usual, np.inf))).any(1))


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
            ahead = leads(self.F[self.thinned(LEADERS)], self.F[self.has_values])
            behind[self.has_values] -= np.minimum(ahead, 0)
            behind[~self.has_values] += WITHOUT_VALUES
            behind[self.front] = -1
            self.order = np.argsort(behind, kind="stable")

    def _scaled(self, F: Floats) -> tuple[Floats, Floats]:
        """F in the front's units, and where the user's zero lies in them."""
        known = self.order[self.has_values[self.order]]
        if len(known) == 0:
            return np.full(F.shape, np.nan), np.zeros(F.shape[1])
        useful = F[self.front if len(self.feasible) else known[:LEAST_VIOLATING]]
        for _ in range(3):  # strays must not set the units in which they are judged
            offsets = useful - useful.min(axis=0)
            rows = front.worthwhile(scales.divided(offsets, offsets.max(axis=0)), WORTHWHILE_RATE)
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
