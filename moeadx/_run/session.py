"""One call of `minimize`, from its first design or its checkpoint to its result."""

from __future__ import annotations

import contextlib
import dataclasses
import time
from collections.abc import Callable

from moeadx._model.domain import Rules
from moeadx._model.settings import Settings
from moeadx._results.result import Result
from moeadx._search.search import Proposals, Search

from .drivers import Driver, Means
from .ledger import Ledger
from .monitor import REACHED_MAX_EVALS, STOPPED_BY_CALLBACK, Monitor
from .paid import Paid

TRIAL_CALLS = 3  # the first is often slow

Start = Callable[[Settings, list[Paid]], Search]


def resume(
    settings: Settings, rules: Rules, ledger: Ledger, monitor: Monitor, by_time: bool
) -> tuple[Search, Proposals]:
    """`by_time`: nothing limits the run but `max_time`."""
    from moeadx._checkpoint.restoring import restore

    assert monitor.checkpoint is not None
    if by_time:
        saved, _ = restore(monitor.checkpoint, rules, dataclasses.replace(settings, horizon=1))
        if isinstance(rate := saved.notes.get("rate"), float) and rate > 0:
            settings = _planned(settings, saved.nfev, rate, monitor)
    search, pending = restore(monitor.checkpoint, rules, settings)
    return ledger.resume(search, pending, rules, monitor.checkpoint)


def _planned(settings: Settings, nfev: int, rate: float, monitor: Monitor) -> Settings:
    reach = nfev + 1 + rate * max(monitor.deadline - time.monotonic(), 0)
    return dataclasses.replace(settings, horizon=int(min(settings.horizon, reach)))


class Session:
    def __init__(self, search: Search, pending: Proposals, means: Means) -> None:
        self._means, self._monitor = means, means.monitor
        self._take(search, pending)

    def _take(self, search: Search, pending: Proposals) -> None:
        self._search, self._driver = search, Driver(search, pending, self._means)
        self._monitor.watch(search, self._means.batch_size)

    def run(self, start: Start | None = None) -> Result:
        """With `start`, it times the first designs, and may start again on a smaller plan."""
        monitor = self._monitor
        try:
            if start is not None:
                self._plan_by_time(start)
            if not monitor.reason:
                self._driver.run()
            self._driver.collect()
            monitor.save(self._driver, is_last=True)
            if monitor.reason != STOPPED_BY_CALLBACK:  # which must give the same result each time
                self._driver.accept_all()
            result = monitor.result(monitor.reason)
            _ = result.F  # choosing the front is part of the run, not of the first look at it
        except BaseException as error:
            self._salvage(error)
            raise
        return result

    def _salvage(self, error: BaseException) -> None:
        driver = self._driver
        driver.collect()
        if driver.is_consistent:
            try:
                self._monitor.save(driver, is_last=True)
            except Exception as failure:
                error.add_note(f"The checkpoint could not be brought up to date: {failure}")
            driver.accept_all()
        with contextlib.suppress(AttributeError):
            partial = self._monitor.result(f"stopped by {type(error).__name__}")
            error.partial_result = partial  # type: ignore[attr-defined]

    def _plan_by_time(self, start: Start) -> None:
        means, monitor, search = self._means, self._monitor, self._search
        count = means.batch_size
        if means.evaluation.batched or count < TRIAL_CALLS:
            count *= TRIAL_CALLS
        timed = self._driver.timed = []
        budget, monitor.budget = monitor.budget, search.nfev + count
        self._driver.run()
        monitor.budget, self._driver.timed = budget, None
        if monitor.reason != REACHED_MAX_EVALS:
            return
        monitor.reason = ""
        seconds = sorted(seconds for _, seconds in timed)[len(timed) // 4] if timed else 0.0
        rate = min(means.workers.count, means.batch_size) / max(seconds, 1e-9)
        settings = _planned(search.settings, search.nfev, rate, monitor)
        if 2 * settings.horizon <= search.settings.horizon:
            search = start(settings, [paid for paid, _ in timed])
            self._take(search, search.no_proposals())
        search.notes["rate"] = rate
