"""The CMA paper's two baselines that are not MOEA/D: NSGA-II/DE from pymoo, MO-CMA-ES from DEAP.

    python -m bench.bt_peers [--runs 20] [--budget-share 1] [--problems BT1 BT6]

At the paper's budgets these take many hours. `cma` runs beside them on the same budget.
"""

import argparse

import numpy as np

import moeadx
from bench import papers, peers, published
from bench.report import table


def mean_igds(problem: moeadx.problems.Problem, size: int, budget: int, runs: int) -> list[float]:
    wrapped = peers.pymoo_problem(problem, problem.bounds, problem.n_obj)
    options = {"algorithm": "cma", "pop_size": size, "max_evals": budget}
    solvers = (
        lambda seed: moeadx.minimize(problem, rng=seed, **options).population.F,
        lambda seed: peers.pymoo("nsga2-de", wrapped, size, budget, seed),
        lambda seed: peers.deap_mo_cma_es(problem, problem.bounds, size, budget, seed),
    )
    front = problem.pareto_front()
    return [
        np.mean([moeadx.indicators.igd(solve(seed), front) for seed in range(1, runs + 1)])
        for solve in solvers
    ]


def main() -> None:
    comparison = papers.comparisons()["cma"]
    cases = {case[0].name: case for case in comparison.problems}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=comparison.runs)
    parser.add_argument("--budget-share", type=float, default=1.0)
    parser.add_argument("--problems", nargs="+", choices=cases, default=list(cases))
    options = parser.parse_args()

    def row(name: str) -> list[str]:
        problem, size, budget, _ = cases[name]
        ours = mean_igds(problem, size, int(options.budget_share * budget), options.runs)
        theirs = (published.means("cma")[name][key] for key in ("cma", "nsga2-de", "mo-cma-es"))
        return [name, *(f"{a:.3g} / {b:.3g}" for a, b in zip(ours, theirs, strict=True))]

    table(
        ["Mean IGD, ours / published", "cma", "NSGA-II/DE", "MO-CMA-ES"], map(row, options.problems)
    )


if __name__ == "__main__":
    main()
