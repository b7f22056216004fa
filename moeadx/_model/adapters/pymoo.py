"""pymoo's problems."""

import contextlib
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.kinds import Choice, Integer, Kind, Permutation, Real
from moeadx._model.variables import Variables

from .description import Description

# pymoo states a permutation in the algorithm. Only these problems say so, by their class.
PERMUTATION_CLASSES = {"FlowshopScheduling", "TravelingSalesman"}


def is_problem(fun: object) -> bool:
    return hasattr(fun, "n_ieq_constr") and hasattr(fun, "evaluate")


def is_mixed(fun: object) -> bool:
    return is_problem(fun) and bool(getattr(fun, "vars", None))


def _descends_from(instance: object, names: set[str]) -> bool:
    classes = type(instance).__mro__
    return any(c.__name__ in names and c.__module__.startswith("pymoo.") for c in classes)


def _described(
    problem: Any, convert: Any, bounds: Any, integrality: Any, batched: bool
) -> Description:
    """`convert` turns what `fun` gets into pymoo's designs."""
    if getattr(problem, "requires_kwargs", False):
        checks.warn("the problem has requires_kwargs=True, but moeadx passes it no algorithm")
    if _descends_from(problem, {"DynamicProblem"}):
        checks.warn("the problem is dynamic, but moeadx solves it as it is now and never calls tic")
    runner = getattr(problem, "elementwise_runner", None)
    spreads = runner is not None and type(runner).__name__ != "LoopedElementwiseEvaluation"
    batched = batched or spreads or not problem.elementwise
    return Description(
        partial(_call, problem, convert, batched),
        bounds,
        problem.n_obj,
        problem.n_ieq_constr,
        problem.n_eq_constr,
        integrality,
        batched,
    )


def _call(problem: Any, convert: Any, batched: bool, given: Any) -> Any:
    designs = convert(given, batched)
    out = problem.evaluate(designs, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    rows = slice(None) if batched else 0
    if problem.n_ieq_constr + problem.n_eq_constr == 0:
        return out["F"][rows]
    return out["F"][rows], np.hstack([out["G"], out["H"]])[rows]


# Problems over arrays


def _type_codes(problem: Any) -> NDArray[np.str_]:
    """NumPy's letter for the kind of each variable, or one for all."""
    vtype = problem.vtype
    each = list(vtype) if isinstance(vtype, list | tuple | np.ndarray) else [vtype]
    with contextlib.suppress(TypeError):
        codes = np.array([np.dtype(one).kind for one in each])
        if len(codes) in (1, problem.n_var) and np.isin(codes, [*"biuf"]).all():
            return codes
    checks.warn(
        f"vtype must be float, int or bool, or one of them for each of the {problem.n_var} "
        f"variables; got {checks.shown(vtype)}, so all count as real"
    )
    return np.array(["f"])


def _typed_rows(dtype: type | None, x: Floats, batched: bool) -> NDArray[Any]:
    return np.atleast_2d(np.asarray(x, dtype))


def describe(problem: Any, batched: bool, overridden: bool) -> Description:
    """`overridden`: the caller has said what the variables are."""
    codes, n, bounds = _type_codes(problem), problem.n_var, None
    dtype = bool if (codes == "b").all() else None if (codes == "f").any() else int
    if problem.xl is not None and problem.xu is not None:
        shape = n if n > 0 else np.shape(problem.xl)
        bounds = np.column_stack([np.broadcast_to(x, shape) for x in (problem.xl, problem.xu)])
    elif dtype is bool:
        bounds = np.tile([0, 1], (n, 1))
    convert = partial(_typed_rows, dtype)
    if not overridden and _descends_from(problem, PERMUTATION_CLASSES):
        return _described(problem, convert, Permutation(n), None, batched)
    # Few other problems have about as many values for each variable as they have variables.
    ranges = [] if bounds is None else np.unique(bounds, axis=0).tolist()
    if not overridden and dtype is int and n > 3 and ranges in ([[0, n - 1]], [[0, n]]):
        checks.warn(
            f"the problem's {n} integers are searched independently. If they are a permutation, "
            f"pass bounds=moeadx.Permutation({n}); if not, integrality=True ends this warning"
        )
    whole = codes != "f"
    return _described(problem, convert, bounds, whole if len(whole) > 1 else whole.item(), batched)


# Problems over named variables


def _options(variable: Any) -> list[Any] | None:
    if variable.vtype is bool:
        return [False, True]
    return list(variable.options) if hasattr(variable, "options") else None


def _kind(variable: Any) -> Kind:
    if (options := _options(variable)) is not None:
        return Choice(options)
    return (Real if variable.vtype is float else Integer)(*variable.bounds)


def _dicts_of_named(given: dict[str, Any], batched: bool) -> NDArray[Any]:
    if not batched:
        return np.array([given], object)
    columns = [list(column) if column.ndim > 1 else column.tolist() for column in given.values()]
    return np.array([dict(zip(given, row, strict=True)) for row in zip(*columns, strict=True)])


def _dicts_of_rows(variables: dict[Any, Any], x: Floats, batched: bool) -> NDArray[Any]:
    def value(variable: Any, number: float) -> Any:
        options = _options(variable)
        return variable.vtype(number) if options is None else options[int(number)]

    values = ([*map(value, variables.values(), row)] for row in np.atleast_2d(x))
    return np.array([dict(zip(variables, row, strict=True)) for row in values])


def describe_mixed(problem: Any, bounds: object, batched: bool, by_name: bool) -> Description:
    variables = problem.vars
    if isinstance(bounds, Mapping):
        if bounds.keys() != variables.keys():
            raise ValueError(
                f"bounds must have the problem's variables {checks.shown(list(variables))}, "
                f"got {checks.shown(list(bounds))}"
            )
        return _described(problem, _dicts_of_named, bounds, None, batched)
    if by_name:
        try:
            kinds = {name: _kind(variable) for name, variable in variables.items()}
            Variables(kinds)
        except (TypeError, ValueError) as error:
            checks.warn(f"the problem's vars count as an array of ordered numbers, since {error}")
        else:
            return _described(problem, _dicts_of_named, kinds, None, batched)
    pairs = [(0, len(o) - 1) if (o := _options(v)) else v.bounds for v in variables.values()]
    whole = [variable.vtype is not float for variable in variables.values()]
    return _described(problem, partial(_dicts_of_rows, variables), pairs, whole, batched)
