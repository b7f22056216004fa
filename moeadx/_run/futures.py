"""Workers that answer with futures: any executor, a pool of `multiprocessing`, a Dask cluster."""

from __future__ import annotations

import math
import pickle
import queue
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from typing import Any

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.evaluation import Evaluation, Report
from moeadx._model.failure import Failure

from .cores import usable_cores
from .processes import Isolated
from .sending import packed, watched
from .workers import Finished, Task, stop

RECOUNT_EVERY = 0.25  # seconds between questions to a Dask scheduler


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
        stop(self._task)
        if self._is_ours:
            self._executor.shutdown()


class _Fragile(Futures, ABC):
    """A pool that blames a worker's death on other calls too. Each is then tried in isolation."""

    def __init__(self, task: Task, executor: Any) -> None:
        super().__init__(task, executor)
        self._isolates = False
        self._unguarded: dict[int, Floats] = {}  # calls that can take their worker with them

    def submit(self, key: int, X: Floats) -> None:
        super().submit(key, X)
        if not self._isolates:
            self._unguarded[key] = X

    @abstractmethod
    def _lost_its_worker(self, future: Any) -> bool: ...

    @abstractmethod
    def _isolate(self) -> None: ...

    def _report(self, key: int, future: Any) -> Report | None:
        X = self._unguarded.pop(key, None)
        if not self._lost_its_worker(future):
            return super()._report(key, future)
        if X is None:
            return Report(Failure.crash("the worker died"))
        if not self._isolates:
            self._isolate()
        self.submit(key, X)
        return None


class ProcessExecutor(_Fragile):
    """A broken executor stays broken, so our own processes take its place."""

    def __init__(self, task: Evaluation, executor: Any) -> None:
        super().__init__(watched(task), executor)
        self._evaluation = task

    def _start(self, X: Floats) -> Any:
        try:
            return super()._start(X)
        except BrokenExecutor:
            self._isolate()
            return super()._start(X)

    def _lost_its_worker(self, future: Any) -> bool:
        return not future.cancelled() and isinstance(future.exception(), BrokenExecutor)

    def _isolate(self) -> None:
        self._task, self._isolates = Isolated(packed(self._evaluation), math.inf), True
        self._executor, self._is_ours = ThreadPoolExecutor(self._count), True
        checks.warn("a crash has broken the executor in workers; local processes take its place")


class _Loaded:
    """A task that goes from worker to worker as it came: once in use, it may no longer pickle."""

    def __init__(self, payload: bytes) -> None:
        self._payload, self._task = payload, pickle.loads(payload)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[bytes]]:
        return _Loaded, (self._payload,)

    def __call__(self, X: Floats) -> Any:
        return self._task(X)


class Dask(_Fragile):
    def __init__(self, task: Evaluation, client: Any, timeout: float) -> None:
        super().__init__(task, client)
        self._payload, self._timeout, self._counted = packed(task), timeout, -math.inf
        # A task's result, unlike scattered data, is made again when the workers that held it die.
        if timeout < math.inf:
            self._isolate()
        else:
            self._shared = client.submit(_Loaded, self._payload, pure=False)

    @property
    def count(self) -> int:
        if time.monotonic() > self._counted + RECOUNT_EVERY:
            self._count = max(sum(self._executor.nthreads().values()), 1)
            self._counted = time.monotonic()
        return self._count

    def _start(self, X: Floats) -> Any:
        return self._executor.submit(_apply, self._shared, X, pure=False)

    def _lost_its_worker(self, future: Any) -> bool:
        from distributed import KilledWorker

        return bool(future.status == "error") and isinstance(future.exception(), KilledWorker)

    def _isolate(self) -> None:
        self._shared = self._executor.submit(Isolated, self._payload, self._timeout, pure=False)
        self._isolates = True


class PoolExecutor(Executor):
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
