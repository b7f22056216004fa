"""Noisy functions: which designs are evaluated again, and which have been measured well enough.

It is successive halving. A design's *rung* is the base-2 logarithm of its number of evaluations.
Each rung has an equal share of the repeats, and spends it on doubling the evaluations of those of
its designs that lead in some direction.
"""

import math
from collections.abc import Iterable
from functools import reduce

import numpy as np

from moeadx._common import scales
from moeadx._core import Floats
from moeadx._core.engine import Proposer, Share, extent, tchebycheff
from moeadx._core.proposers import Bridge
from moeadx._search.parts import Parts
from moeadx._search.sizing import can_model

from .samples import CAPACITY, LARGEST_COUNT, Indices, Samples

REPEAT_SHARE = 0.5  # of the evaluations, at most
PRECISION = 0.005  # a standard error of this share of the front's extent is small enough
CAUTION = 1.0  # standard errors by which an incumbent's rivals are made worse
DIRECTIONS = 24  # drawn for each rung in a review
LEAST_AUGMENTATION = 0.02  # so that luck in one objective does not make a poor design a leader
LEAST_WEIGHT = 1e-4
MOST_RUNGS = 20
# Models learn more from a new design than from a repeat, until the designs are this many.
LEFT_TO_MODELS = 500
# Their estimates beat a design's own mean, until their memory has kept the luckiest of this many.
SMOOTHED_UNTIL = 5000
FEW_REPEATS = 0.2  # as a share of the evaluations: too few to judge the designs by


class Resampling:
    part, names = "noise", ("repeat",)

    def __init__(self, parts: Parts) -> None:
        store = parts.store
        self._wait = LEFT_TO_MODELS * (parts.issued is not None and can_model(parts.shape))
        # A repeat has no gain.
        self.share = Share(store, self.part, REPEAT_SHARE, REPEAT_SHARE, wait=self._wait)
        self.samples, self._subproblems, self._rng = Samples(parts), parts.subproblems, parts.rng
        self._n_var = parts.issuer.codec.n_var
        self._multiplies = parts.settings.algorithm.scalarization in ("tchebycheff", "weighted-sum")
        self._augmentation = max(parts.settings.algorithm.augmentation, LEAST_AUGMENTATION)
        self._wanted = store.add_whole("noise.wanted", CAPACITY, 0, LARGEST_COUNT)
        self._unsent = store.add_whole("noise.unsent", CAPACITY, 0, 2**MOST_RUNGS)
        self._credits = store.add("noise.credits", MOST_RUNGS)
        self._top_rung = store.add_whole("noise.top_rung", 1, 1, MOST_RUNGS, 1)
        self._reviewed_at = store.add("noise.reviewed_at", 1)

    def propose(self) -> tuple[Floats, int] | None:
        row = self._unsent.argmax()
        if self._unsent[row] == 0:
            return None
        self._unsent[row] -= 1
        return self.samples.means.X[row, : self._n_var], 0

    def observe(
        self,
        key: int,
        x: Floats,
        f: Floats,
        g: Floats,
        violation: float,
        operator: int | None,
        gain: float,
        /,
    ) -> None:
        if violation < np.inf:
            if np.count_nonzero(self.samples.counts) == CAPACITY:
                self._make_room()
            self.samples.add(key, x, f, g)

    @property
    def needs_models(self) -> bool:
        """Whether they know the front better than the repeats do."""
        counts = self.samples.counts
        if counts.sum() <= LEFT_TO_MODELS and not self._wanted.any():
            return True
        if 0 < self._wait < self._reviewed_at[0] <= SMOOTHED_UNTIL:
            return True
        return bool(np.count_nonzero(counts) > (1 - FEW_REPEATS) * counts.sum())

    def trusted(self, limit: int | None = None) -> Indices:
        """The front of the designs on the two highest rungs."""
        top = min(2 ** int(self._top_rung[0]), int(self.samples.counts.max()))
        return self.samples.best(max(2 ** (top.bit_length() - 2), 2), limit)

    def _make_room(self) -> None:
        """Keeps the front, the incumbents, and the newest designs of each rung."""
        means, rungs = self.samples.means, np.frexp(self.samples.counts)[1]
        order = np.lexsort([-means.ids, rungs])
        ages = np.empty(CAPACITY, np.intp)
        ages[order] = np.arange(CAPACITY) - np.searchsorted(rungs[order], rungs[order])
        ages[np.isin(means.ids, self._subproblems.rows.ids)] = -1
        ages[self.trusted(CAPACITY // 4)] = -2
        oldest = np.argsort(ages, kind="stable")[3 * CAPACITY // 4 :]
        self.samples.forget(oldest)
        self._wanted[oldest] = self._unsent[oldest] = 0

    def review(self, nfev: int) -> None:
        means, deviations = self.samples.judged(), self.samples.deviations()
        if not self.samples.counts.any():
            return
        with np.errstate(all="ignore"):
            self._seat_incumbents(deviations)
            population = self._subproblems.rows
            F = population.F[population.violations < np.inf]
            ideal, span = F.min(axis=0), extent(scales.offsets(F))
            noise = scales.divided(deviations[: len(span)] / 2, span).max()
            enough = min(math.sqrt(nfev) / 2, (noise / PRECISION) ** 2)
            top = self._top_rung[0] = min(int(math.log2(max(enough, 2))), MOST_RUNGS)
            income = self.share.size * max(nfev - max(self._reviewed_at[0], self._wait), 0) / top
            self._reviewed_at[0] = nfev
            scaled = scales.divided(means.F / 2 - ideal / 2, span)
            scaled = (scaled + self._augmentation * scaled.sum(axis=1, keepdims=True)).T.copy()
            for rung in range(top):
                self._credits[rung] = min(self._credits[rung], 2 ** (rung + 1)) + income
                self._promote(rung, scaled)

    def _seat_incumbents(self, deviations: Floats) -> None:
        """The engine goes by single values, so luck unseats designs that are known to be good."""
        subproblems, rows = self._subproblems, self.samples.at_least(1)
        F, violations = self.samples.cautious(rows, CAUTION * deviations)
        weights = np.maximum(subproblems.weights, LEAST_WEIGHT)
        factors = weights if self._multiplies else 1 / weights
        seats, chosen = self._rng.permutation(subproblems.size)[: len(rows)], []
        frame = subproblems.ideal_point, subproblems.inverse_scales, self._augmentation
        for j, values in zip(seats, tchebycheff(F, factors[seats], *frame), strict=True):
            values[violations > subproblems.tolerances[j]] = np.inf
            best = values.argmin() if values.min() < np.inf else violations.argmin()
            violations[best] = np.inf
            chosen.append(rows[best])
        subproblems.rows.assign(seats, self.samples.means, chosen)

    def _promote(self, rung: int, scaled: Floats) -> None:
        """`scaled` has a line for each objective."""
        counts, goal = self.samples.counts, 2 ** (rung + 1)
        rows = self.samples.at_least(max(3 * goal // 8, 1))  # a few evaluations may fail
        if len(rows) == 0 or self._credits[rung] < goal // 2:
            return
        violations = self.samples.means.violations[rows]
        rows = rows[violations == violations.min()]
        # Shifts, unlike weights, also work for designs beyond the ideal point.
        shifts = self._rng.dirichlet(np.ones(len(scaled)), DIRECTIONS)
        values = reduce(np.maximum, map(np.add.outer, -shifts.T, scaled[:, rows]))
        for row in rows[values.argmin(axis=1)].tolist():
            missing = goal - max(counts[row], self._wanted[row])
            if 0 < missing <= self._credits[rung]:
                self._credits[rung] -= missing
                self._wanted[row], self._unsent[row] = goal, self._unsent[row] + missing


def build(parts: Parts) -> Proposer | None:
    if not parts.settings.noisy:
        return None
    return Bridge(parts.issuer, parts.judge, Resampling(parts), repeats=True)


def resampling_among(proposers: Iterable[Proposer]) -> Resampling | None:
    scripts = (proposer.script for proposer in proposers if isinstance(proposer, Bridge))
    return next((script for script in scripts if isinstance(script, Resampling)), None)
