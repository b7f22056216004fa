"""Whole runs against pygmo and pymoo, with IGD beside time.

python -m bench.speed [headline] [problems] [python] [budgets] [numpy] [threads] [workers] [import]
"""

import compileall
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import moeadx
from bench import functions, peers
from bench.report import in_turn, ratio, run_sections, table

POP_SIZE, MAX_EVALS = 300, 300_000
TARGETS = {"de": 22, "frrmab": 16, "ira": 14, "dyts": 10, "lsias": 10, "auto": 9, "cma": 3}
TARGETS_AT_FIVE = {"de": 10, "frrmab": 8, "auto": 4}
WITHOUT_MODELS = moeadx.algorithms.auto(surrogate=None)
DOCS = Path(__file__).parents[1] / "docs"


def ours(
    algorithm: str | moeadx.Algorithm, *problem: Any, **options: Any
) -> Callable[[int], np.ndarray]:
    options = {"pop_size": POP_SIZE, "max_evals": MAX_EVALS, **options}
    moeadx.minimize(*problem, algorithm=algorithm, **options | {"max_evals": 20_000})  # imports

    def run(seed: int) -> np.ndarray:
        result = moeadx.minimize(*problem, algorithm=algorithm, rng=seed, **options)
        return result.F if algorithm in ("auto", WITHOUT_MODELS) else result.population.F

    return run


def compare(
    title: str,
    contestants: dict[str, Callable[[int], np.ndarray]],
    front: np.ndarray,
    rounds: int,
    targets: dict[str, int] | None = None,
) -> dict[str, float]:
    """Returns how many times as fast as the first contestant each other one is."""
    seconds, fronts = in_turn(contestants, rounds)
    yardstick = next(iter(seconds.values()))
    rows = [
        [
            name,
            np.median(seconds[name]),
            ratio(yardstick, seconds[name]),
            (targets or {}).get(name, ""),
            np.median([moeadx.indicators.igd(F, front) for F in fronts[name]]),
        ]
        for name in contestants
    ]
    table([title, "Seconds", "Times as fast", "Target", "IGD"], rows)
    return {row[0]: row[2] for row in rows[1:]}


def built_in(
    name: str, n_obj: int, algorithms: Any, rounds: int, targets: Any = None
) -> dict[str, float]:
    problem = moeadx.problems.get(name, n_obj=n_obj)
    theirs = peers.pygmo_built_in(name, problem.n_var, n_obj)
    contestants = {"pygmo moead": partial(peers.pygmo_moead, theirs, POP_SIZE, MAX_EVALS)}
    contestants |= {algorithm: ours(algorithm, problem) for algorithm in algorithms}
    return compare(
        f"{name}, {n_obj} objectives", contestants, problem.pareto_front(), rounds, targets
    )


def headline() -> None:
    """Also draws the README's picture."""
    import matplotlib.pyplot as plt

    panels = {
        "UF1, two objectives": built_in("UF1", 2, TARGETS, 9, TARGETS),
        "DTLZ2, five objectives": built_in("DTLZ2", 5, TARGETS_AT_FIVE, 9, TARGETS_AT_FIVE),
    }
    heights = [len(ratios) + 1 for ratios in panels.values()]
    figure, axes = plt.subplots(
        2, figsize=(6, 4.2), sharex=True, height_ratios=heights, layout="constrained"
    )
    for ax, (title, ratios) in zip(axes, panels.items(), strict=True):
        ratios = {"pygmo": 1.0, **dict(sorted(ratios.items(), key=lambda item: item[1]))}
        bars = ax.barh(list(ratios), list(ratios.values()), color=["0.6"] + ["C0"] * len(ratios))
        ax.bar_label(bars, fmt="%.1f", padding=3)
        ax.set_title(title, loc="left", fontsize=10)
        ax.spines[["top", "right"]].set_visible(False)
    axes[-1].set_xlabel("Times as fast as pygmo's C++ MOEA/D, 300,000 evaluations")
    figure.savefig(DOCS / "speed.png", dpi=110)


def problems() -> None:
    for name, n_obj in ("ZDT1", 2), ("UF8", 3):
        built_in(name, n_obj, ["de", "frrmab", "auto"], 3)


def python() -> None:
    """`auto` chooses its own population, as it does for a user."""
    rows, line = [], np.linspace([0, 1], [1, 0], 1000)
    for label, algorithm, n_var, size, budget, rounds, target in (
        ("`auto(surrogate=None)`", WITHOUT_MODELS, 10, 100, 1000, 101, 1),
        ("The default", "auto", 10, 100, 10_000, 51, 2),
        ("The default", "auto", 10, 100, 100_000, 15, 3),
        ("`frrmab`", "frrmab", 30, 300, 100_000, 15, 5),
    ):
        problem = functions.trivial, [(0, 1)] * n_var
        theirs, own = peers.pygmo_problem(*problem, 2), size if algorithm == "frrmab" else None
        seconds, fronts = in_turn(
            {
                "pygmo": partial(peers.pygmo_moead, theirs, size, budget),
                "ours": ours(algorithm, *problem, pop_size=own, max_evals=budget),
            },
            rounds,
        )
        igds = [np.median([moeadx.indicators.igd(F, line) for F in fronts[k]]) for k in fronts]
        times = [1000 * np.median(seconds[k]) for k in seconds]
        rows.append(
            [label, n_var, size, f"{budget:,}", *times, ratio(*seconds.values()), target, *igds]
        )
    header = ["Run", "Variables", "pygmo's N", "Evaluations", "pygmo, ms", "moeadx, ms"]
    table([*header, "Times as fast", "Target", "pygmo's IGD", "Ours"], rows)


def budgets() -> None:
    """The default's own time, as its models come and go."""

    def run(budget: int, seed: int) -> None:
        moeadx.minimize(functions.trivial, [(0, 1)] * 10, max_evals=budget, rng=seed)

    run(20, 0)  # imports
    stated = 30, 100, 300, 1000, 3000, 5000, 7000, 9000, 9900, 10_000, 30_000
    seconds, _ = in_turn({f"{budget:,}": partial(run, budget) for budget in stated}, 5)
    table(["`max_evals`", *seconds], [["Seconds", *map(np.median, seconds.values())]])


def numpy() -> None:
    uf1, budget = moeadx.problems.get("UF1"), 60_000
    theirs = peers.pymoo_problem(functions.uf1_rows, uf1.bounds, 2)
    contestants = {
        "pymoo NSGA-II": partial(peers.pymoo, "nsga2", theirs, POP_SIZE, budget),
        "auto": ours("auto", functions.uf1_rows, uf1.bounds, batched=True, max_evals=budget),
    }
    compare(
        f"Batched NumPy UF1, {budget:,} evaluations",
        contestants,
        uf1.pareto_front(),
        3,
        {"auto": 15},
    )


def threads() -> None:
    rows = []
    for name in "frrmab", "auto":
        run = ours(name, moeadx.problems.get("UF1"), max_evals=1_000_000)
        with ThreadPoolExecutor(2) as pool:
            pair = lambda seed, pool=pool, run=run: list(pool.map(run, [seed, seed]))  # noqa: E731
            seconds, _ = in_turn({"one": run, "two": pair}, 7)
        rows.append([name, ratio(seconds["two"], seconds["one"]), 1.2])
    table(["Two native runs on two threads", "Time over one run's", "Target"], rows)


def workers() -> None:
    def sleeping(x: np.ndarray) -> tuple[float, float]:
        time.sleep(0.02)
        return x[0], 1 - x[0] + x[1]

    def throughput(count: int, max_evals: int, **options: bool) -> float:
        start = time.perf_counter()
        moeadx.minimize(
            sleeping, [(0, 1)] * 2, algorithm="de", workers=count, max_evals=max_evals, **options
        )
        return max_evals / (time.perf_counter() - start)

    one = throughput(1, 240)
    rows = [
        ["in batches", throughput(8, 6000) / one, 6.5],
        ["asynchronous", throughput(8, 6000, asynchronous=True) / one, ""],
    ]
    table(
        ["Eight workers, 20 ms objective, start-up included", "Throughput over one's", "Target"],
        rows,
    )


def import_() -> None:
    def start(statement: str) -> Callable[[int], float]:
        code = f"import time; t = time.perf_counter(); {statement}; print(time.perf_counter() - t)"
        return lambda _: float(subprocess.check_output([sys.executable, "-c", code]))

    compileall.compile_dir(moeadx.__path__[0], quiet=1)  # as pip does, and has done for NumPy
    targets = {"import moeadx": 1.4, "from moeadx import minimize": ""}
    _, times = in_turn({one: start(one) for one in ["import numpy", *targets]}, 21)
    table(
        ["Statement", "Time over `import numpy`", "Target"],
        [
            [f"`{one}`", ratio(np.array(times[one]), np.array(times["import numpy"])), target]
            for one, target in targets.items()
        ],
    )


if __name__ == "__main__":
    run_sections(headline, problems, python, budgets, numpy, threads, workers, import_)
