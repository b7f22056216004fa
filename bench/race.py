"""The time that each solver takes to reach a given IGD.

    python -m bench.race

Each calls the same batched function through Python, but pygmo has its own C++ problems. `auto`
chooses its population; the others have 100. The budget grows by √2 until the median IGD of three
seeds is reached. A solver is given up after a million evaluations or ten seconds a run. Times are
of the CPU.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import moeadx
from bench import peers
from bench.report import in_turn, table

POP_SIZE, MOST_EVALS, MOST_SECONDS = 100, 1_024_000, 10
GOALS = {"ZDT1": 0.01, "DTLZ2": 0.08, "UF1": 0.05}
FOR_CHEAP_FUNCTIONS = {"algorithm": moeadx.algorithms.auto(surrogate=None)}  # as the guide says
Solver = Callable[[int, int], np.ndarray]  # of the budget and the seed


def solvers(problem: moeadx.problems.Problem) -> dict[str, Solver]:
    def ours(options: dict[str, Any], max_evals: int, seed: int) -> np.ndarray:
        return moeadx.minimize(
            *batched[:2], batched=True, max_evals=max_evals, rng=seed, **options
        ).F

    batched = (problem.__call__, problem.bounds, POP_SIZE)
    for_pygmo = peers.pygmo_built_in(problem.name, problem.n_var, problem.n_obj)
    for_pymoo = peers.pymoo_problem(problem, problem.bounds, problem.n_obj)
    return {
        "`auto(surrogate=None)`": partial(ours, FOR_CHEAP_FUNCTIONS),
        "`frrmab`": partial(ours, {"algorithm": "frrmab", "pop_size": POP_SIZE, "batch_size": 100}),
        "genoxide NSGA-II": partial(peers.genoxide, "nsga2", *batched),
        "genoxide MOEA/D": partial(peers.genoxide, "moead", *batched),
        "genoxide SMS-EMOA": partial(peers.genoxide, "sms-emoa", *batched),
        "fcmaes MODE, NSGA update": partial(peers.fcmaes_mode, True, *batched),
        "fcmaes MODE, DE update": partial(peers.fcmaes_mode, False, *batched),
        "pymoors NSGA-II": partial(peers.pymoors_nsga2, *batched),
        "pygmo MOEA/D": partial(peers.pygmo_moead, for_pygmo, POP_SIZE),
        "pymoo NSGA-II": partial(peers.pymoo, "nsga2", for_pymoo, POP_SIZE),
    }


def race(solve: Solver, front: np.ndarray, goal: float) -> str:
    solve(2 * POP_SIZE, 0)  # imports
    for step in range(-3, 99):
        budget = POP_SIZE * round(10 * 2 ** (step / 2))
        seconds, fronts = in_turn({"": partial(solve, budget)}, 3, time.process_time)
        igd = np.median([moeadx.indicators.igd(F, front) for F in fronts[""]])
        if igd <= goal or budget >= MOST_EVALS or np.median(seconds[""]) > MOST_SECONDS:
            break
    reached = f"{1000 * np.median(seconds['']):,.0f} ms" if igd <= goal else f"only {igd:.3f}"
    return f"{reached} ({budget:,})"


if __name__ == "__main__":
    rows: dict[str, list[str]] = {}
    for name, goal in GOALS.items():
        problem = moeadx.problems.get(name)
        for label, solve in solvers(problem).items():
            rows.setdefault(label, [label]).append(race(solve, problem.pareto_front(), goal))
    table(
        ["Time (evaluations)", *(f"{name} to {igd}" for name, igd in GOALS.items())], rows.values()
    )
