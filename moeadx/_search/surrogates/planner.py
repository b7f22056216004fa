"""When rounds take place, how long they are, and which designs are remembered."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import ProbabilityMatching, Share
from moeadx._search.parts import Parts
from moeadx._search.threads import one_thread

from .landscape import FEWEST_KNOWN
from .rounds import NEAR, SCREEN, WIDE, Round, RoundState
from .standing import Indices, Standing

LEAST_SHARE, LARGEST_SHARE = 0.15, 1.0
# In a short run the other operators can reach little, so models yield only where they clearly fail.
# With surrogate="auto" and a budget above SHORT_RUN, their gains count for that much less.
WORTH, SHORT_RUN = 20.0, 1000
FLOOR, RATE = 0.2, 0.1  # each search's least chance, and the weight of its newest gain

# After these numbers of designs, a round adds these shares, so the effort for each design tapers.
ROUND_TIMES, ROUND_SHARES = (100, 500, 3000), (0.08, 0.12, 0.25)
SHORTEST_ROUND, LONGEST_ROUND = 2, 600  # the choice takes time in proportion to the square
# With surrogate="auto" a larger budget than this lengthens the rounds, up to this many times: it
# has less to gain from them, and suggests that evaluations are quick.
AMPLE_BUDGET, MOST_HASTE = 3000, 3.5

PENDING = 1024  # of the latest ids, for which the designs that are still out are kept
MEMORY = 2400  # designs
# When it is full: how many stay, how many of those at most for the front, and how many for being
# the first, which span the whole space.
KEPT, KEPT_FRONT, KEPT_FIRST = 1400, 1000, 100


class Planner:
    part = "surrogates"
    names = ("model/screen", "model/near", "model/wide")

    def __init__(self, parts: Parts, start: int) -> None:
        """The first round takes place once `start` designs are known."""
        settings, shape, store = parts.settings, parts.shape, parts.store
        self._selection = ProbabilityMatching(store, 3, None, FLOOR, RATE, part="rounds")
        self._issuer, self._archive, self._rng = parts.issuer, parts.archive, parts.rng
        self._state, self._start, self._haste = RoundState(parts), start, 1.0
        worth = WORTH
        if settings.algorithm.surrogate == "auto":
            worth = max(WORTH * min(SHORT_RUN / settings.horizon, 1), 1)
            self._haste = min(max(settings.horizon / AMPLE_BUDGET, 1), MOST_HASTE)
        self.share = Share(store, self.part, LEAST_SHARE, LARGEST_SHARE, worth=worth)
        bands = [(-np.inf, 0.0)] * shape.n_ineq + [(-settings.eq_tol, settings.eq_tol)] * shape.n_eq
        self._bands = np.reshape(bands, (-1, 2))  # within which each constraint holds
        n_var = settings.variables.count
        widths = {"x": n_var, "f": parts.judge.n_obj, "g": shape.n_con}
        self._known = [store.add(f"surrogates.{k}", (MEMORY, n)) for k, n in widths.items()]
        self._n_known = store.add_whole("surrogates.n_known", 1, 0, MEMORY)
        # The search that made each known design, if that was since the last round.
        self._new_by = store.add_whole("rounds.new_by", MEMORY, -1, WIDE, -1)
        self._planned = store.add("rounds.planned", (LONGEST_ROUND, n_var))  # the next is the last
        self._operators = store.add_whole("rounds.operators", LONGEST_ROUND, 0, WIDE)
        self._n_planned = store.add_whole("rounds.n_planned", 1, 0, LONGEST_ROUND)
        self._next_round = store.add_whole("rounds.next", 1, 0, 2**61)  # an id, at the latest
        self._pending = store.add("rounds.pending", (PENDING, n_var))
        self._pending_ids = store.add_whole("rounds.pending_ids", PENDING, -1, 2**61, -1)

    def propose(self) -> tuple[Floats, int] | None:
        if not self.share.is_due or self._n_known[0] < self._start:
            return None
        if self._issuer.next_id >= self._next_round[0]:
            self._plan()
        if self._n_planned[0] == 0:
            return None
        self._n_planned[0] -= 1
        if self._n_planned[0] == 0:
            self._next_round[0] = 0
        return self._planned[self._n_planned[0]], int(self._operators[self._n_planned[0]])

    def issued(self, key: int, x: Floats, /) -> None:
        self._pending[key % PENDING], self._pending_ids[key % PENDING] = x, key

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
        if self._n_known[0] == MEMORY:
            self._forget()
        row, (X, F, G) = self._n_known[0], self._known
        X[row], F[row], G[row], self._n_known[0] = x, f, g, row + 1
        self._new_by[row] = -1 if operator is None else operator
        if self._pending_ids[key % PENDING] == key:
            self._pending_ids[key % PENDING] = -1
        if operator is not None and self._archive.least_violation < np.inf:  # or nothing can gain
            self._selection.reward(operator, gain * gain)  # it takes the root

    def _tables(self) -> list[Floats]:
        return [table[: self._n_known[0]] for table in self._known]

    def _plan(self) -> None:
        issued = self._issuer.next_id
        length = issued * self._haste * np.interp(issued, ROUND_TIMES, ROUND_SHARES)
        size = min(max(int(length * self.share.size), SHORTEST_ROUND), LONGEST_ROUND)
        self._next_round[0] = issued + 2 * max(int(length), SHORTEST_ROUND)
        # Systematic sampling gives each search its chance's part of the round.
        draws = (np.arange(size) + self._rng.random()) / size
        edges = np.nan_to_num(self._selection.probabilities[:-1]).cumsum()
        counts = np.bincount((draws[:, None] > edges).sum(axis=1), minlength=len(self.names))
        pending = self._pending[self._pending_ids >= max(issued - PENDING, 0)]
        with np.errstate(all="ignore"), one_thread():
            X, F, G = self._tables()
            (rows, values), n_obj = _averaged(X, np.hstack([F, G])), F.shape[1]
            X, standing = X[rows], Standing(values[:, :n_obj], values[:, n_obj:], self._bands)
            self._adjust_trust(standing, self._new_by[rows])
            if standing.failed.all() or len(X) < FEWEST_KNOWN:  # there is nothing to learn from
                counts[:] = 0
            this = Round(self._state, standing, X, pending)
            picks = {arm: this.pick(arm, int(counts[arm])) for arm in (NEAR, WIDE, SCREEN)}
        # The searches take turns, so that the first designs of a round are a fair and spread batch.
        lengths = [len(rows) for rows in picks.values()]
        times = np.concatenate([(np.arange(length) + 0.5) / length for length in lengths])
        order, end = np.argsort(times, kind="stable")[::-1], sum(lengths)
        self._planned[:end] = np.concatenate(list(picks.values()))[order]
        self._operators[:end] = np.repeat(list(picks), lengths)[order]
        self._n_planned[0] = end

    def _adjust_trust(self, standing: Standing, new_by: NDArray[np.int64]) -> None:
        gained = np.isin(np.flatnonzero(new_by == NEAR), standing.front)
        searched = np.isin(new_by, [NEAR, WIDE]) & (len(standing.feasible) > 0)
        self._state.trust.learn(gained, standing.violation[searched] > 0)
        self._new_by[:] = -1

    def _forget(self) -> None:
        tables = self._tables()
        with np.errstate(all="ignore"):
            standing = Standing(tables[1], tables[2], self._bands)
        rank = np.argsort(standing.order)
        rank[standing.front] = len(rank)
        rank[standing.thinned(KEPT_FRONT)] = rank[:KEPT_FIRST] = -1
        rows = np.sort(np.argsort(rank, kind="stable")[:KEPT])
        for table in *tables, self._new_by:
            table[:KEPT] = table[rows]
        self._n_known[0] = KEPT


def _averaged(X: Floats, values: Floats) -> tuple[Indices, Floats]:
    """Each design's first row, and the mean of its values: the best would be a lucky one."""
    keys = (X + 0.0).view(f"V{X.itemsize * X.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) == len(X):
        return np.arange(len(X)), values
    sums, counts = np.zeros((2, len(first), values.shape[1]))
    np.add.at(sums, which, np.where(np.isfinite(values), values, 0))
    np.add.at(counts, which, np.isfinite(values))
    return np.sort(first), (sums / counts)[np.argsort(first)]
