"""Getting proposed designs evaluated, and their values to the search, whoever evaluates them."""

from __future__ import annotations

import contextlib
import itertools
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats, Tickets
from moeadx._core.engine import Objective, PythonObjective, Queue
from moeadx._model.evaluation import Evaluation, Report
from moeadx._model.failure import Failure
from moeadx._model.outcome import Outcome
from moeadx._search.search import Proposals, Search

from . import failures
from .crashes import Guard
from .ledger import Ledger
from .monitor import Monitor
from .paid import Paid, deliver, each_row, values_of
from .workers import Mapped, Workers

SLICE = 0.02  # seconds that may pass without a look at Ctrl-C, the limits and the progress bar
USUAL_OBJECTIVES = 5


@dataclass(frozen=True)
class Means:
    """All that a run has besides its search."""

    evaluation: Evaluation
    native: Objective | None
    workers: Workers
    ledger: Ledger
    monitor: Monitor
    guard: Guard
    batch_size: int
    asynchronous: bool
    skip_errors: bool


@dataclass(eq=False, slots=True)
class _Call:
    """The designs that go to `fun` together; unless it is batched, there is one."""

    X: Floats
    tickets: Tickets
    outcome: Outcome | Failure | None = None


class Driver:
    """A call is logged when it ends, and accepted when its turn comes.

    Turns go in order, a batch at a time, so the result is the same whoever evaluates and however
    long each takes. But an asynchronous run keeps the workers busy, and accepts what comes.
    """

    def __init__(self, search: Search, pending: Proposals, means: Means) -> None:
        self._search, self._means = search, means
        self._evaluation, self._workers = means.evaluation, means.workers
        self._ledger, self._monitor = means.ledger, means.monitor
        self._batch = Queue(means.batch_size, *pending)  # proposed, and not yet handed out
        self._calls: deque[_Call] = deque()  # handed out, and not yet accepted
        self._running: dict[int, _Call] = {}
        self._keys = itertools.count()
        self._n_out = 0  # designs in `_calls`
        self._n_retried = 0  # designs that `fun` gets twice, and that `nfev` has yet to count
        self._has_shown_rows = not self._evaluation.batched
        self._is_exhausted, self._doubts = False, {""}
        self._between_steps = True
        self._python: PythonObjective | None = None
        self.n_finished = 0
        self.timed: list[tuple[Paid, float]] | None = None  # if set, each design and its seconds

    @property
    def is_consistent(self) -> bool:
        """Whether an exception now would leave a state that an unbroken run passes through."""
        return self._between_steps or (self._python is not None and self._python.interrupted)

    def run(self) -> None:
        is_direct = isinstance(self._workers, Mapped) and self._workers.is_serial
        is_direct &= not self._ledger.has_log and self.timed is None
        batched = self._evaluation.batched
        while self._monitor.goes_on(self):
            if (call := self._next_turn()) is not None:
                self._accept(call)
            elif (
                is_direct
                and self._search.engine
                and not self._means.guard.is_wary
                and not (self._calls or self._ledger.has_unclaimed or self._search.is_guessing)
                and (not batched or self._takes_whole_batch())
            ):
                (self._call_batch if batched else self._run_engine)()
            else:
                self._hand_out()
                if self._running and self._next_turn() is None:
                    for key, report in self._workers.finished(SLICE):
                        self._finish(self._running.pop(key), report)
                    if (call := self._next_turn()) is not None:
                        self._accept(call)
                elif self._is_exhausted and not self._calls:
                    self._monitor.ran_out_of_designs()

    # A serial run: the engine makes the calls itself.

    def _objective(self) -> Objective:
        search, evaluation = self._search, self._evaluation
        if self._means.native is not None and evaluation.is_plain:
            return self._means.native
        if self._python is None:
            assert search.shape is not None
            self._python = PythonObjective(
                search.codec,
                evaluation.fun if evaluation.takes_rows else evaluation.call,
                self._read,
                evaluation.recover,
                search.shape.n_obj,
                sum(search.shape),
                evaluation.is_plain,
            )
        return self._python

    def _read(self, output: object, key: int) -> Floats:
        if type(output) is dict and self._evaluation.outputs.named:
            try:
                f, g, data = self._evaluation.outputs.from_dict(output)
            except (ValueError, TypeError):
                pass  # the long way tells a mistake from a failed design
            else:
                if data:
                    self._search.keep_side_data([(key, data)])
                return np.array(f + g)
        outcome = self._evaluation.read(output)
        if isinstance(outcome, Failure):
            self._raise_if_fatal(self._batch.waiting()[0][:1], outcome)
            failures.count(self._search, outcome.reason)
        else:
            self._pass_on_doubt(outcome)
        return self._search.values(values_of(outcome), [key])

    def _run_engine(self) -> None:
        monitor, engine = self._monitor, self._search.engine
        assert engine is not None
        seconds = min(SLICE, monitor.deadline - time.monotonic())
        self._between_steps = False
        more = engine.run(
            self._objective(), self._batch, monitor.next_pause(), monitor.budget, seconds
        )
        self._between_steps = True
        if not more:
            monitor.ran_out_of_designs()

    # A serial run in batches: for a cheap `fun`, the way through the workers would take longer.

    def _takes_whole_batch(self) -> bool:
        size = self._means.batch_size
        return self._has_shown_rows and not (
            self._batch or self._ledger.has_adopted or self._is_risky(size)
        )

    def _call_batch(self) -> None:
        search, evaluation, engine = self._search, self._evaluation, self._search.engine
        assert engine is not None and search.shape is not None
        self._between_steps = False
        call = _Call(*engine.propose(min(self._means.batch_size, self._spare())))
        X, count = search.unpadded(call.X), len(call.X)
        self._calls += [call] if count else []
        self._n_out, self._between_steps = count, True
        if not count:
            self._monitor.ran_out_of_designs()
            return
        try:
            output = evaluation.call(X)
        except Exception as error:
            output = evaluation.recover(error, X)
        is_usual = evaluation.is_plain and not search.shape.n_con
        if is_usual and evaluation.is_table(output, count) and len(output.T) == search.shape.n_obj:
            self._between_steps = False
            engine.accept(call.X, call.tickets, np.ascontiguousarray(output))
            self._calls.clear()
            self._n_out, self.n_finished, self._between_steps = 0, self.n_finished + 1, True
        else:
            self._finish(call, Report(evaluation.read(output, count)))

    # Handing out

    def _spare(self) -> int:
        return self._monitor.budget - self._search.nfev - self._n_out - self._n_retried

    def _hand_out(self) -> None:
        size = self._means.batch_size
        if not self._means.asynchronous:
            if not self._calls:
                self._hand_out_next(size, self._workers.count)
            return
        size, count = size if self._evaluation.batched else 1, self._workers.count
        # A few calls wait in line, so that no worker idles while a result travels back.
        room = size * (count + 1 + count // 4)
        while self._n_out + size <= room and self._spare() > 0 and self._hand_out_next(size, 1):
            pass

    def _hand_out_next(self, count: int, n_workers: int) -> bool:
        """Designs that a checkpoint left pending come first. False if there are none."""
        search, ledger = self._search, self._ledger
        self._between_steps = False
        if self._batch:
            X, tickets = self._batch.waiting()
            X, tickets = X[: self._spare()].copy(), tickets[: self._spare()].copy()
            self._batch.drop(len(X))
        else:
            X, tickets = search.propose(min(count, self._spare()))
        self._is_exhausted = len(X) == 0
        if ledger.has_unclaimed or ledger.has_adopted:
            calls = self._reconciled(X, tickets, n_workers)
        else:
            calls = self._split(X, tickets, n_workers)
        self._calls += calls
        self._n_out += sum(len(call.X) for call in calls)
        self._between_steps = True
        self._submit(calls)
        return not self._is_exhausted

    def _reconciled(self, X: Floats, tickets: Tickets, n_workers: int) -> list[_Call]:
        """As `_split`, but nothing that has been paid for is evaluated again."""
        search, ledger = self._search, self._ledger
        claimed = [ledger.claim(x) if ledger.has_unclaimed else None for x in X]
        new = [i for i, outcome in enumerate(claimed) if outcome is None]
        if new or not len(X):
            ledger.adopt_unclaimed(search)
        room = max(self._spare() - (len(X) - len(new)), 0)
        new = [i for i in new if not ledger.is_repeat(X[i])][:room]
        if len(new) == len(X):
            return self._split(X, tickets, n_workers)
        rows = sorted(new + [i for i, outcome in enumerate(claimed) if outcome is not None])
        return [_Call(X[i : i + 1], tickets[i : i + 1], claimed[i]) for i in rows]

    def _split(self, X: Floats, tickets: Tickets, n_workers: int) -> list[_Call]:
        size = max(-(-len(X) // n_workers), 1) if self._evaluation.batched else 1
        if size > 1 and (
            self._is_risky(len(X)) or any(map(self._may_be_square, (size, len(X) % size)))
        ):
            size = 1
        return [_Call(X[i : i + size], tickets[i : i + size]) for i in range(0, len(X), size)]

    def _is_risky(self, count: int) -> bool:
        """A failed batch is paid for twice. Is that likely, or more than the budget allows?"""
        raised_at = self._search.notes.get("raised_at")
        if isinstance(raised_at, int) and self._search.nfev < raised_at + 2 * count:
            return True
        return (self._means.skip_errors or raised_at is not None) and self._spare() < 2 * count

    def _may_be_square(self, count: int) -> bool:
        """A square array does not show that it has a row for each design. Other calls do."""
        if self._has_shown_rows or count < 2:
            return False
        settings, shape = self._search.settings, self._search.shape
        n_obj = shape.n_obj if shape else settings.n_obj
        is_square = count == n_obj if n_obj else count <= USUAL_OBJECTIVES
        return is_square or count == settings.n_ineq + settings.n_eq

    def _submit(self, calls: list[_Call]) -> None:
        for call in calls:
            if call.outcome is None:
                self._running[key := next(self._keys)] = call
                self._workers.submit(key, self._search.unpadded(call.X))

    # Taking back

    def _ends_run(self, outcome: Outcome | Failure | None) -> bool:
        return isinstance(outcome, Failure) and outcome.ends_run(self._means.skip_errors)

    def _finish(self, call: _Call, report: Report, may_retry: bool = True) -> None:
        outcome, count = report.outcome, len(call.X)
        if self._ends_run(outcome):
            call.outcome = outcome
        elif isinstance(outcome, Failure) and count > 1:
            if may_retry:
                self._retry(call, outcome)
        else:
            search, values = self._search, values_of(outcome)
            if self._ledger.has_log and values and search.engine and not search.is_guessing:
                search.expect(search.widened(values) or values)  # before the log gets it
            self._settle(call, outcome)
            if self.timed is not None:
                rows = each_row(self._search.unpadded(call.X), outcome)
                self.timed += [(paid, report.seconds / count) for paid in rows]

    def _settle(self, call: _Call, outcome: Outcome | Failure) -> None:
        self._ledger.write(call.X, outcome)
        call.outcome = outcome
        self.n_finished += 1

    def _retry(self, call: _Call, failure: Failure) -> None:
        """Finds the designs to blame by trying each alone, as far as the budget goes."""
        singles = [_Call(call.X[i : i + 1], call.tickets[i : i + 1]) for i in range(len(call.X))]
        count = min(len(singles), max(self._spare(), 0))
        self._n_retried += count
        place, calls = self._calls.index(call), list(self._calls)
        self._calls = deque(calls[:place] + singles + calls[place + 1 :])
        for single in singles[count:]:
            self._settle(single, Failure(f"in a batch that failed: {failure.reason}"))
        self._submit(singles)

    def _next_turn(self) -> _Call | None:
        if len(self._calls) == len(self._running):
            return None
        if not self._means.asynchronous:
            return self._calls[0] if self._calls[0].outcome is not None else None
        return next(call for call in self._calls if call.outcome is not None)

    def _raise_if_fatal(self, X: Floats, failure: Failure) -> None:
        if self._ends_run(failure):
            raise failure.blamed(self._evaluation.designs(self._search.unpadded(X)))

    def _pass_on_doubt(self, outcome: Outcome) -> None:
        if outcome.doubt not in self._doubts:
            self._doubts.add(outcome.doubt)
            checks.warn(outcome.doubt)

    def _accept(self, call: _Call) -> None:
        search, outcome, count = self._search, call.outcome, len(call.X)
        assert outcome is not None
        if isinstance(outcome, Failure):
            if outcome.is_crash and count == 1 and self._ends_run(outcome):
                self._settle(call, Failure(outcome.reason))  # or it would end every resumed run too
            self._raise_if_fatal(call.X, outcome)
        else:
            self._pass_on_doubt(outcome)
        self._between_steps = False
        deliver(search, call.X, call.tickets, outcome)
        self._calls.remove(call)
        self._n_out -= count
        if self._evaluation.batched:
            self._after_batched(outcome, count)
        self._between_steps = True

    def _after_batched(self, outcome: Outcome | Failure, count: int) -> None:
        search, settings = self._search, self._search.settings
        if isinstance(outcome, Failure):
            search.notes["raised_at"] = search.nfev
        elif outcome.objectives.size and not self._has_shown_rows:
            # One design's constraints may come in any shape, and so show nothing.
            shows = count > 1 or settings.n_ineq + settings.n_eq < 2
            self._has_shown_rows = shows and not self._may_be_square(count)
        if self._n_retried and (self._means.asynchronous or not self._calls):
            if search.engine is None:
                search.early_failures += self._n_retried
            else:
                search.engine.nfev += self._n_retried
            self._n_retried = 0

    # Stopping

    def _held(self) -> list[_Call]:
        return [c for c in self._calls if c.outcome is not None and not self._ends_run(c.outcome)]

    def prepare_save(self) -> Proposals:
        unpadded = self._search.unpadded
        waiting = [p for c in self._held() if c.outcome for p in each_row(unpadded(c.X), c.outcome)]
        self._ledger.prepare_save(self._search, waiting)
        X, tickets = zip(
            *((c.X, c.tickets) for c in self._calls), self._batch.waiting(), strict=True
        )
        return np.concatenate(X), np.concatenate(tickets)

    def collect(self) -> None:
        """Takes back the calls that have ended, and waits for no other."""
        with contextlib.suppress(Exception):  # whatever stops the run is the news
            for key, report in self._workers.drain():
                self._finish(self._running.pop(key), report, may_retry=False)

    def accept_all(self) -> None:
        """Out of turn, so the run cannot go on as an unbroken one would."""
        with contextlib.suppress(ValueError):
            for call in self._held():
                self._accept(call)
            self._ledger.adopt_unclaimed(self._search)
