"""pygmo's problems."""

import sys
from functools import partial
from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats

from .description import Description


def is_problem(fun: object) -> bool:
    built_in = "pygmo" in sys.modules and type(fun).__module__.partition(".")[0] == "pygmo"
    return built_in or (hasattr(fun, "fitness") and hasattr(fun, "get_bounds"))


def _call(problem: Any, x: Floats) -> Any:
    """pygmo lists objectives, equalities, inequalities."""
    x = np.asarray(x, float)
    if x.ndim == 1:
        values = problem.fitness(x)
    elif problem.has_batch_fitness():
        values = problem.batch_fitness(x.ravel()).reshape(len(x), -1)
    else:
        values = np.array([problem.fitness(row) for row in x])
    if problem.get_nc() == 0:
        return values
    n_obj = problem.get_nobj()
    return values[..., :n_obj], np.roll(values[..., n_obj:], -problem.get_nec(), axis=-1)


def _equality_tolerance(problem: Any) -> float | None:
    """The strictest that is stated. pygmo's default of zero states none."""
    equalities, inequalities = np.split(problem.c_tol, [problem.get_nec()])
    least = float(equalities[equalities > 0].min()) if equalities.any() else None
    if inequalities.any() or len(set(equalities)) > 1:
        checks.warn(
            f"the problem's c_tol={checks.shown(problem.c_tol.tolist())} is not followed in full: "
            "inequalities get no tolerance, and equalities share one, eq_tol"
        )
    return least


def describe(problem: Any, batched: bool) -> Description:
    pygmo = require("pygmo", "test", "a problem with fitness and get_bounds")
    if not isinstance(problem, pygmo.problem):
        problem = pygmo.problem(problem)
    return Description(
        partial(_call, problem),
        np.column_stack(problem.get_bounds()),
        checks.objective_count(problem.get_nobj()),
        problem.get_nic(),
        problem.get_nec(),
        np.arange(problem.get_nx()) >= problem.get_ncx(),
        batched or problem.has_batch_fitness(),
        _equality_tolerance(problem),
    )
