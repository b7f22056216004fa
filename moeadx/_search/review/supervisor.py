"""The engine's rare, whole-population steps: tolerances, the ideal point and the scales."""

import numpy as np

from moeadx._common import scales
from moeadx._core import Floats
from moeadx._core.engine import Mating, Proposer
from moeadx._search.noise.resampling import resampling_among
from moeadx._search.parts import Parts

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
        has_newton = any(proposer.part == "newton" for proposer in proposers)
        self._scaling, self._relaxation = Scaling(parts), Relaxation(parts, has_newton)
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

    def review(self, nfev: int, may_move: bool, /) -> int:
        """Returns the evaluation at which the next is due. Without `may_move`, as when a checkpoint
        is opened, every incumbent stays."""
        population, size = self._subproblems.rows, self._subproblems.size
        violation = population.violations
        alive = violation < np.inf
        if not alive.any():
            return nfev + size
        interval = nfev // REVIEW_SPACING
        if self._resampling is not None:
            if may_move:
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
        is_muted = self._is_rounding == 1
        if is_muted.any() and not scales.only_rounding(F)[is_muted].all():  # it was a plateau
            self._subproblems.inverse_scales[is_muted] = 1.0
            self._calibrate_scales(F)
        if self._scaling.active:
            self._scaling.follow((F / 2 - ideal / 2) * (self._is_rounding == 0), nfev / size)
        if self._adaptation.active and may_move:
            self._adaptation.review(nfev)
        follows = self._scaling.active or self._adaptation.active or is_muted.any()
        return (
            nfev + max(interval, size)
            if follows or self._constrained or self._resampling
            else NEVER
        )

    def _calibrate_scales(self, F: Floats) -> None:
        """Scaling would magnify an objective that varies only by rounding, so it gets no say."""
        is_rounding = scales.only_rounding(F)
        is_rounding &= (F[0] != F).any(axis=0) & ~is_rounding.all()
        self._is_rounding[:] = is_rounding
        self._scaling.calibrate(np.where(is_rounding, F[0], F))
        self._subproblems.inverse_scales[is_rounding] = NO_SAY

    def _feasible_extremes(self) -> Floats:
        F = self._archive.rows.F[self._archive.members]
        return F[F.argmin(axis=0)] if self._archive.least_violation == 0 else F[:0]
