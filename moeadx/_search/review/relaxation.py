"""How much constraint violation each subproblem tolerates as the run goes on."""

import numpy as np

from moeadx._core import Floats
from moeadx._search.parts import Parts

# Shares of the relaxed phase, as it is when the push gains nothing more.
EVEN_ARE_STRICT_AT, ODD_TIGHTEN_FROM = 0.25, 0.4
# The push goes on while its objectives fall by this share of their range over such a stretch.
REAL_GAIN, PATIENCE = 0.05, 0.3
# Then the phase may end this late, as a share of the budget.
LATEST_END = 0.9
# Tolerance falls as this power of the time left, so most time goes to small violations.
POWER = 5
ANY_VIOLATION = 1e305  # but not the infinity of a failed design
# With equalities and no Newton's method the phase is longer, and even and odd subproblems tighten
# by these decades.
STRETCH, DECADES = 2, (4, 2)


def invertible(size: float) -> float:
    return min(max(size, 1e-300), 1e300)


def constraint_weights(G: Floats) -> list[float]:
    """One over each constraint's typical violation in the first population."""
    known = (g[np.isfinite(g)] if np.isfinite(g).any() else np.ones(1) for g in G.T)
    sizes = (np.abs(g[g > 0] if (g > 0).any() else g) for g in known)
    return [float(1 / invertible(2 * np.median(size / 2) or 1.0)) for size in sizes]


class Relaxation:
    def __init__(self, parts: Parts, has_newton: bool) -> None:
        self._population, self._tolerance = parts.subproblems.rows, parts.subproblems.tolerances
        self._needs_band = parts.hides_equalities and not has_newton
        share, horizon = parts.settings.algorithm.relaxation, parts.settings.horizon
        self._longest_delay = horizon * max(LATEST_END - share, 0)
        if self._needs_band:
            share = min(STRETCH * share, LATEST_END)
        elif not parts.hides_inequalities:  # so there is no region to cross
            share, self._longest_delay = share * EVEN_ARE_STRICT_AT, 0
        self._length = horizon * share
        self._starts = parts.store.add("relaxation.starts", 2)  # even, odd; zero until known
        self._delay = parts.store.add("relaxation.delay", 1)  # of the pull, in evaluations
        self._pushed_to = parts.store.add("relaxation.pushed_to", parts.judge.n_obj, np.inf)

    def tighten(self, nfev: int, violations: Floats) -> None:
        if self._starts[0] == 0:
            self._starts[0] = invertible(np.quantile(violations, 0.5))
        if self._needs_band:
            self._narrow_band(self._elapsed(nfev))
        else:
            self._push_and_pull(nfev, violations)

    def _elapsed(self, nfev: float) -> float:
        return min(nfev / self._length, 1.0) if self._length else 1.0

    def _narrow_band(self, elapsed: float) -> None:
        """Designs can spread along an equality only while the band around it is wide."""
        for parity, decades in enumerate(DECADES):
            self._tolerance[parity::2] = self._starts[0] * (1 - elapsed) / 10 ** (decades * elapsed)

    def _push_and_pull(self, nfev: int, violations: Floats) -> None:
        """Even subproblems become strict early, so that feasible designs turn up soon. Odd ones
        first ignore the constraints, to cross infeasible regions, then tighten from where they are.
        """
        starts, left = self._starts, max(1 - self._elapsed(nfev) / EVEN_ARE_STRICT_AT, 0)
        self._tolerance[::2] = starts[0] * left**POWER
        if starts[1] == 0 and self._length and self._push_gains():
            delay = nfev + (PATIENCE - ODD_TIGHTEN_FROM) * self._length
            self._delay[0] = min(max(delay, 0), self._longest_delay)
        elapsed = self._elapsed(nfev - self._delay[0])
        if elapsed < ODD_TIGHTEN_FROM:
            self._tolerance[1::2] = ANY_VIOLATION
            return
        if starts[1] == 0:
            starts[1] = invertible(violations.max())
        self._tolerance[1::2] = starts[1] * ((1 - elapsed) / (1 - ODD_TIGHTEN_FROM)) ** POWER

    def _push_gains(self) -> bool:
        """Whether the odd subproblems have moved on since they last did."""
        F = self._population.F[1::2][self._population.violations[1::2] < np.inf] / 4
        if len(F) == 0:
            return True
        centre = (F / len(F)).sum(axis=0)
        with np.errstate(all="ignore"):
            gain = np.nansum((self._pushed_to - centre) / np.ptp(F, axis=0)) / len(centre)
        if not gain > REAL_GAIN:
            return False
        self._pushed_to[:] = centre
        return True
