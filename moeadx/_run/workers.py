"""Where evaluations run: here, on local processes, on any executor or on a Dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats
from moeadx._model.evaluation import Evaluation

MOST_WORKERS = 1024

_installed: Callable[[Any], Any] | None = None  # in a worker process: the task, sent once


def _install(task: Callable[[Any], Any]) -> None:
    global _installed
    _installed = task


def _run_installed(item: Any) -> Any:
    assert _installed is not None
    return _installed(item)


def _apply(task: Evaluation, X: Floats) -> Any:
    return task(X)


def worker_count(workers: Any) -> int:
    if isinstance(workers, int) and workers == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return checks.integer("workers, unless -1 for all cores,", workers, 1, MOST_WORKERS)


class Workers:
    """Evaluates in this thread, or through a map-like callable."""

    def __init__(self, task: Callable[[Any], Any], mapper: Callable[..., Any] = map) -> None:
        self._task, self._mapper = task, mapper
        self.is_serial = mapper is map
        self.count = 1 if self.is_serial else worker_count(-1)

    def map(self, items: list[Any]) -> Iterable[Any]:
        """The task's outputs, in order, each as soon as it is there."""
        outputs: Iterable[Any] = self._mapper(self._task, items)
        return iter(outputs)

    def submit(self, item: Any) -> Any:
        raise ValueError(
            "asynchronous=True needs workers to be a count above 1, an executor or a Dask client"
        )

    def collect(self, future: Any) -> Any:
        return future.result()

    def close(self) -> None:
        """Gives up whatever is still running."""


class Executor(Workers):
    """Any executor. `submit` starts the task on an item; `shutdown` is for one that we own."""

    def __init__(
        self, submit: Callable[[Any], Any], count: int, shutdown: Callable[[], Any] | None = None
    ) -> None:
        self._submit, self.count, self._shutdown = submit, count, shutdown
        self.is_serial = False
        self._running: set[Any] = set()

    def submit(self, item: Any) -> Any:
        future = self._submit(item)
        self._running.add(future)
        return future

    def collect(self, future: Any) -> Any:
        output = future.result()
        self._running.discard(future)
        return output

    def map(self, items: list[Any]) -> Iterator[Any]:
        return map(self.collect, [self.submit(item) for item in items])

    def close(self) -> None:
        if self._shutdown is not None:
            self._shutdown()
        else:
            for future in self._running:
                future.cancel()


def processes(task: Callable[[Any], Any], count: int) -> Executor:
    loky = require("loky", "parallel", "a worker count above 1")
    pool = loky.ProcessPoolExecutor(count, initializer=_install, initargs=(task,))
    return Executor(
        lambda item: pool.submit(_run_installed, item),
        count,
        lambda: pool.shutdown(kill_workers=True),
    )


def threads(task: Callable[[Any], Any], count: int) -> Executor:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(count)
    return Executor(
        lambda item: pool.submit(task, item), count, lambda: pool.shutdown(cancel_futures=True)
    )


def _dask(task: Evaluation, client: Any) -> Executor:
    import cloudpickle

    # A task's result, unlike scattered data, is made again when the workers that held it die.
    shared = client.submit(cloudpickle.loads, cloudpickle.dumps(task), pure=False)
    count = max(sum(client.nthreads().values()), 1)
    return Executor(lambda X: client.submit(_apply, shared, X, pure=False), count)


def open_workers(workers: Any, task: Evaluation, is_native: bool) -> Workers:
    if workers is None:
        return Workers(task)
    if hasattr(workers, "scheduler_info"):
        return _dask(task, workers)
    if hasattr(workers, "submit"):
        count = getattr(workers, "_max_workers", None) or worker_count(-1)
        return Executor(lambda X: workers.submit(task, X), count)
    if callable(workers):
        return Workers(task, workers)
    if not isinstance(workers, int | float) and not hasattr(workers, "__index__"):
        raise TypeError(
            "workers must be a count, a map-like callable, an executor or a Dask client, "
            f"got {checks.shown(workers)}"
        )
    count = worker_count(workers)
    if count == 1:
        return Workers(task)
    # A C function needs no GIL, and its address means nothing in another process.
    return threads(task, count) if is_native else processes(task, count)
