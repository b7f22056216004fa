"""The engine's rare, whole-population steps: tolerances, the ideal point and the scales."""

import numpy as np

from moeadx._core import Floats
from moeadx._core.mating import Mating
from moeadx._core.proposer import Proposer
from moeadx._results import front

from .noise import resampling_among
from .parts import Parts
from .relaxation import Relaxation, constraint_weights
from .scaling import Scaling
from .weights import Adaptation

NEVER = 2**60
NO_SAY = 1e-200  # as an objective's inverse scale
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
        self._scaling, self._relaxation = Scaling(parts), Relaxation(parts)
        self._adaptation, self._resampling = Adaptation(parts, mating), resampling_among(proposers)
        self._is_rounding = parts.store.add_whole("rounding.objectives", parts.judge.n_obj, 0, 1)

    def calibrate(self) -> None:
        """Takes the first population's measure."""
        population = self._subproblems.rows
        alive = population.violations < np.inf
        if alive.any():
            self._calibrate_scales(population.F[alive])
        if self._constrained:
            self._judge.constraint_weights[:] = constraint_weights(population.G)

    def review(self, nfev: int) -> int:
        """Returns the evaluation at which the next review is due."""
        population, size = self._subproblems.rows, self._subproblems.size
        violation = population.violations
        alive = violation < np.inf
        if not alive.any():
            return nfev + size
        interval = nfev // REVIEW_SPACING
        if self._resampling is not None:
            self._resampling.review(nfev)
            alive, interval = violation < np.inf, min(interval, LONGEST_WITH_NOISE)
        if self._constrained:
            self._relaxation.tighten(nfev, violation[alive])
            interval = min(interval, self._horizon // REVIEWS_WITH_CONSTRAINTS)
            tolerated = violation <= self._subproblems.tolerances
            F = population.F[tolerated if tolerated.sum() > 1 else alive]
            F = np.vstack([F, self._feasible_extremes()])
            ideal = F.min(axis=0)  # it retreats when designs are no longer tolerated
        else:
            F = population.F[alive]
            ideal = np.minimum(F.min(axis=0), self._archive.best_values)
        self._subproblems.ideal_point[:] = ideal
        if self._scaling.active:
            self._follow_scales(F, ideal, nfev / size)
        if self._adaptation.active:
            self._adaptation.review(nfev)
        elif not (self._scaling.active or self._constrained or self._resampling):
            return NEVER
        return nfev + max(interval, size)

    def _calibrate_scales(self, F: Floats) -> None:
        """Scaling would magnify an objective that varies only by rounding, so it gets no say."""
        is_rounding = front.only_rounding(F)
        is_rounding &= (F[0] != F).any(axis=0) & ~is_rounding.all()
        self._is_rounding[:] = is_rounding
        self._scaling.calibrate(np.where(is_rounding, F[0], F))
        self._subproblems.inverse_scales[is_rounding] = NO_SAY

    def _follow_scales(self, F: Floats, ideal: Floats, generations: float) -> None:
        distances = F / 2 - ideal / 2
        if self._is_rounding.any():
            if not front.only_rounding(F)[self._is_rounding == 1].all():  # it was a plateau
                self._calibrate_scales(F)
            distances[:, self._is_rounding == 1] = 0.0
        self._scaling.follow(distances, generations)

    def _feasible_extremes(self) -> Floats:
        F = self._archive.rows.F[self._archive.members]
        return F[F.argmin(axis=0)] if self._archive.least_violation == 0 else F[:0]
