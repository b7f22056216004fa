"""How good a front each library has found after a given number of evaluations.

python -m bench.quality [peers] [ours] [report]

`peers` makes the runs that bench/results/quality/ lacks, `ours` makes all of moeadx's again, and
`report` prints the tables and draws docs/quality.png. docs/quality.md has the method.
"""

import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np

import moeadx
from bench import peers as wrap
from bench.report import geometric_mean, run_sections, table

ROOT = Path(__file__).parents[1]
RUNS = ROOT / "bench/results/quality"
BUDGETS = (30, 50, 100, 300, 1000, 3000, 10_000)
FLOOR = 0.001  # added to each shortfall, so that no one problem rules a geometric mean
FAILED = 1e30  # what the peers get for a value that is not finite


class Case(NamedTuple):
    fun: Callable[[np.ndarray], np.ndarray]  # rows of designs to rows of objectives and constraints
    bounds: np.ndarray
    n_obj: int
    n_con: int


def from_pymoo(name: str, **options: int) -> Case:
    from pymoo.problems import get_problem

    problem = get_problem(name, **options)

    def fun(X: np.ndarray) -> np.ndarray:
        return np.hstack(problem.evaluate(X, return_values_of=["F", "G"]))

    return Case(fun, np.c_[problem.xl, problem.xu], problem.n_obj, problem.n_ieq_constr)


def from_jmetal(name: str) -> Case:
    from jmetal.problem.multiobjective import re

    problem = getattr(re, name)()
    solution = problem.create_solution()

    def objectives(x: np.ndarray) -> list[float]:
        solution.variables = list(x)  # NumPy's floats divide by zero without raising
        return list(problem.evaluate(solution).objectives)

    bounds = np.c_[problem.lower_bound, problem.upper_bound].astype(float)
    return Case(lambda X: np.array([*map(objectives, X)]), bounds, len(solution.objectives), 0)


def built_in(name: str, n_var: int) -> Case:
    problem = moeadx.problems.get(name, n_var=n_var)
    return Case(problem, np.array(problem.bounds), problem.n_obj, 0)


CASES: dict[str, Callable[[], Case]] = {
    "Two-bar truss": partial(from_pymoo, "truss2d"),
    "Concrete beam (RE22)": partial(from_jmetal, "RE22"),
    "Gear train (RE36)": partial(from_jmetal, "RE36"),
    "Car side (RE41)": partial(from_jmetal, "RE41"),
    "Kursawe": partial(from_pymoo, "kursawe"),
    "ZDT6": partial(from_pymoo, "zdt6"),
    "UF2": partial(built_in, "UF2", 8),
    "WFG9": partial(from_pymoo, "wfg9", n_var=8, n_obj=2),
    "MW5": partial(from_pymoo, "mw5", n_var=6),
    "DTLZ1": partial(from_pymoo, "dtlz1", n_var=5, n_obj=3),
}


def run_moeadx(case: Case, budget: int, seed: int, **options: Any) -> None:
    def fun(x: np.ndarray) -> Any:
        values = case.fun(x[None])[0]
        return (values[: case.n_obj], values[case.n_obj :]) if case.n_con else values

    moeadx.minimize(fun, case.bounds, n_ineq=case.n_con, max_evals=budget, rng=seed, **options)


def run_long(case: Case, budget: int, seed: int) -> None:
    """It only adds to the best known front."""

    def fun(X: np.ndarray) -> Any:
        return tuple(np.hsplit(case.fun(X), [case.n_obj])) if case.n_con else case.fun(X)

    moeadx.minimize(fun, case.bounds, n_ineq=case.n_con, max_evals=budget, rng=seed, batched=True)


def finite(case: Case, X: np.ndarray) -> list[np.ndarray]:
    return np.hsplit(np.nan_to_num(case.fun(X), nan=FAILED, posinf=FAILED), [case.n_obj])


def run_nsga2(pop_size: int, case: Case, budget: int, seed: int) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any]) -> None:
            out["F"], out["G"] = finite(case, X)

    low, high = case.bounds.T
    problem = Wrapped(len(low), case.n_obj, case.n_con, xl=low, xu=high)
    minimize(problem, NSGA2(pop_size), ("n_eval", budget), seed=seed)


def run_pygmo(case: Case, budget: int, seed: int) -> None:
    """Its MOEA/D takes no constraints, so a design that breaks one is worse by its violation."""

    def fun(x: np.ndarray) -> np.ndarray:
        F, G = finite(case, x[None])
        violation = np.maximum(G, 0).sum()
        return np.full(case.n_obj, 1e9 + violation) if violation else F[0]

    wrap.pygmo_moead(wrap.pygmo_problem(fun, case.bounds, case.n_obj), 40, budget, seed)


def run_optuna(sampler: str, case: Case, budget: int, seed: int) -> None:
    import optuna

    def objective(trial: optuna.Trial) -> list[float]:
        x = [trial.suggest_float(f"x{j}", *pair) for j, pair in enumerate(case.bounds)]
        F, G = finite(case, np.array([x]))
        trial.set_user_attr("G", G[0].tolist())
        return F[0].tolist()

    options: dict[str, Any] = {"deterministic_objective": True} if sampler == "GPSampler" else {}
    if case.n_con:
        options["constraints_func"] = lambda trial: trial.user_attrs["G"]
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    chosen = getattr(optuna.samplers, sampler)(seed=seed, **options)
    optuna.create_study(directions=["minimize"] * case.n_obj, sampler=chosen).optimize(
        objective, budget
    )


def run_botorch(case: Case, budget: int, seed: int) -> None:
    """qLogNEHVI, one design at a time, with the settings of BoTorch's multi-objective tutorials."""
    import torch
    from botorch.acquisition.multi_objective import logei, objective
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import ModelListGP, SingleTaskGP
    from botorch.optim import optimize_acqf
    from botorch.utils.multi_objective.hypervolume import infer_reference_point
    from gpytorch.mlls import SumMarginalLogLikelihood

    def gains(U: torch.Tensor) -> torch.Tensor:  # BoTorch maximises; constraints keep their sign
        F, G = np.hsplit(case.fun(low + (high - low) * U.numpy()), [case.n_obj])
        return torch.tensor(np.hstack([-F, G]))

    torch.manual_seed(seed)
    (low, high), n_var, n_obj = case.bounds.T, len(case.bounds), case.n_obj
    U = torch.quasirandom.SobolEngine(n_var, True, seed).draw(2 * n_var + 2, dtype=torch.double)
    Y, cube = gains(U), torch.tensor([[0.0] * n_var, [1.0] * n_var], dtype=torch.double)
    while len(U) < budget:
        known = Y[Y.abs().max(dim=1).values < 1e12]
        worst = torch.cat([known[:, :n_obj].amin(dim=0), known[:, n_obj:].amax(dim=0)])
        values = torch.where(Y.abs() < 1e12, Y, worst)  # left out, a failure would be tried again
        model = ModelListGP(*(SingleTaskGP(U, y[:, None]) for y in values.T))
        fit_gpytorch_mll(SumMarginalLogLikelihood(model.likelihood, model))
        feasible = values[(values[:, n_obj:] <= 0).all(dim=1)]
        best = -front_of(-(feasible if len(feasible) else values)[:, :n_obj].numpy())
        acquisition = logei.qLogNoisyExpectedHypervolumeImprovement(
            model,
            infer_reference_point(torch.tensor(best)),
            U,
            objective=objective.IdentityMCMultiOutputObjective(list(range(n_obj))),
            constraints=[lambda Z, k=k: Z[..., k] for k in range(n_obj, Y.shape[1])] or None,
            prune_baseline=True,
        )
        new = optimize_acqf(acquisition, cube, 1, 10, 512, {"maxiter": 200})[0].detach()
        U, Y = torch.cat([U, new]), torch.cat([Y, gains(new)])


class Solver(NamedTuple):
    run: Callable[[Case, int, int], None]
    budgets: tuple[int, ...]  # of its runs; a smaller budget is read from the start of the next
    seeds: tuple[int, ...] = (1, 2, 3)


MANY_SEEDS = tuple(range(1, 12))  # with three, the figure at 30 evaluations varies by a quarter
NO_MODELS = moeadx.algorithms.auto(surrogate=None)
OURS = {
    "moeadx": Solver(run_moeadx, (50, 300, 3000, 10_000), MANY_SEEDS),
    "moeadx without models": Solver(
        partial(run_moeadx, algorithm=NO_MODELS), (3000, 10_000), MANY_SEEDS
    ),
}
PEERS = {
    "pymoo NSGA-II, 20": Solver(partial(run_nsga2, 20), (1000,)),
    "pymoo NSGA-II, 100": Solver(partial(run_nsga2, 100), (10_000,)),
    "pygmo MOEA/D, 40": Solver(run_pygmo, (10_000,)),
    "Optuna TPE": Solver(partial(run_optuna, "TPESampler"), (300,)),
    "Optuna GP": Solver(partial(run_optuna, "GPSampler"), (50,), (1,)),  # minutes for each run
    "BoTorch qLogNEHVI": Solver(run_botorch, (30,), (1,)),
}
LONG_RUN = Solver(run_long, (100_000,), (1,))
SOLVERS = OURS | PEERS


def record(solver: Solver, case: Case, budget: int, seed: int) -> dict[str, Any]:
    """Every evaluation's objectives, NaN where infeasible, and the solver's own CPU seconds."""
    rows, in_fun = [], []

    def fun(X: np.ndarray) -> np.ndarray:
        start = time.process_time()
        values = case.fun(X)
        rows.append(values.copy())
        in_fun.append(time.process_time() - start)
        return values

    start = time.process_time()
    solver.run(case._replace(fun=fun), budget, seed)
    seconds = time.process_time() - start - sum(in_fun)
    F, G = np.hsplit(np.vstack(rows)[:budget], [case.n_obj])
    return {"F": np.where((G <= 0).all(axis=1, keepdims=True), F, np.nan), "seconds": seconds}


def path_of(solver: str, problem: str, budget: int, seed: int) -> Path:
    return RUNS / problem / f"{solver.replace('/', '')} {budget} {seed}.npz"


def make_runs(solvers: dict[str, Solver], again: bool) -> None:
    warnings.simplefilter("ignore")
    for name, solver in solvers.items():
        solver.run(
            CASES["Kursawe"](), 12 if min(solver.budgets) <= 300 else 80, 0
        )  # imports are not timed
        for problem, make in CASES.items():
            for budget in solver.budgets:
                for seed in solver.seeds:
                    path = path_of(name, problem, budget, seed)
                    if again or not path.exists():
                        path.parent.mkdir(parents=True, exist_ok=True)
                        np.savez(path, **record(solver, make(), budget, seed))
            print(name, "on", problem, flush=True)


def peers() -> None:
    make_runs({"long run": LONG_RUN} | PEERS, again=False)


def ours() -> None:
    make_runs(OURS, again=True)


def front_of(F: np.ndarray) -> np.ndarray:
    F = F[np.isfinite(F).all(axis=1)]
    return moocore.filter_dominated(F) if len(F) else F


@cache
def best_known(problem: str) -> tuple[np.ndarray, np.ndarray, float]:
    """The ideal point, the span and the hypervolume of the front of all runs together."""
    useful = F = front_of(np.vstack([np.load(run)["F"] for run in (RUNS / problem).iterdir()]))
    for _ in range(4):  # a design that is there for a gain of a thousandth does not set the span
        scaled = (useful - useful.min(axis=0)) / np.ptp(useful, axis=0)
        useful = useful[moocore.is_nondominated(scaled + 0.001 * scaled.sum(axis=1)[:, None])]
    ideal, span = useful.min(axis=0), np.ptp(useful, axis=0)
    return ideal, span, moocore.hypervolume((F - ideal) / span, ref=1.1)


def runs(solver: str, problem: str, budget: int) -> list[Any]:
    length = min(b for b in SOLVERS[solver].budgets if b >= budget)
    return [np.load(path_of(solver, problem, length, seed)) for seed in SOLVERS[solver].seeds]


@cache
def shortfall(solver: str, problem: str, budget: int) -> float:
    """The median share of the best known hypervolume that is missing."""
    ideal, span, best = best_known(problem)
    fronts = [front_of(run["F"][:budget]) for run in runs(solver, problem, budget)]
    volumes = [moocore.hypervolume((F - ideal) / span, ref=1.1) if len(F) else 0 for F in fronts]
    return min(float(1 - np.median(volumes) / best) + FLOOR, 1.0)


def budgets_of(solver: str) -> list[int]:
    return [budget for budget in BUDGETS if budget <= SOLVERS[solver].budgets[-1]]


def against_best_peer(problem: str, budget: int) -> float:
    best = min(shortfall(peer, problem, budget) for peer in PEERS if budget in budgets_of(peer))
    return shortfall("moeadx", problem, budget) / best


def own_seconds(solver: str, problem: str, budget: int) -> float:
    return float(np.median([run["seconds"] for run in runs(solver, problem, budget)]))


def draw(curves: dict[str, list[float]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for (name, curve), marker in zip(curves.items(), "oos^vDPX", strict=True):
        style: dict[str, Any] = {"linewidth": 1.2}
        if name in OURS:
            style = {"color": "black", **({"linewidth": 2.5} if name == "moeadx" else {"ls": ":"})}
        axes.loglog(budgets_of(name), 100 * np.array(curve), marker=marker, label=name, **style)
    axes.set_xticks(BUDGETS, [f"{budget:,}" for budget in BUDGETS])
    axes.set_yticks(shares := [0.5, 1, 2, 5, 10, 20, 50], [f"{share}%" for share in shares])
    axes.minorticks_off()
    axes.set(xlabel="Evaluations", ylabel="Hypervolume still missing (lower is better)")
    axes.set_title(f"Geometric mean over {len(CASES)} problems", fontsize="medium")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="lower left")
    figure.savefig(ROOT / "docs/quality.png", dpi=110)


def report() -> None:
    header = [f"{budget:,}" for budget in BUDGETS]
    curves = {
        name: [geometric_mean(shortfall(name, p, b) for p in CASES) for b in budgets_of(name)]
        for name in SOLVERS
    }
    rows = [[name, *curve, *[""] * (len(BUDGETS) - len(curve))] for name, curve in curves.items()]
    table(["Shortfall", *header], rows)
    ratios = {problem: [against_best_peer(problem, b) for b in BUDGETS] for problem in CASES}
    ratios["Geometric mean"] = [geometric_mean(c) for c in zip(*ratios.values(), strict=True)]
    table(["Over the best peer's", *header], [[name, *row] for name, row in ratios.items()])
    timed = [
        ("moeadx", 50),
        ("Optuna GP", 50),
        ("BoTorch qLogNEHVI", 30),
        ("moeadx", 300),
        ("Optuna TPE", 300),
        ("moeadx", 10_000),
        ("pymoo NSGA-II, 100", 10_000),
    ]
    table(
        ["Own seconds", "Variables", *(f"{name}: {budget:,}" for name, budget in timed)],
        [
            [problem, len(make().bounds), *(own_seconds(name, problem, b) for name, b in timed)]
            for problem, make in CASES.items()
        ],
    )
    draw(curves)


if __name__ == "__main__":
    run_sections(peers, ours, report)
