"""The engine's rare, whole-population steps: tolerances, the ideal point and the scales."""

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Mating, Proposer, Scaling
from moeadx._search.noise.resampling import resampling_among
from moeadx._search.parts import Parts

from .relaxation import Relaxation, constraint_weights
from .weights import Adaptation

NEVER = 2**60
# Reviews thin out: the next comes when the run is longer by 1 / this.
REVIEW_SPACING = 6
REVIEWS_WITH_CONSTRAINTS = 50  # at least, over the budget
LONGEST_WITH_NOISE = 100  # evaluations between reviews


class Supervisor:
    def __init__(self, parts: Parts, mating: Mating, proposers: list[Proposer]) -> None:
        self._subproblems, self._archive, self._judge = (
            parts.subproblems,
            parts.archive,
            parts.judge,
        )
        self._horizon, self._constrained = parts.settings.horizon, parts.shape.n_con > 0
        has_newton = any(proposer.part == "newton" for proposer in proposers)
        self._scaling = Scaling(parts.subproblems, parts.settings.algorithm.scaling)
        self._relaxation = Relaxation(parts, has_newton)
        self._adaptation, self._resampling = (
            Adaptation(parts, mating, self._scaling),
            resampling_among(proposers),
        )

    def calibrate(self) -> None:
        """Takes the first population's measure."""
        self._scaling.calibrate()
        if self._constrained:
            self._judge.constraint_weights[:] = constraint_weights(self._subproblems.rows.G)

    def review(self, nfev: int, may_move: bool, /) -> int:
        """Returns the evaluation at which the next is due. Without `may_move`, as when a checkpoint
        is opened, every incumbent stays."""
        violation, size = self._subproblems.rows.violations, self._subproblems.size
        if violation[violation.argmin()] == np.inf:
            return nfev + size
        interval = nfev // REVIEW_SPACING
        if self._resampling is not None:
            if may_move:
                self._resampling.review(nfev)
            interval = min(interval, LONGEST_WITH_NOISE)
        if self._constrained:
            F = self._tolerated(nfev)  # the ideal point retreats when designs no longer are
            self._scaling.review(F, F.min(axis=0), nfev / size)
            interval = min(interval, self._horizon // REVIEWS_WITH_CONSTRAINTS)
        else:
            self._scaling.review(None, self._archive.best_values, nfev / size)
        if self._adaptation.active and may_move:
            self._adaptation.review(nfev)
        follows = self._scaling.needs_reviews or self._adaptation.active
        return (
            nfev + max(interval, size)
            if follows or self._constrained or self._resampling
            else NEVER
        )

    def _tolerated(self, nfev: int) -> Floats:
        """Tightens the tolerances, and returns the objectives that still count."""
        population = self._subproblems.rows
        alive = population.violations < np.inf
        self._relaxation.tighten(nfev, population.violations[alive])
        tolerated = population.violations <= self._subproblems.tolerances
        F = population.F[tolerated if tolerated.sum() > 1 else alive]
        return np.vstack([F, self._feasible_extremes()])

    def _feasible_extremes(self) -> Floats:
        F = self._archive.rows.F[self._archive.members]
        return F[F.argmin(axis=0)] if self._archive.least_violation == 0 else F[:0]
