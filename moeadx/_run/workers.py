"""Where evaluations run: here, on local processes, on any executor or on a Dask cluster."""

from __future__ import annotations

import math
import pickle
import queue
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Protocol

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats
from moeadx._model.evaluation import Evaluation, Report
from moeadx._model.failure import Failure
from moeadx._model.native import NativeFunction

from .cores import usable_cores, worker_count
from .sending import packed

if TYPE_CHECKING:
    from .processes import Isolated

Task = Callable[[Floats], Report]
Finished = Iterator[tuple[int, Report]]

RECOUNT_EVERY = 0.25  # seconds between questions to a Dask scheduler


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
        _close(self._task)


class Futures:
    """Any executor."""

    def __init__(self, task: Task, executor: Any, is_ours: bool = False) -> None:
        self._task, self._executor, self._is_ours = task, executor, is_ours
        self._count = getattr(executor, "_max_workers", None) or usable_cores()
        self._running: dict[int, Any] = {}
        self._done: queue.SimpleQueue[int] = queue.SimpleQueue()

    @property
    def count(self) -> int:
        return self._count

    def submit(self, key: int, X: Floats) -> None:
        self._running[key] = future = self._start(X)
        future.add_done_callback(lambda _: self._done.put(key))

    def _start(self, X: Floats) -> Any:
        return self._executor.submit(self._task, X)

    def finished(self, seconds: float) -> Finished:
        for turn in range(max(self._done.qsize(), 1)):
            try:
                key = self._done.get(timeout=0 if turn else seconds)
            except queue.Empty:
                return
            if (report := self._report(key, self._running.pop(key))) is not None:
                yield key, report

    def drain(self) -> Finished:
        return self.finished(0)

    def _report(self, key: int, future: Any) -> Report | None:
        try:
            report: Report = future.result()
        except BaseException as error:
            if isinstance(error, BrokenExecutor):
                error.add_note(
                    "moeadx cannot restart this executor, nor tell which design broke it. With a "
                    "number as workers, or with a timeout, a crash is one failed design."
                )
            return Report(Failure.of(error, is_mistake=True))
        return report

    def close(self) -> None:
        for future in self._running.values():
            future.cancel()
        _close(self._task)
        if self._is_ours:
            self._executor.shutdown()


class Dask(Futures):
    """Dask blames a worker's death on all of its tasks. From then on, each call is isolated."""

    def __init__(self, task: Evaluation, client: Any, timeout: float) -> None:
        super().__init__(task, client)
        self._payload, self._timeout, self._counted = packed(task), timeout, -math.inf
        self._unguarded: dict[int, Floats] = {}  # calls that can take their worker with them
        self._share(isolate=timeout < math.inf)

    def _share(self, isolate: bool) -> None:
        # A task's result, unlike scattered data, is made again when the workers that held it die.
        load = (
            (_isolated, self._payload, self._timeout) if isolate else (pickle.loads, self._payload)
        )
        self._shared, self._isolates = self._executor.submit(*load, pure=False), isolate

    @property
    def count(self) -> int:
        if time.monotonic() > self._counted + RECOUNT_EVERY:
            self._count = max(sum(self._executor.nthreads().values()), 1)
            self._counted = time.monotonic()
        return self._count

    def submit(self, key: int, X: Floats) -> None:
        if not self._isolates:
            self._unguarded[key] = X
        super().submit(key, X)

    def _start(self, X: Floats) -> Any:
        return self._executor.submit(_apply, self._shared, X, pure=False)

    def _report(self, key: int, future: Any) -> Report | None:
        from distributed import KilledWorker

        X = self._unguarded.pop(key, None)
        if future.status != "error" or not isinstance(error := future.exception(), KilledWorker):
            return super()._report(key, future)
        if X is None:
            return Report(Failure("the Dask worker died", error))
        if not self._isolates:
            self._share(isolate=True)
        self.submit(key, X)
        return None


class _PoolExecutor(Executor):
    """A `multiprocessing` pool. Its own `map` would hold back finished calls until all are."""

    def __init__(self, pool: Any) -> None:
        self._pool, self._max_workers = pool, getattr(pool, "_processes", None)

    def submit(self, task: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        self._pool.apply_async(task, args, options, future.set_result, future.set_exception)
        return future


def _apply(task: Task, X: Floats) -> Report:
    return task(X)


def _isolated(payload: bytes, timeout: float) -> Isolated:
    from .processes import Isolated

    return Isolated(payload, timeout)


def _close(task: Task) -> None:
    getattr(task, "close", lambda: None)()


def _pool_behind(workers: object) -> object:
    """The executor, client or pool whose `map` method this is."""
    owner = getattr(workers, "__self__", None)
    if getattr(workers, "__name__", "") in ("map", "imap", "imap_unordered"):
        library = getattr(workers, "__module__", "").partition(".")[0]
        if library in ("concurrent", "distributed", "loky", "multiprocessing"):
            return owner or workers
    return workers


def open_workers(workers: object, task: Evaluation, timeout: float, asynchronous: bool) -> Workers:
    """`timeout` is infinite if there is none."""
    pool = _open(workers, task, timeout)
    if asynchronous and isinstance(pool, Mapped):
        raise ValueError(
            "asynchronous=True needs workers to be a count above 1, an executor or a Dask client"
        )
    return pool


def _open(workers: object, task: Evaluation, timeout: float) -> Workers:
    is_native, is_timed = isinstance(task.fun, NativeFunction), timeout < math.inf
    if is_native and is_timed:
        raise ValueError("timeout needs a worker process, and a native fun cannot be sent to one")
    workers = 1 if workers is None else _pool_behind(workers)
    if hasattr(workers, "scheduler_info"):
        return Dask(task, workers, timeout)
    if hasattr(workers, "apply_async") and not hasattr(workers, "submit"):
        workers = _PoolExecutor(workers)
    if hasattr(workers, "submit") or callable(workers):
        remote = _isolated(packed(task), timeout) if is_timed else task
        if callable(workers) and not hasattr(workers, "submit"):
            return Mapped(remote, workers)
        return Futures(remote, workers)
    if not isinstance(workers, int | float) and not hasattr(workers, "__index__"):
        raise TypeError(
            "workers must be a count, a map-like callable, an executor or a Dask client, "
            f"got {checks.shown(workers)}"
        )
    count = worker_count(workers)
    if count == 1 and not is_timed:
        return Mapped(task)
    if is_native:  # a C function needs no GIL, and its address means nothing in another process
        return Futures(task, ThreadPoolExecutor(count), is_ours=True)
    from .processes import Processes

    if count > 1:
        require("loky", "parallel", "a worker count above 1")  # to share out the cores
    return Processes(packed(task, is_copied=count > 1), count, timeout)
