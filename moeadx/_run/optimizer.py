"""The ask/tell interface."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx import algorithms
from moeadx._common import checks
from moeadx._common.files import file_path
from moeadx._core import Floats
from moeadx._model.domain import Rules
from moeadx._model.settings import Settings
from moeadx._results.result import Result
from moeadx._search.pending import Pending
from moeadx._search.search import Proposals, Search
from moeadx._search.snapshot import snapshot
from moeadx.algorithms._options import Algorithm


@dataclass(frozen=True, eq=False)
class Batch:
    """Designs to evaluate: `X` (k, n_var), and the `ids` (k,) to tell their values under."""

    X: Floats
    ids: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.ids)


class Optimizer:
    """A search that the caller drives: `ask` for designs, evaluate them, `tell` their values.

    The keywords are those of `minimize`. `max_evals` only tells the search what budget to plan
    for; the caller decides when to stop. Threads may share one optimizer.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        n_obj: int | None = None,
        algorithm: str | Algorithm = "auto",
        pop_size: int | None = None,
        max_evals: int | None = None,
        rng: Any = None,
        n_ineq: int = 0,
        n_eq: int = 0,
        eq_tol: float = 1e-4,
        constraints: Any = (),
        repair: Callable[[Floats], Any] | None = None,
        allowed: Callable[[Any], object] | None = None,
        maximize: Any = False,
        integrality: Any = None,
        x0: Any = None,
        f0: Any = None,
        g0: Any = None,
        side_data: bool = False,
        noisy: bool = False,
    ) -> None:
        settings = Settings.read(
            bounds,
            integrality=integrality,
            algorithm=algorithm,
            pop_size=pop_size,
            max_evals=max_evals,
            n_obj=n_obj,
            n_ineq=n_ineq,
            n_eq=n_eq,
            eq_tol=eq_tol,
            maximize=maximize,
            side_data=side_data,
            noisy=noisy,
        )
        search = Search.start(settings, Rules(constraints, repair, allowed), rng, x0, f0, g0)
        self._adopt(search, search.no_proposals())

    def _adopt(self, search: Search, pending: Proposals) -> None:
        self._search, self._pending = search, Pending(search, pending)
        self._lock, self._busy = threading.RLock(), False

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Other threads wait their turn; a call from within a call is refused."""
        with self._lock:
            if self._busy:
                raise RuntimeError(
                    "an Optimizer cannot be used from its own repair, constraint or operator"
                )
            self._busy = True
            try:
                yield
            finally:
                self._busy = False

    def _batch(self, proposals: Proposals) -> Batch:
        return Batch(self._search.unpadded(proposals[0]), proposals[1]["id"].copy())

    def ask(self, count: int = 1) -> Batch:
        """`count` new designs; fewer only when a discrete space has no more."""
        count = checks.integer("count", count, 0, checks.MAX_BATCH)
        checks.memory(24 * count * self._search.codec.width, f"count={count:,}")
        with self._alone():
            proposals = self._search.propose(count)
            self._pending.add(proposals)
            return self._batch(proposals)

    def tell(self, ids: Any, F: Any, G: Any = None, *, data: Any = None) -> None:
        """Reports the objectives `F` (k, n_obj) and constraints `G` (k, n_con) of asked designs.

        Any order and any subset will do. NaN marks a failed design. A refused call changes nothing.
        """
        with self._alone():
            X, tickets = self._pending.look_up(ids)
            if len(X):
                outcome = self._search.given_outcome(
                    ("F", "G", "data"), (F, G, data), self._search.unpadded(X)
                )
                self._search.accept(X, tickets, outcome)
                self._pending.remove(tickets)

    def add(self, X: Any, F: Any, G: Any = None, *, data: Any = None) -> None:
        """Like `tell`, for designs `X` (k, n_var) that did not come from `ask`."""
        with self._alone():
            X = self._search.settings.variables.designs("X", X)
            self._search.adopt(X, self._search.given_outcome(("F", "G", "data"), (F, G, data), X))

    def pending(self) -> Batch:
        """The designs that were asked for and not yet told."""
        with self._alone():
            return self._batch(self._pending.all())

    @property
    def nfev(self) -> int:
        """How many designs have been told."""
        return self._search.nfev

    def result(self) -> Result:
        """The result so far. The search can go on."""
        with self._alone():
            return snapshot(self._search, "result so far")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a checkpoint, pending designs included."""
        from moeadx._checkpoint.saving import save

        with self._alone():
            save(file_path("path", path), self._search, self._pending.all())

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        algorithm: str | Algorithm | None = None,
        constraints: Any = (),
        repair: Callable[[Floats], Any] | None = None,
    ) -> Optimizer:
        """Opens a checkpoint of `save` or `minimize`. Functions are not saved: pass them again."""
        from moeadx._checkpoint.restoring import restore

        chosen = None if algorithm is None else algorithms.get(algorithm)
        optimizer = cls.__new__(cls)
        rules = Rules(constraints, repair)
        optimizer._adopt(*restore(file_path("path", path), rules, algorithm=chosen))
        return optimizer

    def __reduce__(self) -> str:
        raise TypeError("an Optimizer cannot be pickled or copied; use its save and load methods")

    def __repr__(self) -> str:
        name = self._search.settings.algorithm.name
        return f"<Optimizer {name}: {self.nfev:,} designs told, {len(self._pending):,} pending>"
