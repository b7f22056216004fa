"""From the `workers` argument to workers. A serial run imports none of their machinery."""

import math

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._model.evaluation import Evaluation
from moeadx._model.native import NativeFunction

from .cores import worker_count
from .crashes import Guard
from .workers import Mapped, Task, Workers


def open_workers(
    workers: object, task: Evaluation, timeout: float, asynchronous: bool, guard: Guard
) -> Workers:
    """`timeout` is infinite if there is none."""
    if timeout < math.inf and isinstance(task.fun, NativeFunction):
        raise ValueError("timeout needs a worker process, and a native fun cannot be sent to one")
    if workers is None or isinstance(workers, int | float) or hasattr(workers, "__index__"):
        pool = _our_own(1 if workers is None else worker_count(workers), task, timeout, guard)
    else:
        pool = _the_callers(_pool_behind(workers), task, timeout)
    if asynchronous and isinstance(pool, Mapped):
        raise ValueError(
            "asynchronous=True needs workers to be a count above 1, an executor or a Dask client"
        )
    return pool


def _our_own(count: int, task: Evaluation, timeout: float, guard: Guard) -> Workers:
    if count == 1 and timeout == math.inf:
        return Mapped(guard.around(task))
    if isinstance(task.fun, NativeFunction):  # it needs no GIL, and its address would not travel
        from concurrent.futures import ThreadPoolExecutor

        from .futures import Futures

        return Futures(task, ThreadPoolExecutor(count), is_ours=True)
    from .processes import Processes
    from .sending import packed

    if count > 1:
        require("loky", "parallel", "a worker count above 1")  # to share out the cores
    return Processes(packed(task, is_copied=count > 1), count, timeout)


def _pool_behind(workers: object) -> object:
    """The executor, client or pool whose `map` method this is."""
    owner = getattr(workers, "__self__", None)
    if getattr(workers, "__name__", "") in ("map", "imap", "imap_unordered"):
        library = getattr(workers, "__module__", "").partition(".")[0]
        if library in ("concurrent", "distributed", "loky", "multiprocessing"):
            return owner or workers
    return workers


def _the_callers(workers: object, task: Evaluation, timeout: float) -> Workers:
    from .futures import Dask, Futures, PoolExecutor, ProcessExecutor
    from .processes import Isolated
    from .sending import packed, watched

    if hasattr(workers, "scheduler_info"):
        return Dask(task, workers, timeout)
    remote: Task = task
    if timeout < math.inf:
        remote = Isolated(packed(task), timeout)
    elif hasattr(workers, "_processes") and "Thread" not in type(workers).__name__:
        # What an initializer has set up, our own processes would lack.
        if hasattr(workers, "submit") and getattr(workers, "_initializer", True) is None:
            return ProcessExecutor(task, workers)
        remote = watched(task)
    if hasattr(workers, "submit"):
        return Futures(remote, workers)
    if hasattr(workers, "apply_async"):
        return Futures(remote, PoolExecutor(workers))
    if callable(workers):
        return Mapped(remote, workers)
    raise TypeError(
        "workers must be a count, a map-like callable, an executor or a Dask client, "
        f"got {checks.shown(workers)}"
    )
