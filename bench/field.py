"""`auto` against NSGA-II, NSGA-III, SMS-EMOA and pygmo's MOEA/D, on pymoo's problems.

    python -m bench.field

Every solver gets a population of 100 and 10,000 evaluations. The score is the median hypervolume
over five seeds, with objectives scaled to the box around the peers' fronts and the reference point
at 1.1, as a ratio to the best peer's. The last column scores our population in place of the front
chosen from the archive, which shows how much of a lead is the archive's.
"""

from concurrent.futures import ProcessPoolExecutor

import moocore
import numpy as np
from pymoo.problems import get_problem

import moeadx
from bench import peers
from bench.report import geometric_mean, table

PROBLEMS = ["truss2d", "welded_beam", "carside", "osy", "ctp2", "mw2", "kursawe", "zdt4", "dtlz5"]
POP_SIZE, MAX_EVALS, SEEDS = 100, 10_000, range(1, 6)


def peer_fronts(problem: object) -> dict[str, list[np.ndarray]]:
    fronts = {
        name: [peers.pymoo(name, problem, POP_SIZE, MAX_EVALS, seed) for seed in SEEDS]
        for name in ("nsga2", "nsga3", "sms-emoa")
    }
    if problem.n_constr == 0:  # pygmo's MOEA/D refuses constraints
        wrapped = peers.pygmo_problem(
            problem.evaluate, np.transpose(problem.bounds()), problem.n_obj
        )
        fronts["pygmo"] = [peers.pygmo_moead(wrapped, POP_SIZE, MAX_EVALS, seed) for seed in SEEDS]
    return fronts


def compare(name: str) -> tuple[str, str, float, float]:
    problem = get_problem(name)
    theirs = peer_fronts(problem)
    best = moocore.filter_dominated(np.vstack([F for runs in theirs.values() for F in runs]))

    def score(runs: list[np.ndarray]) -> float:
        scaled = ((F - best.min(axis=0)) / np.ptp(best, axis=0) for F in runs)
        return float(np.median([moeadx.indicators.hypervolume(F, 1.1) for F in scaled]))

    results = [
        moeadx.minimize(problem, pop_size=POP_SIZE, max_evals=MAX_EVALS, rng=s) for s in SEEDS
    ]
    fronts, populations = (
        [designs.F[(designs.G <= 0).all(axis=1)] for designs in kind]
        for kind in (results, [result.population for result in results])
    )
    peer = max(theirs, key=lambda name: score(theirs[name]))
    return name, peer, score(fronts) / score(theirs[peer]), score(populations) / score(theirs[peer])


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(compare, PROBLEMS))
    rows.append(("Geometric mean", "", *(geometric_mean(row[k] for row in rows) for k in (2, 3))))
    table(
        ["Problem", "Best peer", "`auto`", "Its population alone"],
        (
            [name, peer, f"{front:.3f}", f"{population:.3f}"]
            for name, peer, front, population in rows
        ),
    )
