"""Problems of moeadx, pymoo and pygmo, described in the terms of `minimize`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from moeadx import problems
from moeadx._core import Floats
from moeadx._model.kinds import Kind
from moeadx._model.variables import Variables

from . import pygmo, pymoo
from .description import Description

__all__ = ["Description", "adapt"]


def adapt(
    fun: Any,
    bounds: Any,
    n_obj: Any,
    n_ineq: Any,
    n_eq: Any,
    integrality: Any,
    batched: bool,
    needs_arrays: Callable[[], bool] = bool,
) -> Description:
    """The caller's bounds and integrality take the place of a problem's own.

    `needs_arrays` says whether the caller already treats a pymoo problem's named variables as an
    array, as one had to in release 0.1.0.
    """
    if isinstance(fun, str):
        raise TypeError(f"fun must be callable, got {fun!r}; for a test problem, use problems.get")
    if isinstance(fun, problems.Problem):
        own = Description(fun, fun.bounds, fun.n_obj, 0, 0, None, batched)
    elif pymoo.is_mixed(fun):
        as_given = bounds is None and integrality is None
        by_name = isinstance(bounds, Mapping) or (as_given and not needs_arrays())
        own = pymoo.describe_mixed(fun, bounds, batched, by_name)
    elif pymoo.is_problem(fun):
        own = pymoo.describe(fun, batched, overridden=bounds is not None or integrality is not None)
        own, bounds = _for_arrays(own, own.bounds if bounds is None else bounds, fun.n_var)
    elif pygmo.is_problem(fun):
        own = pygmo.describe(fun, batched)
        own, bounds = _for_arrays(own, bounds, len(own.bounds))
    else:
        return Description(fun, bounds, n_obj, n_ineq, n_eq, integrality, batched)
    for name, given, actual in zip(own._fields[2:5], (n_obj, n_ineq, n_eq), own[2:5], strict=True):
        if given and given != actual:
            raise ValueError(f"{name} must be left out or be the problem's {actual}, got {given}")
    return own._replace(
        bounds=own.bounds if bounds is None else bounds,
        integrality=own.integrality if integrality is None else integrality,
    )


def _for_arrays(own: Description, bounds: Any, n_var: int) -> tuple[Description, Any]:
    """Lets named variables, or one such as a `Permutation`, describe a problem's array."""
    if isinstance(bounds, Kind):
        bounds = {"x": bounds}
    if not isinstance(bounds, Mapping):
        return own, bounds
    variables = Variables(bounds)
    if variables.count != n_var or variables.conditional:
        raise ValueError(
            f"bounds must describe the problem's {n_var} variables, none of them with when; got "
            f"{variables.count}, {len(variables.conditional)} with when"
        )
    joined = partial(_call_joined, own.fun, np.column_stack if own.batched else np.hstack)
    return own._replace(fun=joined, integrality=None), bounds


def _call_joined(
    fun: Callable[[Floats], object], join: Callable[[list[Any]], Floats], design: dict[str, Any]
) -> object:
    x = join(list(design.values()))
    return fun(x.astype(float) if x.dtype == object else x)
