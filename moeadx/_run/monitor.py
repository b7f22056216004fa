"""What happens between evaluations: limits, the callback, the progress bar and checkpoints."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from moeadx._common import checks
from moeadx._results.result import Result
from moeadx._search.search import Proposals, Search
from moeadx._search.snapshot import snapshot

SAVE_EVERY = 0.5  # seconds, or SAVE_COST_RATIO times what a save takes if that is longer
SAVE_COST_RATIO = 20


class Monitor:
    def __init__(
        self,
        max_evals: int | None,
        max_time: Any,
        callback: Callable[[Result], Any] | None,
        progress: bool,
        checkpoint: Path | None,
        problem: Any,
    ) -> None:
        seconds = math.inf if max_time is None else checks.number("max_time", max_time, 0)
        self.budget = checks.MAX_EVALS if max_evals is None else max_evals
        self.deadline = time.monotonic() + seconds
        self.reason = ""  # why the run ends
        self._callback = None if callback is None else checks.function("callback", callback)
        self._progress, self._total = checks.flag("progress", progress), max_evals
        self._checkpoint, self._problem = checkpoint, problem
        self._save_at, self._saved_nfev = 0.0, -1
        self._bar: Any = None

    def watch(self, search: Search) -> None:
        self._search, self._called_at = search, search.nfev
        if self._progress:
            from tqdm.auto import tqdm

            self._bar = tqdm(total=self._total, initial=search.nfev, unit="eval", unit_scale=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.update(self._search.nfev - self._bar.n)
            self._bar.close()

    def result(self, reason: str) -> Result:
        return snapshot(self._search, reason, self._problem)

    def next_pause(self) -> int:
        """The evaluation count at which `goes_on` must be called again."""
        if self._callback is None:
            return self.budget
        generation = self._search.pop_size
        return min((self._called_at // generation + 1) * generation, self.budget)

    def goes_on(self, pending: Callable[[], Proposals]) -> bool:
        nfev = self._search.nfev
        if self._bar is not None:
            self._bar.update(nfev - self._bar.n)
        if self._checkpoint is not None and time.monotonic() >= self._save_at:
            self.save(pending())
        if self._callback is not None and self._called_at < nfev >= self.next_pause():
            self._called_at = nfev
            try:
                stop = self._callback(self.result("running"))
            except StopIteration:
                stop = True
            if stop:
                self.reason = "stopped by the callback"
        if not self.reason and nfev >= self.budget:
            self.reason = "reached max_evals"
        if not self.reason and time.monotonic() >= self.deadline:
            self.reason = "reached max_time"
        return not self.reason

    def ran_out_of_designs(self) -> None:
        self.reason = "evaluated every possible design"

    def save(self, pending: Proposals) -> None:
        if self._checkpoint is None or self._search.nfev == self._saved_nfev:
            return
        from moeadx._checkpoint.saving import save

        start = time.monotonic()
        save(self._checkpoint, self._search, pending)
        end = time.monotonic()
        self._saved_nfev = self._search.nfev
        self._save_at = end + max(SAVE_EVERY, SAVE_COST_RATIO * (end - start))
