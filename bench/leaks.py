"""Ten thousand short runs of every kind must not make the process grow. Needs Linux.

python -m bench.leaks
"""

import contextlib
import gc
import mmap
import sys
from pathlib import Path

import numpy as np

import moeadx
from bench import functions
from bench.report import table

WARM_UP, RUNS = 1000, 10_000
MOST_BYTES, MOST_OBJECTS = 2**20, 100  # far below one allocation in each run
BOUNDS = [(0, 1), (0, 5), (0, 1)]


def failing(x: np.ndarray) -> tuple[tuple[float, float], list[float], str]:
    if x[0] > 0.98:
        raise ZeroDivisionError
    return functions.trivial(x), [x[2] - 0.5], "side data"


def short_run(seed: int) -> None:
    names = moeadx.algorithms.names()
    options = {"algorithm": names[seed // 5 % len(names)], "pop_size": 12, "rng": seed}
    options["max_evals"] = 25 if options["algorithm"] in ("auto", "frugal") else 200  # models
    match seed % 5:
        case 0:
            moeadx.minimize(moeadx.problems.get("DTLZ2"), **options).pick()
        case 1:
            moeadx.minimize(functions.trivial, BOUNDS, integrality=[0, 1, 0], **options)
        case 2:
            moeadx.minimize(functions.uf1_rows, BOUNDS, batched=True, **options)
        case 3:
            with contextlib.suppress(ZeroDivisionError):
                moeadx.minimize(failing, BOUNDS, n_ineq=1, side_data=True, **options)
        case 4:
            optimizer = moeadx.Optimizer(BOUNDS, **options)
            for _ in range(8):
                batch = optimizer.ask(10)
                optimizer.tell(batch.ids[1:], functions.uf1_rows(batch.X[1:]))


def footprint_after(runs: int) -> np.ndarray:
    for seed in range(runs):
        short_run(seed)
        if seed % 500 == 0:  # or garbage that awaits a full collection would count as growth
            gc.collect()
    gc.collect()
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE
    return np.array([resident, len(gc.get_objects())])


if __name__ == "__main__":
    before = footprint_after(WARM_UP)
    grown = footprint_after(RUNS) - before
    table(
        [f"Growth over {RUNS:,} runs", "Measured", "Allowed"],
        zip(["Resident bytes", "Python objects"], grown, [MOST_BYTES, MOST_OBJECTS], strict=True),
    )
    sys.exit(bool((grown > [MOST_BYTES, MOST_OBJECTS]).any()))
