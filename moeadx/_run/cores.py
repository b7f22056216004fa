"""How many cores there are to use, and how workers share them."""

import os

from moeadx._common import checks

MOST_WORKERS = 1024
THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def usable_cores() -> int:
    try:
        from loky import cpu_count  # it knows a container's CPU quota, too
    except ImportError:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return int(cpu_count())


def worker_count(workers: object) -> int:
    if isinstance(workers, int) and workers == -1:
        return usable_cores()
    return checks.integer("workers, unless -1 for all cores,", workers, 1, MOST_WORKERS)


def thread_limits(count: int) -> dict[str, str]:
    """Environment variables that give each of `count` processes its share of the cores."""
    if count == 1:
        return {}
    # OpenBLAS and MKL follow OpenMP's limit unless they have their own, so the user's goes to all.
    share = os.environ.get("OMP_NUM_THREADS", "")
    share = share if share.isdecimal() else str(max(usable_cores() // count, 1))
    return dict.fromkeys(THREAD_LIMITS, share)
