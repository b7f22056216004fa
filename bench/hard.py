"""Hard problems with exact answers: `auto`, `auto` without the part that is meant for each, pymoo.

python -m bench.hard
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from scipy.optimize import linprog

import moeadx
from bench.report import table
from moeadx._core import Floats

SEEDS, SIZE, EQ_TOL = range(1, 4), 100, 1e-4
T = np.linspace(0, 1, 1000)
ARC = np.column_stack([np.cos(T * np.pi / 2), np.sin(T * np.pi / 2)])
LINE = np.column_stack([T, 1 - T])


@dataclass
class Case:
    fun: Callable[[Floats], tuple[Floats, Floats]]  # of rows: objectives and constraints
    bounds: list[tuple[float, float]]
    front: Floats
    without: dict[str, Any] | None  # the options that switch its part off
    n_ineq: int = 0
    n_eq: int = 0
    budget: int = 20_000
    noise: float = 0.0
    scores_population: bool = False


def balances(n: int = 24, count: int = 6) -> Case:
    rng = np.random.default_rng(0)
    A, costs = rng.normal(size=(count, n)), rng.normal(size=(2, n))
    b = A @ rng.uniform(2, 8, n)
    weights = np.linspace([0.001, 0.999], [0.999, 0.001], 100)
    corners = [costs @ linprog(w @ costs, A_eq=A, b_eq=b, bounds=(0, 10)).x for w in weights]
    front = np.linspace(corners[:-1], corners[1:], 40).reshape(-1, 2)
    off = {"newton": False}
    return Case(lambda X: (X @ costs.T, X @ A.T - b), [(0, 10)] * n, front, off, n_eq=count)


def curved(n: int = 12) -> Case:
    """A sphere, a plane and a third surface, which passes through the front."""
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0]

    def fun(X: Floats) -> tuple[Floats, Floats]:
        Y = X @ rotation
        H = [(Y * Y).sum(axis=1) - 1, 100 * (Y[:, 2] - 0.6), np.expm1(Y[:, 3]) - Y[:, 4] ** 2]
        return -Y[:, :2], np.column_stack(H)

    return Case(fun, [(-2, 2)] * n, -0.8 * ARC, {"newton": False}, n_eq=3)


def _on_a_line(X: Floats, distance: Floats) -> Floats:
    return np.column_stack([X[:, 0] + distance, 1 - X[:, 0] + distance])


def shell(n: int = 20) -> Case:
    def fun(X: Floats) -> tuple[Floats, Floats]:
        square = np.square(X[:, 1:] - X[:, :1] ** 2).sum(axis=1)
        return _on_a_line(X, square), ((square - 0.4) * (square - 0.404))[:, None]

    return Case(fun, [(0, 1)] * n, LINE + 0.4, {"newton": False}, n_ineq=1)


def barrier(n: int, ripple: float) -> Case:
    """A bowl, or Rastrigin's function, with an infeasible band around its lowest part."""

    def fun(X: Floats) -> tuple[Floats, Floats]:
        Y = 10 * X[:, 1:] - 4
        height = (Y * Y + ripple * (1 - np.cos(2 * np.pi * Y))).sum(axis=1)
        return _on_a_line(X, height), ((height - 0.5) * (40 - height))[:, None]

    return Case(fun, [(0, 1)] * n, LINE, {"relaxation": 0}, n_ineq=1)


def missing(n: int = 12) -> Case:
    centre = np.linspace(0.3, 0.7, n)

    def fun(X: Floats) -> tuple[Floats, Floats]:
        excess = np.square(X - centre).sum(axis=1, keepdims=True) - 0.04
        return np.where(excess > 0, np.nan, X[:, :2] - centre[:2]), excess

    return Case(fun, [(0, 1)] * n, -0.2 * ARC, None, n_ineq=1)


def irregular(shape: Callable[[Floats, Floats], list[Floats]]) -> Case:
    def fun(X: Floats) -> tuple[Floats, Floats]:
        distance = np.square(X[:, 2:] - 0.3).sum(axis=1, keepdims=True)
        return np.column_stack(shape(X[:, 0], X[:, 1])) + distance, X[:, :0]

    front = np.column_stack(shape(*np.random.default_rng(0).random((2, 10_000))))
    off = {"adaptive_weights": False}
    return Case(fun, [(0, 1)] * 8, front, off, scores_population=True)


def noisy() -> Case:
    def fun(X: Floats) -> tuple[Floats, Floats]:
        return np.column_stack([(X * X).sum(axis=1), np.square(X - [1, 0]).sum(axis=1)]), X[:, :0]

    return Case(fun, [(-2, 2)] * 2, LINE**2, {}, budget=5000, noise=0.1)


def cases() -> dict[str, Case]:
    return {
        "6 linear equalities in `fun`, 24 variables": balances(),
        "3 curved equalities, 12 variables": curved(),
        "A shell of 0.5% of its radius, 20 variables": shell(),
        "A wide infeasible band, 30 variables": barrier(30, ripple=0),
        "Such a band full of local optima, 10 variables": barrier(10, ripple=10),
        "Objectives only inside a small ball, 12 variables": missing(),
        "An inverted triangle: the population": irregular(
            lambda u, v: [1 - u * v, 1 - u * (1 - v), u]
        ),
        "A curve among 3 objectives: the population": irregular(lambda u, v: [u, u * u, 1 - u]),
        "Noise of deviation 0.1, 5,000 evaluations": noisy(),
    }


def observed(case: Case, seed: int) -> Callable[[Floats], tuple[Floats, Floats]]:
    rng = np.random.default_rng(seed)

    def fun(X: Floats) -> tuple[Floats, Floats]:
        F, G = case.fun(X)
        return F + case.noise * rng.normal(size=F.shape), G

    return fun


def run_ours(case: Case, seed: int, off: dict[str, Any] | None = None) -> tuple[Floats, Floats]:
    fun = observed(case, seed)
    result = moeadx.minimize(
        fun if case.n_ineq + case.n_eq else lambda X: fun(X)[0],
        case.bounds,
        n_ineq=case.n_ineq,
        n_eq=case.n_eq,
        batched=True,
        max_evals=case.budget,
        noisy=case.noise > 0 and off is None,
        algorithm=moeadx.algorithms.auto(**(off or {})),
        rng=seed,
        pop_size=SIZE if case.scores_population else None,
    )
    designs = result.population if case.scores_population else result
    return designs.X, designs.F


def run_pymoo(case: Case, seed: int) -> tuple[Floats, Floats]:
    fun, (low, high), n_obj = observed(case, seed), np.transpose(case.bounds), case.front.shape[1]

    class Wrapped(Problem):  # type: ignore[misc]
        def _evaluate(self, X: Floats, out: dict[str, Floats], *args: Any, **options: Any) -> None:
            out["F"], G = fun(X)
            if G.size:
                out["H" if case.n_eq else "G"] = G

    algorithm = NSGA2(SIZE)
    if n_obj > 2:
        algorithm = NSGA3(get_reference_directions("das-dennis", 3, n_partitions=12), SIZE)
    problem = Wrapped(len(low), n_obj, case.n_ineq, case.n_eq, xl=low, xu=high)
    population = minimize(problem, algorithm, ("n_eval", case.budget), seed=seed).pop
    X, F = population.get("X", "F")
    best = moocore.is_nondominated(F) if case.noise else slice(None)
    return X[best], F[best]


def cell(case: Case, runs: list[tuple[Floats, Floats]]) -> str:
    """The median share of the true hypervolume, with the designs evaluated afresh."""
    low, span = case.front.min(axis=0), np.ptp(case.front, axis=0)

    def volume(F: Floats) -> float:
        return float(moocore.hypervolume((F - low) / span, ref=1.1)) if len(F) else 0.0

    shares, biases = [], []
    for X, reported in runs:
        F, G = case.fun(X)
        feasible = (np.abs(G) <= EQ_TOL if case.n_eq else G <= 0).all(axis=1)
        shares.append(volume(F[feasible]) / volume(case.front))
        biases.append((F - reported).mean())
    return f"{np.median(shares):.1%}" + (f", bias {np.median(biases):.2f}" if case.noise else "")


def row(name: str, case: Case) -> list[str]:
    off = case.without
    return [
        name,
        cell(case, [run_ours(case, seed) for seed in SEEDS]),
        "" if off is None else cell(case, [run_ours(case, seed, off) for seed in SEEDS]),
        cell(case, [run_pymoo(case, seed) for seed in SEEDS]),
    ]


if __name__ == "__main__":
    header = ["Share of the true hypervolume", "`auto`", "Without the part", "pymoo"]
    table(header, (row(*item) for item in cases().items()))
