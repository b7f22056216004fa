"""The search's rare, whole-population decisions: scales, and how much violation to tolerate."""

import os

import numpy as np

from . import _front
from ._checks import Floats
from ._core.engine import Engine
from ._core.store import Store
from ._settings import Settings, Shape

NEVER = 2**60
# scaling="guarded" steps in when the first population's ranges differ by more than this.
GUARDED_RATIO = 300
T = {}

class Supervisor:
    def __init__(self, store: Store, settings: Settings, shape: Shape, warm_designs: int) -> None:
        self.warm_designs = warm_designs
        self._arrays, self._settings, self._shape = store.arrays, settings, shape
        self._usual = store.add("supervisor.usual", shape.n_obj)
        self._rescales = store.add("supervisor.rescales", 1)
        self._first_tolerance = store.add("supervisor.first_tolerance", 1)

    def calibrate(self, engine: Engine) -> None:
        alive = self._arrays["population.violation"] < np.inf
        scaling = self._settings.algorithm.scaling
        self._rescales[0] = scaling == "robust"
        if not alive.any():
            return
        distances = _front.offsets(self._arrays["population.f"][alive])
        self._usual[:] = _front.extent(distances, 0.5)
        ranges = _front.extent(distances, 1.0)
        if scaling == "guarded" and ranges.max() / GUARDED_RATIO > ranges.min():
            self._rescales[0] = True
        for k, values in enumerate(self._arrays["population.g"][alive].T):
            sizes = np.abs(values[values > 0] if (values > 0).any() else values)
            self._arrays["engine.constraint_weights"][k] = 1 / np.clip(np.median(sizes) or 1, 1e-300, 1e300)

    def review(self, engine: Engine) -> int:
        arrays = self._arrays
        nfev, size = int(arrays["engine.evaluations"][0]), len(arrays["population.f"])
        violation = arrays["population.violation"]
        alive = violation < np.inf
        if not alive.any():
            return nfev + size
        engine.archive.settle_now()
        front = arrays["archive.f"][arrays["archive.order"][: arrays["archive.count"][0]]]
        interval = max(size, nfev // 16)
        known = front
        if self._shape.n_con:
            self._tighten(nfev, violation[alive])
            interval = min(interval, max(size, self._settings.horizon // 100))
            inside = violation <= arrays["subproblems.tolerance"][0]
            known = np.vstack([front, arrays["population.f"][inside if inside.any() else alive]])
            if arrays["archive.least_violation"][0] > 0:
                front = known[_front.nondominated(known)]
        arrays["subproblems.ideal"][:] = known.min(axis=0)
        if self._rescales[0]:
            self._rescale(front, arrays["population.f"][alive])
        return nfev + interval if self._rescales[0] or self._shape.n_con else NEVER

    def _tighten(self, nfev, violation):
        pass

    def _rescale(self, front: Floats, population: Floats) -> None:
        span = _front.extent(_front.offsets(front), T.get("q", 0.9), self._usual)
        if not span.all():
            span = _front.extent(_front.offsets(population), 0.9, self._usual)
        scale = self._arrays["subproblems.inverse_scale"]
        if span.all():
            scale[:] = 0.5 / np.clip(span, 1e-300, 1e300)
        self._arrays["subproblems.margin"][0] = T.get("margin", 0.0)
