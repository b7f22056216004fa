"""When rounds take place, how long they are, and which designs are remembered."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._search.parts import Parts

from .bandit import NEAR, OTHERS, SCREEN, WIDE
from .rounds import Round, Workshop
from .standing import Indices, Standing
from .threads import one_thread

# After these numbers of designs, a round adds these shares, so the effort for each design tapers.
ROUND_TIMES, ROUND_SHARES = (100, 500, 3000), (0.08, 0.12, 0.25)
SHORTEST_ROUND, LONGEST_ROUND = 2, 2000
MOST_PICKS = 250  # of an arm in a round; their choice takes time in proportion to the square
# With surrogate="auto" a larger budget than this lengthens the rounds, up to this many times: it
# has less to gain from them, and suggests that evaluations are quick.
AMPLE_BUDGET, MOST_HASTE = 3000, 3.5

MEMORY = 2400  # designs
# When it is full: how many stay, how many of those at most for the front, and how many for being
# the first, which span the whole space.
KEPT, KEPT_FRONT, KEPT_FIRST = 1400, 1000, 100


class Planner:
    names = ("model/screen", "model/near", "model/wide")

    def __init__(self, parts: Parts) -> None:
        settings, shape = parts.settings, parts.shape
        self._rng, self._issuer, self._shop = parts.rng, parts.issuer, Workshop(parts)
        self._haste = 1.0
        if settings.algorithm.surrogate == "auto":
            self._haste = min(max(settings.horizon / AMPLE_BUDGET, 1), MOST_HASTE)
        bands = [(-np.inf, 0.0)] * shape.n_ineq + [(-settings.eq_tol, settings.eq_tol)] * shape.n_eq
        self._bands = np.reshape(bands, (-1, 2))  # within which each constraint holds
        self._credited = parts.store.add_whole("surrogates.credited", 1, 0, MEMORY)

    def plan(
        self, X: Floats, F: Floats, G: Floats, sources: NDArray[np.int32], pending: Floats, /
    ) -> tuple[Floats, Indices]:
        issued = self._issuer.next_id
        size = int(issued * self._haste * np.interp(issued, ROUND_TIMES, ROUND_SHARES))
        size = min(max(size, SHORTEST_ROUND), LONGEST_ROUND)
        with np.errstate(all="ignore"), one_thread():
            standing = self._take_stock(F, G, sources)
            counts = np.minimum(self._shop.bandit.allot(size, issued), MOST_PICKS)
            if standing.failed.all():  # there is nothing to learn from
                counts[:] = 0
            this = Round(self._shop, standing, X, pending)
            picks = {arm: this.pick(arm, int(counts[arm])) for arm in (NEAR, WIDE, SCREEN)}
        picks[OTHERS] = np.zeros((size - sum(map(len, picks.values())), X.shape[1]))
        # The arms take turns, so that the first designs of a round are a fair and spread batch.
        lengths = [len(rows) for rows in picks.values()]
        times = np.concatenate([(np.arange(length) + 0.5) / length for length in lengths])
        order = np.argsort(times, kind="stable")
        return np.concatenate(list(picks.values()))[order], np.repeat(list(picks), lengths)[order]

    def keep(self, F: Floats, G: Floats, sources: NDArray[np.int32], /) -> Indices:
        with np.errstate(all="ignore"):
            standing = self._take_stock(F, G, sources)
        rank = np.argsort(standing.order)
        rank[standing.front] = len(rank)
        rank[standing.thinned(KEPT_FRONT)] = rank[:KEPT_FIRST] = -1
        self._credited[0] = KEPT
        return np.sort(np.argsort(rank, kind="stable")[:KEPT])

    def _take_stock(self, F: Floats, G: Floats, sources: NDArray[np.int32]) -> Standing:
        """Ranks the known designs, and credits the arms with those that are new."""
        standing, new = Standing(F, G, self._bands), sources[self._credited[0] :]
        self._credited[0] = len(sources)
        if 0 < len(new) < len(sources):
            violated = standing.violation[-len(new) :] > 0 if len(standing.feasible) else None
            self._shop.bandit.learn(new, standing.last_gains(len(new), self._rng), violated)
        return standing
