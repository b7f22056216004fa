"""Other optimisers, at their own defaults. Each returns the objectives of its last population."""

from collections.abc import Callable
from typing import Any

import numpy as np

Rows = Callable[[np.ndarray], np.ndarray]


def pygmo_problem(fun: Callable[[np.ndarray], Any], bounds: Any, n_obj: int) -> Any:
    class Wrapped:
        def fitness(self, x: np.ndarray) -> Any:
            return fun(x)

        def get_bounds(self) -> Any:
            return tuple(np.transpose(bounds))

        def get_nobj(self) -> int:
            return n_obj

    return Wrapped()


def pygmo_built_in(name: str, n_var: int, n_obj: int) -> Any:
    """pygmo's own C++ version of a test problem."""
    import pygmo

    family, number = name.rstrip("0123456789"), int(name.lstrip("ZDTLUF"))
    if family == "UF":
        return pygmo.cec2009(number, False, n_var)
    return pygmo.zdt(number, n_var) if family == "ZDT" else pygmo.dtlz(number, n_var, n_obj)


def pygmo_moead(problem: Any, pop_size: int, max_evals: int, seed: int) -> np.ndarray:
    import pygmo

    population = pygmo.population(problem, pop_size, seed=seed)
    n_obj = population.problem.get_nobj()
    on_grid = n_obj == 2 or (n_obj, pop_size) == (3, 300)  # its grid exists only for some sizes
    weights = "grid" if on_grid else "low discrepancy"
    solver = pygmo.moead(gen=max_evals // pop_size - 1, weight_generation=weights, seed=seed)
    return pygmo.algorithm(solver).evolve(population).get_f()


def pymoo_problem(fun: Rows, bounds: Any, n_obj: int) -> Any:
    from pymoo.core.problem import Problem

    class Wrapped(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any]) -> None:
            out["F"] = fun(X)

    low, high = np.transpose(bounds)
    return Wrapped(n_var=len(low), n_obj=n_obj, xl=low, xu=high)


def pymoo_algorithm(name: str, n_obj: int, pop_size: int) -> Any:
    from pymoo.algorithms.moo import moead, nsde, nsga2, nsga3, sms
    from pymoo.util.ref_dirs import get_reference_directions

    if name in ("nsga3", "moead"):
        if n_obj == 2:
            directions = get_reference_directions("uniform", 2, n_points=pop_size)
        else:
            directions = get_reference_directions("energy", n_obj, pop_size, seed=1)
        return nsga3.NSGA3(directions, pop_size) if name == "nsga3" else moead.MOEAD(directions)
    if name == "nsga2-de":  # as in the CMA paper
        from pymoo.operators.mutation.pm import PM

        algorithm = nsde.NSDE(pop_size, CR=1.0, F=0.5, gamma=None, de_repair="to-bounds")
        algorithm.mating.mutation = PM(prob=1, eta=20)
        return algorithm
    return {"nsga2": nsga2.NSGA2, "sms-emoa": sms.SMSEMOA}[name](pop_size=pop_size)


def pymoo(name: str, problem: Any, pop_size: int, max_evals: int, seed: int) -> np.ndarray:
    """Only the feasible members."""
    from pymoo.optimize import minimize

    algorithm = pymoo_algorithm(name, problem.n_obj, pop_size)
    population = minimize(problem, algorithm, ("n_eval", max_evals), seed=seed).pop
    return population.get("F")[population.get("CV")[:, 0] <= 0]


def deap_mo_cma_es(fun: Rows, bounds: Any, pop_size: int, max_evals: int, seed: int) -> np.ndarray:
    """Designs are evaluated at their nearest point in the box, with Igel et al.'s penalty."""
    from deap import base, cma

    np.random.seed(seed)  # noqa: NPY002, as DEAP draws from the global state
    low, high = np.transpose(bounds)

    class Fitness(base.Fitness):
        weights = (-1.0,) * fun(low[None]).shape[1]

    class Individual(list):
        def __init__(self, x: Any) -> None:
            super().__init__(x)
            self.fitness = Fitness()

    def evaluated(individuals: list[Individual]) -> list[Individual]:
        inside = np.clip(individuals, low, high)
        penalty = 1e-6 * np.square(individuals - inside).sum(axis=1, keepdims=True)
        for individual, f in zip(individuals, fun(inside) + penalty, strict=True):
            individual.fitness.values = tuple(f)
        return individuals

    start = np.random.default_rng(seed).uniform(low, high, (pop_size, len(low)))
    first = evaluated(list(map(Individual, start)))
    strategy = cma.StrategyMultiObjective(first, sigma=0.5, mu=pop_size, lambda_=pop_size)
    for _ in range(max_evals // pop_size - 1):
        strategy.update(evaluated(strategy.generate(Individual)))
    return fun(np.clip(strategy.parents, low, high))


def fcmaes_mode(
    nsga_update: bool, fun: Rows, bounds: Any, pop_size: int, max_evals: int, seed: int
) -> np.ndarray:
    from fcmaes.modecpp import MODE_C
    from scipy.optimize import Bounds

    box, rng = Bounds(*np.transpose(bounds)), np.random.default_rng(seed)
    n_obj = fun(box.lb[None]).shape[1]
    solver = MODE_C(n_obj, 0, box, pop_size, nsga_update=nsga_update, rg=rng)
    for _ in range(max_evals // pop_size):
        solver.tell(fun(solver.ask()))
    return fun(solver.population())


def pymoors_nsga2(fun: Rows, bounds: Any, pop_size: int, max_evals: int, seed: int) -> np.ndarray:
    """It has one range for all variables, so it searches the unit box; and no default operators,
    so it gets NSGA-II's usual ones.
    """
    import pymoors

    low, high = np.transpose(bounds)
    solver = pymoors.Nsga2(
        sampler=pymoors.RandomSamplingFloat(min=0.0, max=1.0),
        crossover=pymoors.SimulatedBinaryCrossover(distribution_index=15),
        mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / len(low), sigma=0.1),
        fitness_fn=lambda X: fun(low + X * (high - low)),
        constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
        num_vars=len(low),
        population_size=pop_size,
        num_offsprings=pop_size,
        num_iterations=max_evals // pop_size - 1,
        mutation_rate=1.0,
        verbose=False,
        seed=seed,
    )
    solver.run()
    return np.asarray(solver.population.fitness)


def genoxide(
    name: str, fun: Rows, bounds: Any, pop_size: int, max_evals: int, seed: int
) -> np.ndarray:
    """It has no default operators, so it gets NSGA-II's usual ones."""
    import genoxide as gx

    from moeadx._common.simplex import uniform

    n_obj = fun(np.transpose(bounds)[:1]).shape[1]
    options = {
        "objectives": ["minimize"] * n_obj,
        "crossover": gx.SimulatedBinaryCrossover(),
        "mutation": gx.PolynomialMutation(eta=20, rate=1 / len(bounds)),
        "seed": seed,
    }
    genome = gx.Real([tuple(pair) for pair in np.asarray(bounds).tolist()])
    if name == "moead":
        solver = gx.Moead(genome, weights=uniform(pop_size, n_obj), **options)
    else:
        kind = {"nsga2": gx.Nsga2, "sms-emoa": gx.SmsEmoa}[name]
        solver = kind(genome, population_size=pop_size, **options)
    return np.asarray(solver.run(fun, batch=True, evaluations=max_evals).front_objectives)
