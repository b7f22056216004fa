"""How the known designs stand to each other, in units that suit the front."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import front, scales
from moeadx._core import Floats
from moeadx._core.engine import PENALTY_GAP, extent, leads
from moeadx._core.kinds import Formula
from moeadx._kriging.observations import Indices, Observations
from moeadx._model.settings import Settings, Shape

# A design that gives up 1 / this for each unit it gains does not stretch the units.
WORTHWHILE_RATE = 0.002
LEAST_VIOLATING = 5  # designs that set the units while none is feasible
WITHOUT_VALUES = 0.1  # how far behind the front a design without objectives counts
FAR = 1e12  # in those units; squares of it stay finite
LEADERS = 40  # of the front, from which the others' depth is measured
FIRST_DESIGNS = 6  # they show the usual size of the values, before the search crowds at the least
SURE_PENALTY = 1e6  # times the usual size: no trade-off explains such a value


class Limits(NamedTuple):
    """Each constraint holds within its row of `bands`. Those that are not `modelled` follow from
    another output: the far side of its band, or the `ceilings` of the objectives."""

    bands: Floats
    modelled: NDArray[np.bool_]
    ceilings: Floats
    known: dict[
        int, tuple[Formula, float, float]
    ]  # by column of F and G: with a factor and a shift


def limits_of(settings: Settings, shape: Shape) -> Limits:
    outputs, signs = settings.outputs.sized(*shape), settings.signs(shape.n_obj)
    bands = [(-np.inf, 0.0)] * shape.n_ineq + [(-settings.eq_tol, settings.eq_tol)] * shape.n_eq
    found = Limits(
        np.reshape(bands, (-1, 2)), np.ones(shape.n_con, bool), signs * signs * np.inf, {}
    )
    for column, (name, relation, bound) in outputs.columns.items():
        low, high = outputs.limits[name]
        if name in outputs.objectives:
            k = outputs.objectives.index(name)
            if relation == ("<=" if signs[k] > 0 else ">="):
                found.ceilings[k], found.modelled[column] = signs[k] * bound, False
        elif relation != "==" and low is not None and high is not None:
            found.bands[column, 0], found.modelled[column] = low - high, relation == "<="
    if outputs.formulas is not None:
        for k, name, factor, shift in outputs.in_engine(signs):
            if name in outputs.known:
                found.known[k] = outputs.formulas.compiled(name), factor, shift
    return found


def _ranked_size(sizes: Floats, share: float, most: int) -> float:
    """Among those above zero, the one at this share of their ranks, or at rank `most`."""
    sizes = sizes[sizes > 0]
    at = min(int(share * len(sizes)), most)
    return float(np.partition(sizes, at)[at]) if len(sizes) else 0.0


def _penalised(F: Floats) -> NDArray[np.bool_]:
    """The rows with a value that stands for "no good". One that buys something is a real one."""
    distances = scales.offsets(F)
    usual = np.array([_ranked_size(d, 0.25, 2) for d in distances[:FIRST_DESIGNS].T])
    nadir = extent(distances, np.where(usual, usual, np.inf))
    is_far = distances > nadir
    if is_far.any():
        best = distances[front.nondominated(F)]
        dearest = np.where(best / SURE_PENALTY < np.maximum(nadir, usual), best, 0).max(axis=0)
        is_far &= (dearest <= nadir) | (distances / PENALTY_GAP > dearest)
    return np.asarray(is_far.any(axis=1))


class Standing:
    """`F` is scaled so that the front spans 0 to 1, and `G` by its median size; NaN is unknown.
    `known` has both, and `bands`, `ceilings`, `formulas` and the user's `zeros` share its units.

    `order` has the front first, then the designs behind it or outside the constraints, nearest
    first, and then those aside. While nothing is feasible, the front is the least violating design.
    """

    def __init__(
        self,
        known: Observations,
        failed: NDArray[np.bool_],
        aside: NDArray[np.bool_],
        limits: Limits,
    ) -> None:
        n_obj = len(limits.ceilings)
        F, G = known.means[:, :n_obj], known.means[:, n_obj:]
        units = np.array([_ranked_size(g, 0.5, len(g)) or 1.0 for g in np.abs(G).T])
        self.G, self.bands = np.clip(G / units, -FAR, FAR), limits.bands / units[:, None]
        self.excess = np.maximum(self.bands[:, 0] - self.G, self.G - self.bands[:, 1])
        self.modelled, self.aside = limits.modelled, aside
        self.violation = np.maximum(self.excess, 0).sum(axis=1)
        self.has_values = np.asarray(np.isfinite(F).all(axis=1))
        penalised = np.zeros(len(F), bool)
        if self.has_values.any():
            penalised[self.has_values] = _penalised(F[self.has_values])
        self.has_values &= ~penalised
        # A violated constraint is reason enough for objectives to be missing.
        self.failed = (failed | penalised) & ~(self.violation > 0)
        is_unknown = np.isnan(self.violation) | (~self.has_values & (self.violation == 0))
        self.violation[is_unknown | aside] = np.inf
        self.feasible = np.flatnonzero(self.violation == 0)
        self.order = np.lexsort([self.failed, self.violation])
        self.front = self.order[:1]
        if len(self.feasible):
            self.front = self.feasible[front.nondominated(F[self.feasible])]
        F = np.where(penalised[:, None], np.nan, F / 4)  # quarters cannot overflow
        low, span = self._frame(F)
        self.F, self.zeros = (np.clip((f - low) / span, -FAR, FAR) for f in (F, 0))
        self.ceilings = np.maximum((limits.ceilings / 4 - low) / span, -FAR)
        origins, sizes = np.r_[low, 0 * units], np.r_[span, units / 4]
        self.formulas = {
            k: (formula, factor / 4 / sizes[k], (shift / 4 - origins[k]) / sizes[k])
            for k, (formula, factor, shift) in limits.known.items()
        }
        scatters = np.minimum(known.scatters / np.r_[4 * span, units], FAR)
        self.known = Observations(known.X, np.hstack([self.F, self.G]), known.counts, scatters)
        if len(self.feasible):
            behind = self.violation.copy()
            ahead = leads(self.F[self.thinned(LEADERS)], self.F[self.has_values])
            behind[self.has_values] -= np.minimum(ahead, 0)
            behind[~self.has_values] += WITHOUT_VALUES
            behind[self.front] = -1
            self.order = np.lexsort([self.failed, behind])

    def _frame(self, F: Floats) -> tuple[Floats, Floats]:
        """The front's least values, and its spans."""
        known = self.order[self.has_values[self.order]]
        if len(known) == 0:
            low = np.nan_to_num(np.fmin.reduce(F))
            span = np.fmax.reduce(F) - low
            return low, np.where(span > 0, span, 1.0)
        useful = F[self.front if len(self.feasible) else known[:LEAST_VIOLATING]]
        if self.aside[known[0]]:
            useful = F[known][front.nondominated(F[known])]
        for _ in range(3):  # strays must not set the units in which they are judged
            offsets = useful - useful.min(axis=0)
            rows = front.worthwhile(scales.divided(offsets, offsets.max(axis=0)), WORTHWHILE_RATE)
            if len(rows) in (1, len(useful)):
                break
            useful = useful[rows]
        low = useful.min(axis=0)
        # A front of a few designs may be far narrower than the differences that matter.
        least = [_ranked_size(offsets, 0.25, 4) or 1.0 for offsets in np.abs(F[known] - low).T]
        return low, np.maximum(useful.max(axis=0) - low, least)

    def thinned(self, limit: int) -> Indices:
        """At most `limit` members, from all over the front."""
        if len(self.front) <= limit:
            return self.front
        return self.front[front.nondominated(self.F[self.front], limit)]
