"""The CMA paper's other rivals: NSGA-II/DE from pymoo, MO-CMA-ES from DEAP, and `cma` with K = N.

    python -m bench.bt_peers [--runs 20] [--budget-share 1] [--problems BT1 BT6]

At the paper's budgets these take many hours. `cma` runs beside them on the same budget. It updates
docs/data/bt-peers.csv.
"""

import argparse
from collections.abc import Iterator

import numpy as np

import moeadx
from bench import paper_data, papers, peers
from moeadx.study import Run, Study


def measure(problem: moeadx.problems.Problem, size: int, budget: int, runs: int) -> Iterator[Run]:
    def ours(seed: int, **options: float) -> np.ndarray:
        cma = moeadx.algorithms.cma(**options)
        result = moeadx.minimize(problem, algorithm=cma, pop_size=size, max_evals=budget, rng=seed)
        return result.population.F

    wrapped = peers.pymoo_problem(problem, problem.bounds, problem.n_obj)
    solvers = {
        "cma": ours,
        "cma with K = N": lambda seed: ours(seed, cma_groups=1.0),
        "nsga2-de": lambda seed: peers.pymoo("nsga2-de", wrapped, size, budget, seed),
        "mo-cma-es": lambda seed: peers.deap_mo_cma_es(problem, problem.bounds, size, budget, seed),
    }
    front = problem.pareto_front()
    for name, solve in solvers.items():
        for seed in range(1, runs + 1):
            igd = moeadx.indicators.igd(solve(seed), front)
            yield Run(name, problem.name, seed, size, budget, 0.0, igd, None, None, "")


def main() -> None:
    comparison = papers.comparisons()["cma"]
    cases = {case[0].name: case for case in comparison.problems}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=comparison.runs)
    parser.add_argument("--budget-share", type=float, default=1.0)
    parser.add_argument("--problems", nargs="+", choices=cases, default=list(cases))
    options = parser.parse_args()
    paper = "cma" if options.budget_share == 1 else None
    for name in options.problems:
        problem, size, budget, _ = cases[name]
        study = Study(measure(problem, size, int(options.budget_share * budget), options.runs))
        paper_data.update("bt-peers", paper_data.summarise(study, "cma", paper))
    paper_data.print_summary("bt-peers", "cma")


if __name__ == "__main__":
    main()
