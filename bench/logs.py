"""How long a log takes to open and to add to, by its length.

python -m bench.logs

Opening is `Optimizer(log=...)` with the default algorithm, beside reading the same numbers with
`csv` and `float`. It should take at most 10 times as long, and `add` should not slow down.
"""

import csv
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import moeadx
from bench.report import in_turn, ratio, table

SIZES, ADDS = (1000, 10_000, 100_000), 200


def names(n_var: int) -> list[str]:
    return [f"x{j + 1}" for j in range(n_var)]


PROBLEMS: dict[str, dict[str, Any]] = {
    "2 variables": {"bounds": [(0, 1)] * 2},
    "10 variables, by name": {
        "bounds": dict.fromkeys(names(10), (0, 1)),
        "objectives": ["f1", "f2"],
    },
}


def rows(count: int, n_var: int, seed: int) -> np.ndarray:
    X = np.random.default_rng(seed).random((count, n_var))
    return np.c_[X, moeadx.problems.get("ZDT1", n_var=n_var)(X)]


def with_csv(path: Path) -> list[list[float]]:
    with open(path, newline="") as file:
        next(reader := csv.reader(file))
        return [[float(cell) for cell in row[:-1]] for row in reader]


def measure(path: Path, problem: dict[str, Any], size: int) -> list[float]:
    n_var = len(problem["bounds"])
    with open(path, "w", newline="") as file:
        lines = ([*row, ""] for row in rows(size, n_var, 0).tolist())
        csv.writer(file).writerows([[*names(n_var), "f1", "f2", "error"], *lines])
    contestants = {
        "csv": lambda _: len(with_csv(path)),
        "moeadx": lambda seed: moeadx.Optimizer(**problem, log=path, rng=seed).nfev,
    }
    seconds, counts = in_turn(contestants, 3 if size > 10_000 else 9)
    assert {*counts["csv"], *counts["moeadx"]} == {size}
    optimizer, new = moeadx.Optimizer(**problem, log=path, rng=0), rows(ADDS + 1, n_var, 1)
    adds, _ = in_turn({"add": lambda k: optimizer.add(new[k, :n_var], new[k, n_var:])}, ADDS)
    opening = float(np.median(seconds["moeadx"]))
    return [opening, ratio(seconds["moeadx"], seconds["csv"]), 1000 * float(np.median(adds["add"]))]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = [
            [name, f"{size:,}", *measure(Path(folder, "runs.csv"), problem, size)]
            for name, problem in PROBLEMS.items()
            for size in SIZES
        ]
    table(["Problem", "Rows", "Seconds to open", "Over `csv`", "ms for an `add`"], found)


if __name__ == "__main__":
    main()
