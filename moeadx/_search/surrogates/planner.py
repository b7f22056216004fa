"""When rounds take place, how long they are, and when there is nothing to model yet."""

from __future__ import annotations

import time

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import ProbabilityMatching, Share
from moeadx._kriging.fit import FEWEST_KNOWN
from moeadx._model.domain import Domain
from moeadx._search import sizing
from moeadx._search.issued import Issued
from moeadx._search.parts import Parts

from .inner import InnerSearch
from .memory import Memory
from .rounds import NEAR, SCREEN, WIDE, Request, Round, RoundState
from .standing import Standing

SPREAD = 3  # the operator of a design that only explores

LEAST_SHARE, LARGEST_SHARE = 0.15, 1.0
# In a short run the other operators can reach little, so models yield only where they clearly fail.
# With surrogate="auto" and a budget above SHORT_RUN, their gains count for that much less.
WORTH, SHORT_RUN = 20.0, 1000
ALL_THEIRS = 100  # the first designs, unless the run is known to be longer than SHORT_RUN
FLOOR, RATE = 0.2, 0.1  # each search's least chance, and the weight of its newest gain
FEW_DESIGNS = 40  # up to here, every design is the best of the whole model
BLIND_DESIGNS = 60  # up to here, and ever less often after, a flat objective means exploring

# After these numbers of designs, a round adds these shares, so the effort for each design tapers.
ROUND_TIMES, ROUND_SHARES = (100, 500, 3000), (0.08, 0.12, 0.25)
LONGEST_ROUND = 600  # the choice takes time in proportion to the square
# A round is that many times as long at these budgets. A larger one has less to gain from short
# rounds, and suggests that evaluations are quick.
BUDGETS, HASTES = (100, 300, 3000, 10_000), (0.35, 1.0, 1.0, 3.5)
THOROUGH_BUDGET = 200
LONGEST_OPEN_RUN = 20_000  # designs, after which `auto` without a budget leaves its models


class Planner:
    part = "surrogates"
    names = ("model/screen", "model/near", "model/wide", "model/spread")

    def __init__(self, parts: Parts, issued: Issued) -> None:
        settings, shape, store = parts.settings, parts.shape, parts.store
        self._selection = ProbabilityMatching(store, SPREAD, None, FLOOR, RATE, part="rounds")
        self._issuer, self._archive, self._rng = parts.issuer, parts.archive, parts.rng
        self._settings, self._shape, self._issued = settings, shape, issued
        self.memory = Memory(store, settings, shape)
        self._state = RoundState(
            store, settings, shape, InnerSearch(settings, shape.n_obj, parts.domain, parts.rng)
        )
        self._is_auto = settings.algorithm.surrogate == "auto"
        self._knows_budget = self._is_auto and not settings.open_ended
        worth = max(WORTH * min(SHORT_RUN / settings.horizon, 1), 1) if self._is_auto else WORTH
        self._own = 0 if self._knows_budget and settings.horizon > SHORT_RUN else ALL_THEIRS
        self._wait, self.seconds = sizing.before_models(settings), 0.0
        # Even watching takes time, so it watches only as long as it will then propose.
        self.wakes_at, self._population = (
            max(2 * self._wait - settings.horizon, 0),
            parts.subproblems.rows,
        )
        self._has_woken = store.add_whole("rounds.has_woken", 1, 0, 1) if self.wakes_at else None
        self.share = Share(
            store, self.part, LEAST_SHARE, LARGEST_SHARE, worth=worth, wait=self._own + self._wait
        )
        # The next is the last.
        self._planned = store.add("rounds.planned", (LONGEST_ROUND, settings.variables.count))
        self._operators = store.add_whole("rounds.operators", LONGEST_ROUND, 0, SPREAD)
        self._n_planned = store.add_whole("rounds.n_planned", 1, 0, LONGEST_ROUND)
        self._next_round = store.add_whole("rounds.next", 1, 0, 2**61)  # an id, at the latest
        self._has_aside = store.add_whole("aside.any", 1, 0, 1)

    @property
    def is_asleep(self) -> bool:
        """Whether its memory has yet to hear of the run."""
        return self._has_woken is not None and not self._has_woken[0]

    def _wake(self, key: int) -> None:
        """Recalls what the engine holds, each design once, but for the one with that id."""
        assert self._has_woken is not None
        self._has_woken[0] = 1
        self._issued.answer_all()
        seen, alive = {key}, np.flatnonzero(self._population.violations < np.inf)
        for table, rows in (self._population, alive), (self._archive.rows, self._archive.members):
            by_id = dict(zip(table.ids[rows].tolist(), rows.tolist(), strict=True))
            self.memory.recall(table, [row for one, row in by_id.items() if one not in seen])
            seen.update(by_id)

    def propose(self) -> tuple[Floats, int] | None:
        issued = self._issuer.next_id
        if len(self.memory) < sizing.FIRST_DESIGNS or not (issued < self._own or self.share.is_due):
            return None
        if issued >= LONGEST_OPEN_RUN and self._is_auto and self._settings.open_ended:
            return None
        if issued >= self._next_round[0]:
            start = time.perf_counter()
            self._plan()
            self.seconds += time.perf_counter() - start
        if self._n_planned[0] == 0:
            return None
        self._n_planned[0] -= 1
        if self._n_planned[0] == 0:
            self._next_round[0] = 0
        return self._planned[self._n_planned[0]], int(self._operators[self._n_planned[0]])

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
        if self.is_asleep:
            self._wake(key)
        if violation == np.inf:
            f = np.where(np.isfinite(f), f, np.inf)
            f[0] = f[0] if np.isinf(f).any() else np.inf  # a constraint failed
        if self._has_aside[0]:
            self.memory.withdraw(x, f, g)
        self.memory.add(x, f, g, -1 if operator is None else operator)
        self._issued.answer(key)
        # Nothing can gain until the archive has a design.
        if operator is not None and operator < SPREAD and self._archive.least_violation < np.inf:
            self._selection.reward(operator, gain * gain)  # it takes the root

    def teach(self, x: Floats, f: Floats, g: Floats) -> None:
        """Takes a row that cannot be in the front."""
        self.memory.add_aside(x, f, g)
        self._has_aside[0], self._next_round[0] = 1, 0

    @property
    def is_exploring(self) -> bool:
        """Whether too little is known for the models to choose."""
        with np.errstate(all="ignore"):
            return len(self.memory) < sizing.FIRST_DESIGNS or _is_blind(
                self.memory.rows().ranked(self.memory.limits)[1]
            )

    def designs_within(self, domain: Domain, count: int) -> Floats:
        """Up to `count` designs, outside the rounds. `domain` holds variables at given values."""
        inner = InnerSearch(self._settings, self._shape.n_obj, domain, self._rng)
        found = self._planned[:0]
        while len(found) < count:
            size = min(max(int(self._length(len(found))), 1), count - len(found), LONGEST_ROUND)
            picks, _ = self._round(inner, size, found)
            if len(picks) == 0:
                picks = self._spread(inner, size, found)
            if len(picks) == 0:
                break
            found = np.vstack([found, picks])
        self._next_round[0] = 0
        return found

    def _budget(self) -> int:
        if self._knows_budget:
            return self._settings.horizon
        return min(
            max(self._issuer.next_id, BUDGETS[0]),
            self._settings.horizon,
            BUDGETS[-1 if self._is_auto else -2],
        )

    def _length(self, more: int = 0) -> float:
        issued = max(self._issuer.next_id, len(self.memory)) + more
        if self._wait:  # the rounds start anew, and not so short as at first
            issued = max(issued - self._wait, 0) + min(self._wait, ROUND_TIMES[1])
        haste = np.interp(self._budget(), BUDGETS, HASTES)
        return float(issued * haste * np.interp(issued, ROUND_TIMES, ROUND_SHARES))

    def _plan(self) -> None:
        issued, length = self._issuer.next_id, self._length()
        shortest = 1 if self._budget() <= THOROUGH_BUDGET else 2
        share = 1.0 if issued < self._own else self.share.size
        size = min(max(int(length * share), shortest), LONGEST_ROUND)
        self._next_round[0] = issued + 2 * max(int(length), shortest)
        picks, operators = self._round(self._state.inner, size, self._planned[:0])
        self._planned[: len(picks)], self._operators[: len(picks)] = picks[::-1], operators[::-1]
        self._n_planned[0] = len(picks)

    def _spread(self, inner: InnerSearch, count: int, chosen: Floats) -> Floats:
        known = self.memory.rows().X
        taken = np.vstack([known, self._issued.pending(), chosen])
        return inner.valid(self._issued.spread_among(taken, count), taken)

    def _round(self, inner: InnerSearch, size: int, chosen: Floats) -> tuple[Floats, np.ndarray]:
        """The designs in the order in which they go out, and the operator of each."""
        memory = self.memory
        if len(memory) < sizing.FIRST_DESIGNS:
            return chosen[:0], np.empty(0, int)
        with np.errstate(all="ignore"):
            first, standing = memory.rows().ranked(memory.limits)
            if _is_blind(standing) and (
                len(first) < FEWEST_KNOWN or self._rng.random() * len(first) < BLIND_DESIGNS
            ):
                picks = self._spread(inner, size, chosen)
                return picks, np.full(len(picks), SPREAD)
            self._adjust_trust(standing, memory.made_by[first])
            pending = np.vstack([self._issued.pending(), chosen])
            is_thorough = self._budget() <= THOROUGH_BUDGET and size <= 8
            request = Request(pending, size, is_thorough, int(memory.n_added[0]))
            this = Round(self._state, inner, standing, request)
            counts = self._counts(size, len(first))
            found = {arm: this.pick(arm, int(counts[arm])) for arm in (NEAR, WIDE, SCREEN)}
            if not any(map(len, found.values())) and not counts[WIDE]:
                found[WIDE] = this.pick(WIDE, size)
        # The searches take turns, so that the first designs of a round are a fair and spread batch.
        lengths = [len(rows) for rows in found.values()]
        times = np.concatenate([(np.arange(length) + 0.5) / length for length in lengths])
        order = np.argsort(times, kind="stable")
        return np.concatenate(list(found.values()))[order], np.repeat(list(found), lengths)[order]

    def _counts(self, size: int, n_known: int) -> np.ndarray:
        """Systematic sampling gives each search its chance's part of the round."""
        if n_known <= FEW_DESIGNS:
            return np.where(np.arange(SPREAD) == WIDE, size, 0)
        draws = (np.arange(size) + self._rng.random()) / size
        edges = np.nan_to_num(self._selection.probabilities[:-1]).cumsum()
        return np.bincount((draws[:, None] > edges).sum(axis=1), minlength=SPREAD)

    def _adjust_trust(self, standing: Standing, made_by: np.ndarray) -> None:
        gained = np.bincount(standing.front, minlength=len(made_by))[made_by == NEAR] > 0
        searched = ((made_by == NEAR) | (made_by == WIDE)) & (len(standing.feasible) > 0)
        self._state.trust.learn(gained, standing.violation[searched] > 0)
        self.memory.made_by[:] = -1


def _is_blind(standing: Standing) -> bool:
    """Whether some objective has shown no difference, and no constraint shows the way either."""
    known = np.isfinite(standing.known.means).sum(axis=0) >= FEWEST_KNOWN
    varies = known & (np.fmax.reduce(standing.known.means) > np.fmin.reduce(standing.known.means))
    n_obj = standing.F.shape[1]
    if len(standing.feasible) == 0 and varies[n_obj:][standing.modelled].any():
        return False
    return bool(not varies[:n_obj].any() or (known & ~varies)[:n_obj].any())
