"""What happens between evaluations: limits, the callback, the progress bar and checkpoints."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from moeadx._common import checks
from moeadx._results.result import Result
from moeadx._search.search import Proposals, Search
from moeadx._search.snapshot import snapshot
from moeadx.problems import Problem

from . import failures
from .stopping import Hopeless, Patience, Rule

if TYPE_CHECKING:
    from pathlib import Path

    from .progress_bar import ProgressBar

SAVE_EVERY = 0.5  # seconds, or SAVE_COST_RATIO times what a save takes if that is longer
SAVE_COST_RATIO = 20

REACHED_MAX_EVALS = "reached max_evals"
STOPPED_BY_CALLBACK = "stopped by the callback"


class Saveable(Protocol):
    n_finished: int  # calls that have ended, whether or not the search has their values yet

    def prepare_save(self) -> Proposals:
        """Brings the search's notes up to date, and returns the pending designs."""


class Monitor:
    def __init__(
        self,
        max_evals: int | None,
        max_time: object,
        patience: object,
        callback: Callable[[Result], object] | None,
        progress: bool,
        checkpoint: Path | None,
        problem: Problem | None,
    ) -> None:
        seconds = math.inf if max_time is None else checks.number("max_time", max_time, 0)
        self.budget = checks.MAX_EVALS if max_evals is None else max_evals
        self._start = time.monotonic()
        self.deadline = self._start + seconds
        self.reason = ""  # why the run ends
        self.checkpoint, self._problem = checkpoint, problem
        self._patience = None
        if patience is not None:
            self._patience = checks.integer("patience", patience, 1, checks.MAX_EVALS)
        self._callback = None if callback is None else checks.function("callback", callback)
        self._progress, self._total = checks.flag("progress", progress), max_evals
        self._save_at, self._has_saved, self._has_warned = 0.0, False, False
        self._bar: ProgressBar | None = None

    def watch(self, search: Search, batch_size: int) -> None:
        self._search, self._called_at, self._saved = search, search.nfev, (-1, -1)
        self._rules: list[Rule] = [Hopeless(search, self.budget)]
        if self._patience is not None:
            self._rules.append(Patience(search, self._patience, batch_size))
        if self._progress and self._bar is None:
            from .progress_bar import ProgressBar

            self._bar = ProgressBar(self._total, search.nfev, lambda: self.result("running"))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.show(self._search, is_last=True)

    def result(self, reason: str) -> Result:
        failures.complete(self._search)
        return snapshot(self._search, reason, self._problem, time.monotonic() - self._start)

    def _next_call(self) -> int:
        if self._callback is None:
            return self.budget
        generation = self._search.pop_size
        return min(
            (self._called_at // generation + 1) * generation, self._total or checks.MAX_EVALS
        )

    def next_pause(self) -> int:
        """The evaluation count at which `goes_on` must be called again."""
        return min(self.budget, self._next_call(), *(rule.due for rule in self._rules))

    def goes_on(self, driver: Saveable) -> bool:
        nfev = self._search.nfev
        if self._bar is not None:
            self._bar.show(self._search)
        if self.checkpoint is not None and time.monotonic() >= self._save_at:
            self.save(driver)
        if self._callback is not None and self._called_at < nfev >= self._next_call():
            self._called_at = nfev
            try:
                stop = self._callback(self.result("running"))
            except StopIteration:
                stop = True
            if stop:
                self.reason = STOPPED_BY_CALLBACK
        if not self.reason and nfev >= self.budget:
            self.reason = REACHED_MAX_EVALS
        for rule in self._rules:
            if not self.reason and nfev >= rule.due:
                self.reason = rule.check()
        if not self.reason and time.monotonic() >= self.deadline:
            self.reason = "reached max_time"
        return not self.reason

    def ran_out_of_designs(self) -> None:
        self.reason = "evaluated every possible design"

    def save(self, driver: Saveable, is_last: bool = False) -> None:
        """If the first save fails, the path is of no use; a later failure may well pass."""
        state = self._search.nfev, driver.n_finished
        if self.checkpoint is None or state == self._saved:
            return
        from moeadx._checkpoint.saving import save

        start = time.monotonic()
        try:
            save(self.checkpoint, self._search, driver.prepare_save())
        except OSError as error:
            if not self._has_saved:
                raise
            if is_last or not self._has_warned:
                outlook = "is out of date" if is_last else "will be tried again"
                checks.warn(f"the checkpoint could not be saved, and {outlook}: {error}")
            self._has_warned = True
        else:
            self._saved, self._has_saved = state, True
        end = time.monotonic()
        self._save_at = end + max(SAVE_EVERY, SAVE_COST_RATIO * (end - start))
