"""The engine's rare, whole-population steps: tolerances, the ideal point and the scales."""

import numpy as np

from moeadx._core import Floats
from moeadx._core.store import Store
from moeadx._model.settings import Settings, Shape

from .relaxation import Relaxation, constraint_weights
from .scaling import Scaling

NEVER = 2**60
# Reviews thin out: the next comes when the run is longer by 1 / this.
REVIEW_SPACING = 6
REVIEWS_WITH_CONSTRAINTS = 50  # at least, over the budget


class Supervisor:
    def __init__(self, store: Store, settings: Settings, shape: Shape, warm_designs: int) -> None:
        self.warm_designs = warm_designs
        self._arrays, self._horizon = store.arrays, settings.horizon
        self._constrained = shape.n_con > 0
        self._scaling = Scaling(store, settings.algorithm.scaling, shape.n_obj)
        self._relaxation = Relaxation(
            store, settings.algorithm.relaxation, settings.horizon, shape.n_eq > 0
        )

    def calibrate(self) -> None:
        """Takes the first population's measure."""
        arrays = self._arrays
        alive = arrays["population.violation"] < np.inf
        if alive.any():
            self._scaling.calibrate(arrays["population.f"][alive])
            arrays["engine.constraint_weights"][:] = constraint_weights(
                arrays["population.g"][alive]
            )

    def review(self, nfev: int) -> int:
        """Returns the evaluation at which the next review is due."""
        arrays = self._arrays
        violation, size = arrays["population.violation"], len(arrays["population.f"])
        alive = violation < np.inf
        if not alive.any():
            return nfev + size
        interval = nfev // REVIEW_SPACING
        if self._constrained:
            self._relaxation.tighten(nfev, violation[alive])
            interval = min(interval, self._horizon // REVIEWS_WITH_CONSTRAINTS)
            tolerated = violation <= arrays["subproblems.tolerance"]
            F = arrays["population.f"][tolerated if tolerated.sum() > 1 else alive]
            F = np.vstack([F, self._feasible_extremes()])
            ideal = F.min(axis=0)  # it retreats when designs are no longer tolerated
        else:
            F = arrays["population.f"][alive]
            ideal = np.minimum(F.min(axis=0), arrays["archive.best"])
        arrays["subproblems.ideal"][:] = ideal
        if self._scaling.active:
            self._scaling.follow(F / 2 - ideal / 2, nfev / size)
        return nfev + max(interval, size) if self._scaling.active or self._constrained else NEVER

    def _feasible_extremes(self) -> Floats:
        arrays = self._arrays
        F: Floats = arrays["archive.f"][arrays["archive.order"][: arrays["archive.count"][0]]]
        return F[F.argmin(axis=0)] if arrays["archive.least_violation"][0] == 0 else F[:0]
