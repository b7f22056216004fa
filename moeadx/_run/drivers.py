"""The ways of getting proposed designs evaluated and accepted."""

import queue
import time
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from moeadx._core import Floats, Tickets
from moeadx._core.engine import Batch
from moeadx._core.objective import Objective, PythonObjective
from moeadx._model.evaluation import Evaluation, Outcome, Raised, blame
from moeadx._search.pending import Pending
from moeadx._search.search import Proposals, Search

from .monitor import Monitor
from .workers import Workers

SLICE = 0.02  # seconds that may pass without a look at Ctrl-C, the limits and the progress bar


def _read_values(search: Search, evaluation: Evaluation, output: Any, key: int) -> Floats:
    return search.values(evaluation.read(output), [key])


class Driver:
    """Takes designs a batch at a time and accepts their values in order.

    So the outcome is the same whoever evaluates them, and however long each one takes.
    """

    def __init__(
        self,
        search: Search,
        pending: Proposals,
        evaluation: Evaluation,
        native: Objective | None,
        workers: Workers,
        monitor: Monitor,
        batch_size: int,
    ) -> None:
        self._search, self._evaluation, self._native = search, evaluation, native
        self._workers, self._monitor, self._batch_size = workers, monitor, batch_size
        self._batch = Batch(batch_size, *pending)
        self._between_steps = True
        self._python: PythonObjective | None = None

    def pending(self) -> Proposals:
        return self._batch.waiting()

    @property
    def is_consistent(self) -> bool:
        """Whether an exception now would leave a state that an unbroken run passes through."""
        return self._between_steps or (self._python is not None and self._python.interrupted)

    def run(self) -> None:
        in_engine = self._workers.is_serial and not self._evaluation.batched
        while self._monitor.goes_on(self.pending):
            if in_engine and self._search.engine is not None:
                self._run_engine()
            else:
                self._run_batch()

    def _objective(self) -> Objective:
        if self._native is not None and self._evaluation.is_plain:
            return self._native
        if self._python is None:
            search, evaluation = self._search, self._evaluation
            assert search.shape is not None
            self._python = PythonObjective(
                search.codec,
                evaluation.call if evaluation.args or evaluation.constraints else evaluation.fun,
                partial(_read_values, search, evaluation),
                evaluation.recover,
                search.shape.n_obj,
                sum(search.shape),
                evaluation.is_plain,
            )
        return self._python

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

    def _waiting(self, count: int) -> Proposals:
        X, tickets = self._batch.waiting()
        return X[:count], tickets[:count]

    def _blocks(self, count: int) -> list[slice]:
        """The rows that go to the user's function together."""
        size = -(-count // self._workers.count) if self._evaluation.batched else 1
        return [slice(start, min(start + size, count)) for start in range(0, count, size)]

    def _run_batch(self) -> None:
        search, monitor = self._search, self._monitor
        left = monitor.budget - search.nfev
        if not self._batch:
            self._between_steps = False
            self._batch = Batch(self._batch_size, *search.propose(min(self._batch_size, left)))
            self._between_steps = True
        X, tickets = self._waiting(left)
        if len(X) == 0:
            monitor.ran_out_of_designs()
            return
        blocks = self._blocks(len(X))
        outputs = self._workers.map([search.unpadded(X[block]) for block in blocks])
        for block, outcomes in zip(blocks, outputs, strict=True):
            self._accept(X[block], tickets[block], outcomes)
            if block is not blocks[-1] and not monitor.goes_on(self.pending):
                return

    def _accept(
        self, X: Floats, tickets: Tickets, outcomes: Iterable[Outcome | Raised | None]
    ) -> None:
        for outcome in outcomes:
            if isinstance(outcome, Raised):
                designs = self._search.unpadded(X)
                if outcome.error.__traceback__ is None:
                    outcome.error.add_note(f"On the worker:\n{outcome.trace}")
                blame(outcome.error, designs if self._evaluation.batched else designs[0])
                raise outcome.error
            count = 1 if outcome is None else len(outcome.objectives)
            self._between_steps = False
            self._search.accept(X[:count], tickets[:count], outcome)
            self._settle(tickets[:count])
            self._between_steps = True
            X, tickets = X[count:], tickets[count:]

    def _settle(self, tickets: Tickets) -> None:
        self._batch.drop(len(tickets))


class AsynchronousDriver(Driver):
    """Keeps every worker busy, and accepts values as they come."""

    _out: Pending | None = None

    def pending(self) -> Proposals:
        if self._out is None:
            return self._batch.waiting()
        X, tickets = zip(self._out.all(), self._batch.waiting(), strict=True)
        return np.concatenate(X), np.concatenate(tickets)

    def _settle(self, tickets: Tickets) -> None:
        assert self._out is not None
        self._out.remove(tickets)

    def _take(self, count: int) -> Proposals:
        """Designs left over from a checkpoint come first."""
        X, tickets = self._waiting(count)
        self._batch.drop(count)
        return (X, tickets) if len(X) else self._search.propose(count)

    def run(self) -> None:
        search, monitor = self._search, self._monitor
        out = self._out = Pending(search, search.no_proposals())
        done: queue.SimpleQueue[tuple[Proposals, Any]] = queue.SimpleQueue()
        block = self._batch_size if self._evaluation.batched else 1
        # A few tasks wait in line, so that no worker idles while a result travels back.
        room = block * (self._workers.count + 1 + self._workers.count // 4)
        exhausted = False
        while monitor.goes_on(self.pending):
            while not exhausted and len(out) < min(room, monitor.budget - search.nfev):
                self._between_steps = False
                X, tickets = self._take(min(block, monitor.budget - search.nfev - len(out)))
                out.add((X, tickets))
                self._between_steps, exhausted = True, len(X) == 0
                if len(X):
                    future = self._workers.submit(search.unpadded(X))
                    future.add_done_callback(partial(_report, done, (X, tickets)))
            if not out:
                monitor.ran_out_of_designs()
                return
            try:
                proposals, future = done.get(timeout=SLICE)
            except queue.Empty:
                continue
            self._accept(*proposals, self._workers.collect(future))


def _report(done: queue.SimpleQueue[Any], proposals: Proposals, future: Any) -> None:
    done.put((proposals, future))
