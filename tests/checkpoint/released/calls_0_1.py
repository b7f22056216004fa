"""Calls as a user of 0.1.0 wrote them. Run under that release, this writes its files.

python tests/checkpoint/released/calls_0_1.py tests/checkpoint/released/0.1.0-calls.zip
"""

import json
import os
import shutil
import sys
import tempfile

import numpy as np

import moeadx
from moeadx import algorithms

BOUNDS = [(-2, 2), (-2, 2), (0, 6)]


def bowls(x):
    rest = x[1] ** 2 + 0.1 * (x[2] - 2) ** 2
    return x[0] ** 2 + rest, (x[0] - 1) ** 2 + rest


def limited(x):
    f = (np.nan, np.nan) if x[1] > 1.7 else bowls(x)
    return f, [0.2 - x[0]], {"x": x, "note": ("text", None)}


# Each call's function, its keywords, and the evaluations after which it is interrupted.
CALLS = {
    "auto": (limited, {"n_ineq": 1, "integrality": [0, 0, 1], "side_data": True}, None),
    "frrmab": (bowls, {"algorithm": algorithms.frrmab(decay=0.5), "pop_size": 20}, None),
    "cma": (bowls, {"algorithm": "cma", "pop_size": 20, "batch_size": 16}, 203),
    "lsias": (bowls, {"algorithm": "lsias"}, None),
    "stm": (bowls, {"algorithm": "stm", "pop_size": 35}, None),
}


def call(name, path, max_evals, fun=None):
    own, options, _ = CALLS[name]
    return moeadx.minimize(
        fun or own, BOUNDS, max_evals=max_evals, rng=1, checkpoint=path, **options
    )


def contents(optimizer):
    result, pending = optimizer.result(), optimizer.pending()
    tables = {"population": result.population, "archive": result.archive}
    return {
        "counts": [result.nfev, result.n_failed],
        "pending": [pending.ids.tolist(), pending.X.tolist()],
        "history": [result.history.nfev.tolist(), int(result.history.usage.sum())],
        **{name: np.hstack([t.X, t.F, t.G]).tolist() for name, t in tables.items()},
    }


def interrupted(fun, calls):
    left = iter(range(calls))

    def counted(x):
        next(left)
        return fun(x)

    return counted


def write_files():
    for name, (fun, _, calls) in CALLS.items():
        try:
            call(name, f"{name}.moeadx", 300, calls and interrupted(fun, calls))
        except StopIteration:
            assert calls
    optimizer = moeadx.Optimizer(BOUNDS, pop_size=20, rng=1)
    for _ in range(20):
        batch = optimizer.ask(10)
        optimizer.tell(batch.ids[1:], [bowls(x) for x in batch.X[1:]])
    optimizer.save("optimizer.moeadx")
    found = {n: contents(moeadx.Optimizer.load(f"{n}.moeadx")) for n in [*CALLS, "optimizer"]}
    with open("expected.json", "w") as file:
        json.dump(found, file)


if __name__ == "__main__":
    target = os.path.abspath(sys.argv[1]).removesuffix(".zip")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_files()
        shutil.make_archive(target, "zip")
