"""What real outcomes teach: the trust region's radius, and the constraints' margin."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from moeadx._core.engine import Store

# Each grows or shrinks so that the wanted share of the designs gain, or are infeasible.
FIRST_RADIUS, RADIUS_RANGE, WANTED_SUCCESSES = 0.2, (1e-3, 0.5), 0.3
FIRST_CAUTION, CAUTION_RANGE, WANTED_VIOLATIONS = 0.5, (0.02, 3.0), 0.25
RATE, FULL_ROUND = 0.4, 4  # of the logarithm for each design; a longer round changes it no more
LARGEST_GROWTH = 2.0


def _factor(outcomes: NDArray[np.bool_], wanted: float) -> float:
    """Above 1 if more than the wanted share are true."""
    excess = outcomes.sum() / max(len(outcomes), 1) - wanted
    return min(math.exp(RATE * min(len(outcomes), FULL_ROUND) * excess), LARGEST_GROWTH)


def _within(value: float, bounds: tuple[float, float], otherwise: float) -> float:
    return float(value) if bounds[0] <= value <= bounds[1] else otherwise


class Trust:
    def __init__(self, store: Store) -> None:
        self._radius = store.add("rounds.radius", 1, FIRST_RADIUS)
        self._caution = store.add("rounds.caution", 1, FIRST_CAUTION)

    @property
    def radius(self) -> float:
        """As a share of each variable's range. Once it has shrunk to nothing, it starts again."""
        return _within(self._radius[0], RADIUS_RANGE, FIRST_RADIUS)

    @property
    def caution(self) -> float:
        """The margin that an inequality keeps, in typical errors of its model."""
        return _within(self._caution[0], CAUTION_RANGE, FIRST_CAUTION)

    def learn(self, gained: NDArray[np.bool_], violated: NDArray[np.bool_]) -> None:
        """From the last round's designs in the trust region, and from all searches."""
        self._radius[0] = min(self.radius * _factor(gained, WANTED_SUCCESSES), RADIUS_RANGE[1])
        caution = self.caution * _factor(violated, WANTED_VIOLATIONS)
        self._caution[0] = np.clip(caution, *CAUTION_RANGE)
