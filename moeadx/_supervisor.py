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
        self._first_tolerance = store.add("supervisor.first_tolerance", 2)

    def calibrate(self, engine: Engine) -> None:
        alive = self._arrays["population.violation"] < np.inf
        scaling = self._settings.algorithm.scaling
        self._rescales[0] = scaling == "robust"
        if not alive.any():
            return
        distances = _front.offsets(self._arrays["population.f"][alive])
        ranges = self._usual[:] = _front.extent(distances)
        if scaling == "guarded" and ranges.max() / GUARDED_RATIO > ranges.min():
            self._rescales[0] = True
        if self._rescales[0]:
            self._arrays["subproblems.inverse_scale"][:] = 0.5 / np.clip(np.where(ranges > 0, ranges, 1.0), 1e-300, 1e300)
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
        interval = max(size, nfev // 8)
        if self._shape.n_con:
            self._tighten(nfev, violation)
            interval = min(interval, max(size, self._settings.horizon // 50))
        inside = violation <= arrays["subproblems.tolerance"]
        F = arrays["population.f"][inside if inside.sum() > 1 else alive]
        if self._shape.n_con and arrays["archive.least_violation"][0] == 0 and T.get("arch", 1):
            rows = arrays["archive.order"][: arrays["archive.count"][0]]
            best = arrays["archive.f"][rows]
            F = np.vstack([F, best[best.argmin(axis=0)]])
        ideal = F.min(axis=0)
        if not self._shape.n_con:
            ideal = np.minimum(ideal, arrays["archive.best"])
        arrays["subproblems.ideal"][:] = ideal
        if self._rescales[0]:
            self._rescale(F / 2 - ideal / 2, nfev / size)
        return nfev + interval if self._rescales[0] or self._shape.n_con else NEVER

    def _tighten(self, nfev, violation):
        end = self._settings.algorithm.relaxation * self._settings.horizon
        tol, first = self._arrays["subproblems.tolerance"], self._first_tolerance
        t = nfev / end if end else 1
        push, k = T.get("push", 0.4), T.get("k", 2)
        if first[0] == 0:
            first[0] = max(np.quantile(violation[violation < np.inf], 0.5), 1e-300)
        tol[:] = first[0] * max(1 - t / T.get("fast", 0.25), 0) ** 5
        if t < push:
            tol[1::k] = 1e305
        else:
            if first[1] == 0:
                first[1] = max(violation[violation < np.inf].max(), 1e-300)
            tol[1::k] = first[1] * (max(1 - t, 0) / (1 - push)) ** T.get("cp", 5)

    def _rescale(self, distances: Floats, generations: float) -> None:
        inverse = self._arrays["subproblems.inverse_scale"]
        old = 0.5 / inverse
        distances = distances[(distances <= _front.extent(distances, self._usual)).all(axis=1)]
        if len(distances) == 0:
            return
        rows = _front.worthwhile(_front.divided(distances, old), T.get("rate", 0.02))
        span = distances[rows if len(rows) > 1 else slice(None)].max(axis=0)
        if span.any():
            change = np.log(np.clip(span, 1e-300, 1e300)) - np.log(old)
            common = change.max()
            slack = np.log(1 + 3 * np.exp(-generations / T.get("gens", 100)))
            change = common + np.where(span > 0, np.clip(change - common + slack, -np.log(T.get("step", 4.0)), 0), 0)
            inverse[:] = 0.5 / np.clip(old * np.exp(np.minimum(change, 700)), 1e-300, 1e300)
