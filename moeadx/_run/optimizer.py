"""The ask/tell interface."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moeadx import algorithms
from moeadx._common import checks
from moeadx._common.files import lasting_path
from moeadx._common.locks import sole_writer, warn_if_in_use
from moeadx._core import Floats
from moeadx._model import readings, types
from moeadx._model.domain import Rules
from moeadx._model.outcome import Outcome
from moeadx._model.outputs import Limits, Objectives
from moeadx._model.settings import Settings
from moeadx._model.variables import Variables
from moeadx._results.result import Result
from moeadx._search import outside
from moeadx._search.pending import Pending
from moeadx._search.search import Proposals, Search
from moeadx._search.snapshot import snapshot
from moeadx.algorithms._options import Algorithm

from . import advice, failures
from .ledger import Ledger
from .paid import deliver

if TYPE_CHECKING:
    from moeadx._kriging.prediction import Prediction

UNTOLD: Any = object()  # None tells of a failure


@dataclass(frozen=True, eq=False)
class Batch:
    """Designs to evaluate: `X` (k, n_var), and the `ids` (k,) to tell their values under."""

    X: Floats
    ids: NDArray[np.int64]
    _rows: Floats = field(repr=False)
    _variables: Variables = field(repr=False)

    @cached_property
    def designs(self) -> list[Any]:
        """Each as `minimize` gives it to `fun`: a dict, or an array if variables have no names."""
        return [self._variables.decode(row) for row in self._rows]

    def __len__(self) -> int:
        return len(self.ids)


class Optimizer:
    """A search that the caller drives: `ask` for designs, evaluate them, `tell` their values.

    The keywords are those of `minimize`. `max_evals` only tells the search what budget to plan
    for; the caller decides when to stop. Threads may share one optimizer.
    """

    @checks.keywords(advice.FOR_OPTIMIZER)
    def __init__(
        self,
        bounds: types.Bounds,
        *,
        objectives: Objectives | None = None,
        limits: Limits | None = None,
        allowed: types.OfDesign | None = None,
        n_obj: int | None = None,
        algorithm: str | Algorithm = "auto",
        pop_size: int | None = None,
        max_evals: int | None = None,
        rng: types.Seed | None = None,
        n_ineq: int = 0,
        n_eq: int = 0,
        eq_tol: float = 1e-4,
        constraints: types.ScipyConstraints = (),
        repair: types.OfDesign | None = None,
        maximize: types.Flags = False,
        integrality: types.Flags | None = None,
        x0: types.Designs | None = None,
        f0: types.Values = None,
        g0: ArrayLike | None = None,
        side_data: bool = False,
        noisy: bool = False,
        log: types.FilePath | None = None,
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
            objectives=objectives,
            limits=limits,
            noisy=noisy,
            by_hand=log is not None or max_evals is None,
        )
        ledger = Ledger(None if log is None else lasting_path("log", log), settings)
        search = ledger.start(settings, Rules(constraints, repair, allowed), rng, (x0, f0, g0))
        self._adopt(search, search.no_proposals(), ledger)

    def _adopt(self, search: Search, pending: Proposals, ledger: Ledger) -> None:
        self._search, self._pending, self._ledger = search, Pending(search, pending), ledger
        self._lock, self._busy, self._has_asked = threading.RLock(), False, False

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
        rows, variables = self._search.unpadded(proposals[0]), self._search.settings.variables
        return Batch(variables.public(rows.copy()), proposals[1]["id"].copy(), rows, variables)

    def ask(self, count: int = 1, *, given: Mapping[str, object] | None = None) -> Batch:
        """`count` new designs; fewer only when a discrete space has no more.

        `given` sets some variables for this batch. Results at other values teach the models, and
        gains are judged at these.
        """
        count = checks.integer("count", count, 0, checks.MAX_BATCH)
        checks.memory(32 * count * self._search.codec.width, f"count={count:,}")
        with self._alone():
            self._try_log()
            if given is None or given == {}:
                proposals = self._propose(count)
            else:
                pending = self._search.unpadded(self._pending.all()[0])
                proposals = outside.propose_given(self._search, count, given, pending)
            self._pending.add(proposals)
            return self._batch(proposals)

    def _try_log(self) -> None:
        """Before the first experiment. One that only reads a log needs no right to write it."""
        if self._ledger.book is not None and not self._has_asked:
            self._has_asked, log = True, self._ledger.book.log
            warn_if_in_use("log", log.path)
            try:
                log.try_writing()
            except OSError as error:
                checks.warn(f"{error}. What you tell will be kept only in memory until it can")

    def _propose(self, count: int) -> Proposals:
        X, tickets = self._search.propose(count)
        while self._ledger.has_adopted and not all(
            new := [not self._ledger.is_repeat(x) for x in X]
        ):
            more = self._search.propose(count - sum(new))
            X, tickets = np.vstack([X[new], more[0]]), np.concatenate([tickets[new], more[1]])
        return X, tickets

    def tell(
        self,
        ids: ArrayLike,
        F: types.Values = UNTOLD,
        G: ArrayLike | None = None,
        *,
        data: object = None,
        outputs: types.Values = UNTOLD,
    ) -> None:
        """Reports the objectives `F` (k, n_obj) and constraints `G` (k, n_con) of asked designs.

        With `objectives`, give `outputs` in place of `F`: a dict for each design, or a dict of
        columns. Any order and any subset will do. NaN or None marks a failed design. A refused call
        changes nothing.
        """
        with self._alone():
            X, tickets = self._pending.look_up(ids)
            if len(X):
                outcome = self._outcome(self._search.unpadded(X), F, G, data, outputs)
                self._search.accept(X, tickets, outcome)
                self._pending.remove(tickets)
                self._ledger.write(X, outcome)

    def add(
        self,
        X: types.Designs,
        F: types.Values = UNTOLD,
        G: ArrayLike | None = None,
        *,
        data: object = None,
        outputs: types.Values = UNTOLD,
    ) -> None:
        """Like `tell`, for designs that did not come from `ask`: dicts, or `X` (k, n_var).

        One that is outside the bounds or not allowed, or that lacks some outputs so far, teaches
        the models and stays out of the front.
        """
        with self._alone():
            search, variables = self._search, self._search.settings.variables
            if tried := readings.of_designs(variables, "X", X):
                outcome = self._outcome(
                    readings.rows_of(variables, tried), F, G, data, outputs, True
                )
                news = self._ledger.news(tried, outcome, outside.partly_measured(search, outcome))
                if news:
                    rows = np.array([*news], np.intp)
                    outside.take_in(search, "X", [tried[i] for i in news], outcome.take(rows))
                if self._ledger.book is not None:
                    self._ledger.book.write([*filter(None, news.values())])

    def predict(self, designs: types.Designs) -> Prediction:
        """What the results so far say of these designs: `mean` and `std`, arrays by output.

        It follows from the results alone, and leaves the search as it is.
        """
        return self.result().predict(designs)

    def _outcome(
        self, X: Floats, F: object, G: object, data: object, outputs: object, may_lack: bool = False
    ) -> Outcome:
        if (F is UNTOLD) == (outputs is UNTOLD):
            raise TypeError("give the values once, either as F or as outputs")
        values = outputs if F is UNTOLD else F
        name = "outputs" if self._search.settings.outputs.named or F is UNTOLD else "F"
        return self._search.given_outcome((name, "G", "data"), (values, G, data), X, may_lack)

    def pending(self) -> Batch:
        """The designs that were asked for and not yet told."""
        with self._alone():
            return self._batch(self._pending.all())

    @property
    def nfev(self) -> int:
        """How many designs have been told, or were in the log."""
        return self._search.nfev

    def result(self) -> Result:
        """The result so far. The search can go on."""
        with self._alone():
            failures.complete(self._search)
            return snapshot(self._search, "result so far")

    def save(self, path: types.FilePath) -> None:
        """Writes a checkpoint, pending designs included."""
        from moeadx._checkpoint.saving import save

        with self._alone(), sole_writer("checkpoint", file := lasting_path("path", path)):
            self._ledger.prepare_save(self._search)
            save(file, self._search, self._pending.all())

    @classmethod
    def load(
        cls,
        path: types.FilePath,
        *,
        algorithm: str | Algorithm | None = None,
        constraints: types.ScipyConstraints = (),
        repair: types.OfDesign | None = None,
        allowed: types.OfDesign | None = None,
        bounds: types.Bounds | None = None,
        log: types.FilePath | None = None,
    ) -> Optimizer:
        """Opens a checkpoint of `save` or `minimize`.

        Functions are not saved: pass them again. Pass `bounds` again if a `Choice` holds objects
        other than numbers and strings.
        """
        from moeadx._checkpoint.restoring import restore

        chosen = None if algorithm is None else algorithms.get(algorithm)
        rules = Rules(constraints, repair, allowed)
        search, pending = restore(file := lasting_path("path", path), rules, None, chosen, bounds)
        ledger = Ledger(None if log is None else lasting_path("log", log), search.settings, True)
        search, (X, tickets) = ledger.resume(search, pending, rules, file)
        optimizer = cls.__new__(cls)
        optimizer._adopt(search, (X, tickets), ledger)
        for i in range(len(X) * ledger.has_unclaimed):
            if (outcome := ledger.claim(X[i])) is not None:
                deliver(search, X[i : i + 1], tickets[i : i + 1], outcome)
                optimizer._pending.remove(tickets[i : i + 1])
        ledger.adopt_unclaimed(search)
        return optimizer

    def __reduce__(self) -> str:
        raise TypeError("an Optimizer cannot be pickled or copied; use its save and load methods")

    def __repr__(self) -> str:
        name = self._search.settings.algorithm.name
        return f"<Optimizer {name}: {self.nfev:,} designs told, {len(self._pending):,} pending>"
