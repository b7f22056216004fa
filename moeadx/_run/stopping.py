"""Reasons to end a run early. They go by counts of evaluations, so a seed ends at the same one."""

from __future__ import annotations

import contextlib
from typing import Protocol

import numpy as np

from moeadx._common import checks, simplex
from moeadx._core import Floats
from moeadx._search.search import Search

from . import failures

# NaN is how a function marks where it is not defined, and it may be defined on very little.
NAN_ALLOWANCE = 2000

REAL_GAIN = 5e-4  # of the front's range
LEAST_RANGE = 1e-6  # of the first designs' range; a front may be a single point
REAL_FALL = 0.99  # of the least violation, while nothing is feasible
DIRECTIONS = 64


class Rule(Protocol):
    due: int  # the count of evaluations at which to call `check`

    def check(self) -> str:
        """The reason to stop, if there is one."""


class Hopeless:
    """Every evaluation of a long stretch has failed."""

    def __init__(self, search: Search, budget: int) -> None:
        self._search, budget = search, min(budget, max(search.settings.horizon, search.nfev))
        self._shortest = min(max(budget // 5, 20), 1000)
        self._allowance = search.nfev + max(budget // 4, NAN_ALLOWANCE)
        self._begin_stretch()

    def _begin_stretch(self) -> None:
        search = self._search
        self._start, self._successes = search.nfev, search.nfev - search.n_failed
        self._stated = failures.stated(search)
        usual_gap = search.nfev // self._successes if self._successes > 0 else 0
        self.due = search.nfev + max(self._shortest, search.nfev // 4, 20 * usual_gap)

    def check(self) -> str:
        search = self._search
        length, successes = search.nfev - self._start, search.nfev - search.n_failed
        new = {k: n - self._stated.get(k, 0) for k, n in failures.stated(search).items()}
        # A constraint's value leads the search on, even where the objectives are not known.
        is_guided = search.shape is not None and search.shape.n_con > 0
        reason = ""
        if successes == self._successes and 2 * sum(new.values()) > length:
            reason = (
                f"{length:,} evaluations in a row failed, as with {max(new, key=new.__getitem__)}"
            )
        elif successes == 0 and search.nfev >= self._allowance and not is_guided:
            reason = f"{search.nfev:,} evaluations gave nothing but NaN or infinity"
        self._begin_stretch()
        if search.nfev < self._allowance:
            self.due = min(self.due, self._allowance) if successes == 0 and not new else self.due
        if reason:
            checks.warn(f"moeadx stopped early: {reason}")
        return reason and f"stopped early: {reason}"


class Patience:
    """The front has had no real gain for `patience` evaluations.

    A gain is a fall in the best weighted Chebyshev value, averaged over evenly spread weights (the
    R2 indicator). Unlike the hypervolume, that is quick with any number of objectives.
    """

    def __init__(self, search: Search, patience: int, batch_size: int) -> None:
        self._search, self._patience = search, patience
        self._step = -(-max(patience // 5, 1) // batch_size) * batch_size
        self._gained_at, self._violation = search.nfev, np.inf
        self._best: Floats | None = None  # the front at the last gain, thinned
        self._least_range = np.empty(0)
        with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):  # or count anew
            self._resume(*search.notes["patience"])
        self.due = -(-max(search.nfev, 1) // self._step) * self._step

    def _resume(self, gained_at: int, violation: float, best: object, least_range: object) -> None:
        n_obj = self._search.engine.judge.n_obj if self._search.engine else 0
        arrays = (
            np.array(best, float).reshape(-1, n_obj),
            np.array(least_range, float).reshape(n_obj),
        )
        if len(arrays[0]) and all(np.isfinite(array).all() for array in arrays):
            self._gained_at = checks.integer("patience", gained_at, 0, self._search.nfev)
            self._violation, (self._best, self._least_range) = float(violation), arrays

    def check(self) -> str:
        search, engine = self._search, self._search.engine
        self.due = (search.nfev // self._step + 1) * self._step
        if engine is None or engine.n_incumbents < search.pop_size:  # the search has yet to start
            return ""
        population, archive = engine.subproblems.rows, engine.archive
        F = np.vstack([population.F, archive.rows.F[archive.members]])
        violations = np.concatenate(
            [population.violations, archive.rows.violations[archive.members]]
        )
        if (least := float(violations.min())) == np.inf:
            return ""
        F = F / 4  # so that no range overflows
        if self._best is None:
            self._least_range = LEAST_RANGE * np.ptp(F[violations < np.inf], axis=0)
        best, gain = self._compare(F[violations == least])
        if least < REAL_FALL * self._violation or (least == 0 and gain > REAL_GAIN):
            self._gained_at, self._violation, self._best = search.nfev, least, best
            search.notes["patience"] = [
                search.nfev,
                least,
                best.tolist(),
                self._least_range.tolist(),
            ]
        if search.nfev - self._gained_at < self._patience:
            return ""
        return f"ran out of patience: no real gain in {search.nfev - self._gained_at:,} evaluations"

    def _compare(self, F: Floats) -> tuple[Floats, float]:
        """The best of F for each weight vector, and how much better they are than before."""
        both = F if self._best is None else np.vstack([F, self._best])
        weights = simplex.uniform(max(DIRECTIONS, 2 * F.shape[1]), F.shape[1]) + 0.01

        def values(scale: Floats) -> Floats:
            scaled = (both - both.min(axis=0)) / np.where(scale > 0, scale, 1.0)
            return np.array([(scaled * weight).max(axis=1) for weight in weights])

        with np.errstate(all="ignore"):
            # The range of the best designs, since the others may lie far out.
            front = both[values(np.ptp(both, axis=0)).argmin(axis=1)]
            table = values(np.maximum(np.ptp(front, axis=0), self._least_range))
            now, before = table[:, : len(F)], table[:, len(F) :]
            gain = np.mean(before.min(axis=1) - now.min(axis=1)) if before.size else np.inf
        return F[np.unique(now.argmin(axis=1))], float(gain)
