"""What a driver needs of whoever evaluates, and the plainest kind: a `map`."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Protocol

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.evaluation import Report

from .cores import usable_cores

Task = Callable[[Floats], Report]
Finished = Iterator[tuple[int, Report]]


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many calls can run at once."""

    def submit(self, key: int, X: Floats) -> None: ...

    def finished(self, seconds: float) -> Finished:
        """Calls that have ended, each once. Waits about `seconds` for the first, if it can."""

    def drain(self) -> Finished:
        """As `finished`, but it waits for nothing and starts nothing."""

    def close(self) -> None:
        """Gives up whatever is still running."""


class Mapped:
    """Evaluates in this thread, or through a map-like callable."""

    def __init__(self, task: Task, mapper: Callable[..., Iterable[Report]] = map) -> None:
        self._task, self._mapper, self.is_serial = task, mapper, mapper is map
        self.count = 1 if self.is_serial else usable_cores()
        self._waiting: list[tuple[int, Floats]] = []
        self._keys: deque[int] = deque()
        self._reports: Iterator[Report] = iter(())
        self._all_there = False

    def submit(self, key: int, X: Floats) -> None:
        self._waiting.append((key, X))

    def finished(self, seconds: float) -> Finished:
        if not self._keys:
            (keys, items), self._waiting = zip(*self._waiting, strict=True), []
            reports = self._mapper(self._task, list(items))
            self._keys.extend(keys)
            self._reports, self._all_there = iter(reports), isinstance(reports, Sized)
        yield self._next()
        yield from self.drain()

    def drain(self) -> Finished:
        while self._all_there and self._keys:
            yield self._next()

    def _next(self) -> tuple[int, Report]:
        report = next(self._reports, None)
        if not isinstance(report, Report):
            raise TypeError(
                "workers must return what its first argument gives for each item, as map does; "
                f"got {checks.shown(report)}. If that is a future, pass its executor or client"
            )
        return self._keys.popleft(), report

    def close(self) -> None:
        stop(self._task)


def stop(task: Task) -> None:
    """Ends the processes of a task that has its own."""
    getattr(task, "close", lambda: None)()
