"""How much constraint violation each subproblem tolerates as the run goes on."""

import numpy as np

from moeadx._core import Floats

from . import newton
from .parts import Parts
from .scaling import invertible

# Shares of the relaxed phase.
EVEN_ARE_STRICT_AT, ODD_TIGHTEN_FROM = 0.25, 0.4
# Tolerance falls as this power of the time left, so most time goes to small violations.
POWER = 5
ANY_VIOLATION = 1e305  # but not the infinity of a failed design
# With equalities and no Newton's method the phase is longer, and even and odd subproblems tighten
# by these decades.
STRETCH, LONGEST, DECADES = 2, 0.9, (4, 2)


def constraint_weights(G: Floats) -> list[float]:
    """One over each constraint's typical violation in the first population."""
    known = (g[np.isfinite(g)] if np.isfinite(g).any() else np.ones(1) for g in G.T)
    sizes = (np.abs(g[g > 0] if (g > 0).any() else g) for g in known)
    return [float(1 / invertible(2 * np.median(size / 2) or 1.0)) for size in sizes]


class Relaxation:
    def __init__(self, parts: Parts) -> None:
        self._tolerance = parts.subproblems.tolerances
        self._needs_band = newton.hides_equalities(parts) and not newton.is_used(parts)
        share = parts.settings.algorithm.relaxation
        share = min(STRETCH * share, LONGEST) if self._needs_band else share
        self._length = parts.settings.horizon * share
        self._starts = parts.store.add("relaxation.starts", 2)  # even, odd; zero until known

    def tighten(self, nfev: int, violations: Floats) -> None:
        elapsed = min(nfev / self._length, 1.0) if self._length else 1.0
        if self._starts[0] == 0:
            self._starts[0] = invertible(np.quantile(violations, 0.5))
        if self._needs_band:
            self._narrow_band(elapsed)
        else:
            self._push_and_pull(elapsed, violations)

    def _narrow_band(self, elapsed: float) -> None:
        """Designs can spread along an equality only while the band around it is wide."""
        for parity, decades in enumerate(DECADES):
            self._tolerance[parity::2] = self._starts[0] * (1 - elapsed) / 10 ** (decades * elapsed)

    def _push_and_pull(self, elapsed: float, violations: Floats) -> None:
        """Even subproblems become strict early, so that feasible designs turn up soon. Odd ones
        first ignore the constraints, to cross infeasible regions, then tighten from where they are.
        """
        starts = self._starts
        self._tolerance[::2] = starts[0] * max(1 - elapsed / EVEN_ARE_STRICT_AT, 0) ** POWER
        if elapsed < ODD_TIGHTEN_FROM:
            self._tolerance[1::2] = ANY_VIOLATION
            return
        if starts[1] == 0:
            starts[1] = invertible(violations.max())
        self._tolerance[1::2] = starts[1] * ((1 - elapsed) / (1 - ODD_TIGHTEN_FROM)) ** POWER
