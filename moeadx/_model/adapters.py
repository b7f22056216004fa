"""Problems of moeadx, pymoo and pygmo, described in the terms of `minimize`."""

import sys
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from moeadx import problems
from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats


class Description(NamedTuple):
    fun: Any
    bounds: Any
    n_obj: int | None
    n_ineq: int
    n_eq: int
    integrality: Any
    batched: bool


def adapt(
    fun: Any, bounds: Any, n_obj: Any, n_ineq: Any, n_eq: Any, integrality: Any, batched: bool
) -> Description:
    """The caller's bounds and integrality take the place of a problem's own."""
    if isinstance(fun, problems.Problem):
        own = Description(fun, fun.bounds, fun.n_obj, 0, 0, None, batched)
    elif hasattr(fun, "n_ieq_constr") and hasattr(fun, "evaluate"):
        own = _pymoo(fun, batched)
    elif _is_pygmo(fun):
        own = _pygmo(fun, batched)
    elif isinstance(fun, str):
        raise TypeError(f"fun must be callable, got {fun!r}; for a test problem, use problems.get")
    else:
        return Description(fun, bounds, n_obj, n_ineq, n_eq, integrality, batched)
    for name, given, actual in zip(own._fields[2:5], (n_obj, n_ineq, n_eq), own[2:5], strict=True):
        if given and given != actual:
            raise ValueError(f"{name} must be left out or be the problem's {actual}, got {given}")
    return own._replace(
        bounds=own.bounds if bounds is None else bounds,
        integrality=own.integrality if integrality is None else integrality,
    )


def _call_pymoo(problem: Any, names: list[str] | None, x: Floats) -> Any:
    designs: Any = np.atleast_2d(x)
    if names is not None:
        variables = [(name, problem.vars[name]) for name in names]
        designs = [
            {name: _pymoo_value(var, v) for (name, var), v in zip(variables, row, strict=True)}
            for row in designs
        ]
    elif problem.vtype in (int, bool):
        designs = designs.astype(problem.vtype)
    out = problem.evaluate(designs, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    if problem.n_ieq_constr + problem.n_eq_constr == 0:
        return out["F"]
    return out["F"], np.hstack([out["G"], out["H"]])


def _pymoo_value(variable: Any, value: float) -> Any:
    if variable.vtype is bool:
        return bool(value)
    return variable.options[int(value)] if hasattr(variable, "options") else variable.vtype(value)


def _pymoo_bounds(variable: Any) -> Any:
    if variable.vtype is bool:
        return 0, 1
    return (0, len(variable.options) - 1) if hasattr(variable, "options") else variable.bounds


def _pymoo(problem: Any, batched: bool) -> Description:
    names = None
    bounds: Any = None
    if getattr(problem, "vars", None):
        names = list(problem.vars)
        bounds = [_pymoo_bounds(variable) for variable in problem.vars.values()]
        integrality: Any = [variable.vtype is not float for variable in problem.vars.values()]
    else:
        integrality = problem.vtype in (int, bool)
        if problem.xl is not None and problem.xu is not None:
            bounds = np.column_stack([problem.xl, problem.xu])
        elif problem.vtype is bool:
            bounds = [(0, 1)] * problem.n_var
    return Description(
        partial(_call_pymoo, problem, names),
        bounds,
        problem.n_obj,
        problem.n_ieq_constr,
        problem.n_eq_constr,
        integrality,
        batched or not problem.elementwise,
    )


def _is_pygmo(fun: Any) -> bool:
    built_in = "pygmo" in sys.modules and type(fun).__module__.partition(".")[0] == "pygmo"
    return built_in or (hasattr(fun, "fitness") and hasattr(fun, "get_bounds"))


def _call_pygmo(problem: Any, x: Floats) -> Any:
    """pygmo lists objectives, equalities, inequalities."""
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


def _pygmo(problem: Any, batched: bool) -> Description:
    pygmo = require("pygmo", "test", "a problem with fitness and get_bounds")
    if not isinstance(problem, pygmo.problem):
        problem = pygmo.problem(problem)
    n_obj = checks.objective_count(problem.get_nobj())
    return Description(
        partial(_call_pygmo, problem),
        np.column_stack(problem.get_bounds()),
        n_obj,
        problem.get_nic(),
        problem.get_nec(),
        np.arange(problem.get_nx()) >= problem.get_ncx(),
        batched,
    )
