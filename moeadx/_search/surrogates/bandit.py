"""What real outcomes teach: each arm's share, the trusted radius, and the constraints' margin."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.store import Store

# The last arm is all other proposers together.
SCREEN, NEAR, WIDE, OTHERS = ARMS = range(4)

DECAY = 0.75  # of the record in each round
GREED = 1.5  # shares go by this power of the mean gains
# The least shares, early and late in a run. The others' gains are rare and large, such as a better
# basin, so their recent mean undersells them.
EARLY_FLOORS, LATE_FLOORS = (0.1, 0.1, 0.1, 0.05), (0.04, 0.04, 0.04, 0.3)
HALF_LATE = 1000  # designs
OTHERS_WAIT = 100  # designs before the others' gains count in full

FIRST_RADIUS, RADIUS_RANGE, WANTED_SUCCESSES = 0.2, (1e-3, 0.5), 0.3
FIRST_CAUTION, CAUTION_RANGE, WANTED_VIOLATIONS = 0.5, (0.02, 3.0), 0.25


def _factor(outcomes: NDArray[np.bool_], wanted: float) -> float:
    """Above 1 if more than the wanted share are true."""
    return math.exp(0.4 * min(len(outcomes), 4) * (outcomes.mean() - wanted))


def _within(value: float, bounds: tuple[float, float], otherwise: float) -> float:
    return float(value) if bounds[0] <= value <= bounds[1] else otherwise


class Bandit:
    def __init__(self, store: Store) -> None:
        self._record = store.add("surrogates.record", (2, len(ARMS)), 1.0)  # uses; gains
        self._debts = store.add("surrogates.debts", len(ARMS))  # designs that each arm is owed
        self._radius = store.add("surrogates.radius", 1, FIRST_RADIUS)
        self._caution = store.add("surrogates.caution", 1, FIRST_CAUTION)

    @property
    def radius(self) -> float:
        """As a share of each variable's range. Once it has shrunk to nothing, it starts again."""
        return _within(self._radius[0], RADIUS_RANGE, FIRST_RADIUS)

    @property
    def caution(self) -> float:
        return _within(self._caution[0], CAUTION_RANGE, FIRST_CAUTION)

    def learn(
        self, arms: NDArray[np.int32], gains: Floats, violated: NDArray[np.bool_] | None
    ) -> None:
        """Gains shrink as a run goes on, so each counts by its share of its own round's."""
        weight = min(len(arms), 20)
        self._record *= DECAY ** min(len(arms) / 8, 1)
        self._record[0] += weight * np.bincount(arms, minlength=len(ARMS)) / len(arms)
        if gains.any():
            self._record[1] += weight * np.bincount(arms, gains, len(ARMS)) / gains.sum()
        if (near := arms == NEAR).any():
            factor = min(_factor(gains[near] > 0, WANTED_SUCCESSES), 1.65)
            self._radius[0] = min(self.radius * factor, RADIUS_RANGE[1])
        if violated is not None and (searched := near | (arms == WIDE)).any():
            factor = _factor(violated[searched], WANTED_VIOLATIONS)
            self._caution[0] = np.clip(self.caution * factor, *CAUTION_RANGE)

    def allot(self, size: int, issued: int) -> NDArray[np.intp]:
        """Each arm's number of designs. Few are not worth a search, so they are saved up."""
        means = ((self._record[1] + 0.3) / (self._record[0] + 0.3)) ** GREED
        if issued < OTHERS_WAIT:
            means[OTHERS] *= 0.3
        late = issued / (issued + HALF_LATE)
        floors = (1 - late) * np.array(EARLY_FLOORS) + late * np.array(LATE_FLOORS)
        self._debts += size * (floors + (1 - floors.sum()) * means / means.sum())
        counts, lot = np.zeros(len(ARMS), np.intp), max(size // 6, 1)
        for first in range(0, size, lot):
            arm, count = self._debts.argmax(), min(lot, size - first)
            counts[arm] += count
            self._debts[arm] -= count
        return counts
