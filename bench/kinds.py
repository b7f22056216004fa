"""Mixed variables, tours and schedules, against exact answers, 2-opt and pymoo.

    python -m bench.kinds [mixed] [tours] [schedules]

Figures are shares of a reference front's hypervolume, with the objectives scaled to that front's
box and the reference point at 1.1. Each seed is another run, and for tours and schedules another
instance too.
"""

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import moocore
import numpy as np

import moeadx
from bench.report import run_sections, table
from moeadx import Choice, Integer, Permutation, Real

SEEDS = range(1, 6)
Rows = Callable[[np.ndarray], np.ndarray]


def share(F: np.ndarray, reference: np.ndarray) -> float:
    front = moocore.filter_dominated(reference)
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    ours, best = (moocore.hypervolume((A - low) / span, ref=1.1) for A in (F, front))
    return float(ours / best)


def summary(values: list[float]) -> str:
    return f"{np.median(values):.3f} ({min(values):.3f} to {max(values):.3f})"


# Density, stiffness and price.
ALLOYS = {
    "steel": (7.8, 210, 1.0),
    "aluminium": (2.7, 70, 3.2),
    "titanium": (4.5, 115, 14.0),
    "brass": (8.5, 100, 5.0),
    "composite": (1.6, 130, 30.0),
}
# Area and second moment of area for unit depth and wall, and the price of forming it.
SECTIONS = {"tube": (3.1, 0.39, 1.0), "box": (4.0, 0.67, 1.4), "channel": (2.0, 0.33, 1.1)}
BEAM = {
    "alloy": Choice(list(ALLOYS)),
    "section": Choice(list(SECTIONS)),
    "wall": Real(1, 6, step=0.5),
    "depth": Integer(40, 140, step=10),
    "ribs": Integer(0, 10),
}
BEAM_VALUES: list[Iterable[object]] = [
    ALLOYS,
    SECTIONS,
    np.arange(1, 6.5, 0.5),
    range(40, 141, 10),
    range(11),
]


def beam(design: dict[str, Any]) -> tuple[float, float]:
    """The logarithms of a ribbed cantilever's lifetime cost and of its sag."""
    density, stiffness, price = ALLOYS[design["alloy"]]
    area, moment, forming = SECTIONS[design["section"]]
    wall, depth, ribs = design["wall"], design["depth"], design["ribs"]
    mass = density * area * wall * depth * (1 + 0.03 * ribs) / 1000
    buckling = 1 + (depth / wall / (25 + 6 * ribs)) ** 2
    sag = 1e8 * buckling * (1 + mass / 30) / (stiffness * moment * wall * depth**3)
    return float(np.log(mass * (price * forming + 8) + 0.7 * ribs)), float(np.log(sag))


def mixed() -> None:
    designs = [dict(zip(BEAM, values, strict=True)) for values in itertools.product(*BEAM_VALUES)]
    exact = np.array([beam(design) for design in designs])
    solvers = {
        "`auto`": moeadx.algorithms.auto(),
        "`auto` without models": moeadx.algorithms.auto(surrogate=None),
    }
    rows = []
    for name, algorithm in solvers.items():
        runs = (
            moeadx.minimize(beam, BEAM, algorithm=algorithm, max_evals=250, rng=s) for s in SEEDS
        )
        rows.append([name, summary([share(run.archive.F, exact) for run in runs])])
    drawn = (np.random.default_rng(seed).choice(exact, 250, replace=False) for seed in SEEDS)
    rows.append(["Random designs", summary([share(F, exact) for F in drawn])])
    table([f"{len(designs):,} designs, 250 evaluations", "Share of the exact front"], rows)


def ours(fun: Rows, size: int, budget: int, seed: int) -> np.ndarray:
    variables = {"order": Permutation(size)}
    return moeadx.minimize(
        lambda batch: fun(batch["order"]), variables, batched=True, max_evals=budget, rng=seed
    ).archive.F


def pymoo(fun: Rows, size: int, budget: int, seed: int) -> np.ndarray:
    """NSGA-II as pymoo's manual sets it up for permutations, and every design that it evaluates."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    seen = []

    class Orders(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any]) -> None:
            out["F"] = fun(X.astype(int))
            seen.append(out["F"])

    algorithm = NSGA2(
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    minimize(Orders(size, 2, xl=0, xu=size - 1), algorithm, ("n_eval", budget), seed=seed)
    return np.asarray(moocore.filter_dominated(np.vstack(seen)))


def tour_lengths(maps: np.ndarray) -> tuple[Rows, np.ndarray]:
    """For towns of shape (maps, towns, 2): the objectives, and the distances."""
    distances = np.linalg.norm(maps[:, :, None] - maps[:, None], axis=3)
    return lambda X: distances[:, X, np.roll(X, 1, axis=1)].sum(axis=2).T, distances


def two_opt(distances: np.ndarray, tour: np.ndarray) -> np.ndarray:
    while True:
        after = np.roll(tour, -1)
        edges = distances[tour, after]
        change = distances[np.ix_(tour, tour)] + distances[np.ix_(after, after)]
        change = np.triu(change - edges - edges[:, None], 2)
        i, j = np.unravel_index(change.argmin(), change.shape)
        if change[i, j] > -1e-12:
            return tour
        tour[i + 1 : j + 1] = tour[j:i:-1].copy()


def tour_problem(seed: int) -> tuple[Rows, np.ndarray]:
    """40 towns on two maps, and what 2-opt finds from five starts on each of 101 weighted sums."""
    rng = np.random.default_rng(seed)
    fun, distances = tour_lengths(rng.random((2, 40, 2)))
    sums = (w * distances[0] + (1 - w) * distances[1] for w in np.linspace(0, 1, 101).repeat(5))
    return fun, fun(np.array([two_opt(one, rng.permutation(40)) for one in sums]))


def tours() -> None:
    problems = {seed: tour_problem(seed) for seed in SEEDS}
    rows = [
        [name, summary([share(solve(f, 40, 30_000, s), best) for s, (f, best) in problems.items()])]
        for name, solve in {"`auto`": ours, "pymoo's NSGA-II": pymoo}.items()
    ]
    table(["40 towns, 30,000 evaluations", "Share of 2-opt's front"], rows)


def flow_shop(seed: int) -> Rows:
    """The makespan and the total tardiness of 30 jobs that pass 5 machines in one order."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 100, (30, 5))
    due = times.sum(axis=1) + rng.uniform(0, 1300, 30)

    def fun(X: np.ndarray) -> np.ndarray:
        done = np.zeros(X.shape)
        for machine in times.T:
            busy = machine[X].cumsum(axis=1)
            done = busy + np.maximum.accumulate(done - busy + machine[X], axis=1)
        return np.column_stack([done[:, -1], np.maximum(done - due[X], 0).sum(axis=1)])

    return fun


def one_machine(seed: int) -> Rows:
    """The weighted tardiness and the weighted completion time of 30 jobs."""
    rng = np.random.default_rng(seed)
    times, fines, weights = rng.integers(1, 100, (3, 30))
    due = rng.uniform(0.2, 0.8, 30) * times.sum()

    def fun(X: np.ndarray) -> np.ndarray:
        done = times[X].cumsum(axis=1)
        late = fines[X] * np.maximum(done - due[X], 0)
        return np.column_stack([late.sum(axis=1), (weights[X] * done).sum(axis=1)])

    return fun


def schedules() -> None:
    rows = []
    for name, make in {"Flow shop": flow_shop, "One machine": one_machine}.items():
        pairs = [[solve(make(s), 30, 10_000, s) for solve in (ours, pymoo)] for s in SEEDS]
        # Such a front may be a single design, so the box is that of both fronts.
        shares = []
        for pair in pairs:
            both = np.vstack(pair)
            low, span = both.min(axis=0), np.ptp(both, axis=0)
            volumes = [moocore.hypervolume((F - low) / span, ref=1.1) for F in (*pair, both)]
            shares.append(np.divide(volumes[:2], volumes[2]))
        mine, theirs = np.transpose(shares)
        wins = f"{(mine > theirs).sum()} of {len(mine)}"
        rows.append([name, summary(list(mine)), summary(list(theirs)), wins])
    table(["30 jobs, 10,000 evaluations", "`auto`", "pymoo's NSGA-II", "Wins"], rows)


if __name__ == "__main__":
    run_sections(mixed, tours, schedules)
