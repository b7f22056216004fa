"""Linear constraints and bits, against exact fronts and pymoo's NSGA-II.

    python -m bench.linear

Figures are shares of the exact front's hypervolume, as in `bench.kinds`. pymoo gets the linear
constraints as values, with equalities held within 1e-4, and its own operators for bits.
"""

import itertools
from typing import Any, NamedTuple

import moocore
import numpy as np
from scipy.optimize import LinearConstraint, linprog

import moeadx
from bench.kinds import Rows, share
from bench.report import table

SEEDS = range(1, 4)


class Case(NamedTuple):
    fun: Rows
    front: np.ndarray
    size: int
    high: float = 1  # each variable runs from zero to this
    whole: bool = False
    limits: LinearConstraint | None = None


def portfolio(rng: np.random.Generator, size: int = 30) -> Case:
    returns, variances = rng.uniform(0, 1, size), rng.uniform(0.2, 1, size)

    def fun(X: np.ndarray) -> np.ndarray:
        return np.column_stack([-X @ returns, X**2 @ variances])

    # For independent assets the best shares rise with the return above a threshold.
    best = np.maximum(returns - returns.max() + np.geomspace(1e-3, 1e3, 2000)[:, None], 0)
    best /= variances
    front = fun(best / best.sum(axis=1, keepdims=True))
    return Case(fun, front, size, limits=LinearConstraint(np.ones(size), 1, 1))


def rising(rng: np.random.Generator, size: int = 20) -> Case:
    centres = np.sort(rng.random((2, size)))

    def fun(X: np.ndarray) -> np.ndarray:
        return np.asarray(np.square(X[:, None] - centres).sum(axis=2))

    limits = LinearConstraint(np.diff(np.eye(size), axis=0), 0, np.inf)
    return Case(fun, fun(np.linspace(centres[0], centres[1], 1000)), size, limits=limits)


def transport(rng: np.random.Generator) -> Case:
    """Four depots supply six shops. One of the ten balances follows from the others."""
    sums = np.vstack([np.kron(np.eye(4), np.ones(6)), np.tile(np.eye(6), 4)])
    totals, prices = sums @ rng.uniform(0, 10, 24), rng.random((24, 2))
    mixes = (prices @ [t, 1 - t] for t in np.linspace(0.001, 0.999, 150))
    corners = [linprog(mix, A_eq=sums, b_eq=totals).x @ prices for mix in mixes]
    front = np.vstack([np.linspace(*pair, 1000) for pair in itertools.pairwise(corners)])
    return Case(lambda X: X @ prices, front, 24, 60, limits=LinearConstraint(sums, totals, totals))


def _fronts_by_weight(weights: np.ndarray, costs: np.ndarray, most: int) -> list[np.ndarray]:
    """For each total weight, the front of the subsets that have it."""
    fronts = [np.zeros((1, 2))] + [np.empty((0, 2))] * most
    for weight, cost in zip(weights, costs, strict=True):
        fronts[weight:] = [
            moocore.filter_dominated(np.vstack([without, rest + cost])) if len(rest) else without
            for without, rest in zip(fronts[weight:], fronts, strict=False)
        ]
    return fronts


def knapsack(rng: np.random.Generator, size: int = 100) -> Case:
    weights, costs = rng.integers(1, 9, size), -rng.integers(1, 100, (size, 2))
    front = moocore.filter_dominated(np.vstack(_fronts_by_weight(weights, costs, 2 * size)))
    return Case(lambda X: X @ costs, front, size, 1, True, LinearConstraint(weights, ub=2 * size))


def allocation(rng: np.random.Generator) -> Case:
    """Twelve units over 30 places, with at most three in each, counted in billions."""
    costs = rng.random((30, 2))
    front = _fronts_by_weight(np.ones(90, int), costs.repeat(3, axis=0), 12)[-1]
    return Case(lambda X: X @ costs, front, 30, 3, True, LinearConstraint([1e9] * 30, 12e9, 12e9))


def sparse(rng: np.random.Generator, size: int = 500) -> Case:
    """Ten bits lower the error, and the others raise it a little."""
    helpful, gains = np.linspace(0.15, 0.03, 10), np.full(size, -1e-3)
    gains[rng.choice(size, 10, replace=False)] = helpful
    front = np.column_stack([range(11), 1 - np.cumsum([0, *helpful])])
    return Case(lambda X: np.column_stack([X.sum(axis=1), 1 - X @ gains]), front, size, 1, True)


def ours(case: Case, budget: int, seed: int, **options: Any) -> np.ndarray:
    return moeadx.minimize(
        case.fun,
        [(0, case.high)] * case.size,
        integrality=case.whole,
        constraints=case.limits or (),
        algorithm=moeadx.algorithms.auto(**options),
        batched=True,
        max_evals=budget,
        rng=seed,
    ).archive.F


def pymoo(case: Case, budget: int, seed: int) -> np.ndarray:
    """All feasible designs that it evaluates."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    seen, limits = [], case.limits or LinearConstraint(np.zeros(case.size), -1, 1)
    tolerance = 1e-4 * (limits.lb == limits.ub)

    class Limited(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any]) -> None:
            values = X @ limits.A.T
            out["F"] = case.fun(X.astype(float))
            out["G"] = np.maximum(limits.lb - values, values - limits.ub) - tolerance
            seen.append(out["F"][(out["G"] <= 0).all(axis=1)])

    algorithm = NSGA2(repair=RoundingRepair()) if case.whole else NSGA2()
    if case.whole and case.high == 1:
        algorithm = NSGA2(
            sampling=BinaryRandomSampling(),
            crossover=TwoPointCrossover(),
            mutation=BitflipMutation(),
        )
    problem = Limited(case.size, 2, n_ieq_constr=len(limits.A), xl=0, xu=case.high)
    minimize(problem, algorithm, ("n_eval", budget), seed=seed)
    return np.vstack(seen)


CASES = {
    "30 shares that sum to one": (portfolio, 10_000),
    "20 variables in rising order": (rising, 10_000),
    "24 flows under 10 balances": (transport, 10_000),
    "30 integers with a fixed sum": (allocation, 5_000),
    "A knapsack of 100 items": (knapsack, 10_000),
    "500 bits, of which 10 help": (sparse, 5_000),
}


def compare(name: str) -> list[str]:
    (make, budget), shares = CASES[name], []
    for seed in SEEDS:
        case = make(np.random.default_rng(seed))
        fronts = [
            ours(case, budget, seed),
            ours(case, budget, seed, surrogate=None),
            ours(case, budget, seed, surrogate=None, additive=False),
            pymoo(case, budget, seed),
        ]
        shares.append([share(F, case.front) if len(F) else 0.0 for F in fronts])
    return [name, f"{budget:,}", *(f"{x:.3f}" for x in np.median(shares, axis=0))]


if __name__ == "__main__":
    solvers = ["`auto`", "`surrogate=None`", "and `additive=False`", "pymoo's NSGA-II"]
    table(["Problem", "Evaluations", *solvers], map(compare, CASES))
