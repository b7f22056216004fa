"""The proposer: it plans a round of designs, and hands them out one at a time."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._search.parts import Parts

from .bandit import ARMS, NEAR, OTHERS, SCREEN, WIDE
from .memory import KEPT_FRONT, Memory
from .rounds import Round, Workshop
from .standing import Standing
from .threads import one_thread

# After these numbers of designs, a round adds these shares, so the effort for each design tapers.
# The budget has no say: a longer run goes through the same rounds as a shorter one.
ROUND_TIMES, ROUND_SHARES = (100, 500, 3000), (0.08, 0.12, 0.25)
SHORTEST_ROUND, LONGEST_ROUND = 2, 1000
PENDING = 256  # of the latest ids, for which designs that are still out are believed


class Surrogates:
    names = ("model/screen", "model/near", "model/wide")

    def __init__(self, parts: Parts, start: int) -> None:
        store, n_var = parts.store, parts.settings.variables.count
        self._start, self._rng, self._issuer = start, parts.rng, parts.issuer
        self._memory, self._shop = Memory(parts, len(ARMS)), Workshop(parts)
        # The turns of this round, the next one last.
        self._queue = store.add("surrogates.queue", (LONGEST_ROUND, n_var))
        self._arms = store.add_whole("surrogates.arms", LONGEST_ROUND, 0, OTHERS)
        self._left = store.add_whole("surrogates.left", 1, 0, LONGEST_ROUND)
        self._pending = store.add("surrogates.pending", (PENDING, n_var))
        self._keys = store.add_whole("surrogates.keys", PENDING, -1, 2**60, -1)

    def propose(self) -> tuple[Floats, int] | None:
        if self._left.item() == 0:
            if len(self._memory) < self._start:
                return None
            with np.errstate(all="ignore"), one_thread():
                self._plan()
        turn = self._left[0] = self._left.item() - 1
        arm = self._arms.item(turn)
        return None if arm == OTHERS else (self._queue[turn], arm)

    def issued(self, key: int, x: Floats, /) -> None:
        self._keys[key % PENDING], self._pending[key % PENDING] = key, x

    def observe(
        self,
        key: int,
        x: Floats,
        f: Floats,
        g: Floats,
        violation: float,
        operator: int | None,
        reward: float,
        /,
    ) -> None:
        if operator is not None and self._keys.item(key % PENDING) == key:
            self._keys[key % PENDING] = -1
        if not self._memory.add(x, f, g, OTHERS if operator is None else operator):
            with np.errstate(all="ignore"):
                standing = self._take_stock()
            self._memory.forget(standing.order, len(standing.front), standing.thinned(KEPT_FRONT))

    def _take_stock(self) -> Standing:
        """Ranks the memory, and credits the arms with what has come in."""
        standing = Standing(*self._memory.tables()[1:], self._memory.bands)
        arms = self._memory.take_news()
        if 0 < len(arms) < len(self._memory):
            violated = standing.violation[-len(arms) :] > 0 if len(standing.feasible) else None
            self._shop.bandit.learn(arms, standing.last_gains(len(arms), self._rng), violated)
        return standing

    def _plan(self) -> None:
        issued, standing = self._issuer.next_id, self._take_stock()
        size = int(issued * np.interp(issued, ROUND_TIMES, ROUND_SHARES))
        size = min(max(size, SHORTEST_ROUND), LONGEST_ROUND)
        counts = self._shop.bandit.allot(size, issued)
        if standing.failed.all():  # nothing to learn from
            counts[:] = 0
        pending = self._pending[self._keys >= max(issued - PENDING, 0)]
        this = Round(self._shop, standing, self._memory.tables()[0], pending)
        picks = {arm: this.pick(arm, int(counts[arm])) for arm in (NEAR, WIDE, SCREEN)}
        picks[OTHERS] = np.zeros((size - sum(map(len, picks.values())), self._queue.shape[1]))
        # The arms take turns, so that the first designs of a round are a fair and spread batch.
        times = np.concatenate([(np.arange(len(X)) + 0.5) / len(X) for X in picks.values()])
        order = np.argsort(times, kind="stable")[::-1]
        self._queue[:size] = np.concatenate(list(picks.values()))[order]
        self._arms[:size] = np.repeat(list(picks), [len(X) for X in picks.values()])[order]
        self._left[0] = size
