"""`minimize`: the whole search in one call."""

import contextlib
import os
from collections.abc import Callable
from typing import Any

from moeadx._common import checks
from moeadx._common.files import file_path
from moeadx._core import Floats
from moeadx._model.adapters import adapt
from moeadx._model.constraints import Constraints
from moeadx._model.domain import Rules
from moeadx._model.evaluation import Evaluation
from moeadx._model.native import NativeFunction, is_native
from moeadx._model.settings import Settings
from moeadx._results.result import Result
from moeadx._search.search import Search
from moeadx.algorithms._options import Algorithm
from moeadx.problems import Problem

from .drivers import AsynchronousDriver, Driver
from .monitor import Monitor
from .workers import open_workers


def _batch_size(batch_size: Any, in_batches: bool, settings: Settings) -> int:
    if batch_size is None:
        # About a fifth of the population, in a number that the usual worker counts divide.
        batch_size = 24 * max((settings.pop_size or 0) // 120, 1) if in_batches else 1
    size = checks.integer("batch_size", batch_size, 1, checks.MAX_BATCH)
    checks.memory(32 * size * settings.variables.count, f"batch_size={size:,}")
    return size


def minimize(
    fun: Any,
    bounds: Any = None,
    *,
    algorithm: str | Algorithm = "auto",
    pop_size: int | None = None,
    max_evals: int | None = None,
    max_time: float | None = None,
    rng: Any = None,
    args: tuple[Any, ...] = (),
    n_obj: int | None = None,
    n_ineq: int = 0,
    n_eq: int = 0,
    eq_tol: float = 1e-4,
    constraints: Any = (),
    repair: Callable[[Floats], Any] | None = None,
    allowed: Callable[[Any], object] | None = None,
    maximize: Any = False,
    integrality: Any = None,
    x0: Any = None,
    f0: Any = None,
    g0: Any = None,
    side_data: bool = False,
    noisy: bool = False,
    batched: bool = False,
    batch_size: int | None = None,
    workers: Any = None,
    asynchronous: bool = False,
    on_error: str = "raise",
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Finds the trade-off between two or more objectives.

    Args:
        fun: `fun(x, *args)` takes a design of shape (n_var,) and returns its objectives. NaN or
            infinity marks a failed design. Or a native function, a problem of `moeadx.problems`,
            or a pymoo or pygmo problem; problems bring their own bounds.
        bounds: A `(low, high)` pair for each variable, or `scipy.optimize.Bounds`.
        algorithm: A name from `moeadx.algorithms.names()`, or an `Algorithm`.
        pop_size: The number of subproblems, and the most designs in the front. By default it
            follows the budget.
        max_evals: The exact number of designs to evaluate. With neither limit given, 1,000 for
            each variable, within 10,000 to 200,000.
        max_time: Seconds. The first limit reached ends the run.
        rng: A seed or a `numpy.random.Generator`.
        args: Further arguments of `fun`.
        n_obj: The number of objectives. Only a native function needs it.
        n_ineq, n_eq: `fun` then returns `(objectives, constraints)`: first the inequalities,
            which hold at or below zero, then the equalities.
        eq_tol: How far from zero an equality may be.
        constraints: One or more of SciPy's `LinearConstraint` and `NonlinearConstraint`.
        repair: Maps a design to the design to evaluate and keep.
        maximize: A bool, or one for each objective.
        integrality: A bool for each variable: whether it takes only whole numbers.
        x0: Starting designs, of shape (n_var,) or (k, n_var).
        f0, g0: Their known objectives and constraints; they are then not evaluated.
        side_data: `fun` returns one more item, last, which `result.data` keeps with the design.
        batched: `fun` takes (k, n_var) and returns (k, n_obj).
        batch_size: Designs proposed at a time: 1, or with `batched` or `workers` 24 or more.
        workers: A process count (-1 for all cores), a map-like callable, an executor or a Dask
            client.
        asynchronous: Accept values as they arrive. Workers never wait, but runs do not repeat.
        on_error: "raise", or "skip" to count an exception in `fun` as a failed design.
        callback: Gets the result so far after every `pop_size` evaluations; a true value stops.
        progress: Show a progress bar.
        checkpoint: A file that is saved as the run goes, and resumed from if it exists.

    An exception or Ctrl-C propagates as itself, with the work so far in its `.partial_result`.
    """
    problem = adapt(fun, bounds, n_obj, n_ineq, n_eq, integrality, checks.flag("batched", batched))
    settings = Settings.read(
        problem.bounds,
        integrality=problem.integrality,
        algorithm=algorithm,
        pop_size=pop_size,
        max_evals=max_evals,
        n_obj=problem.n_obj,
        n_ineq=problem.n_ineq,
        n_eq=problem.n_eq,
        eq_tol=eq_tol,
        maximize=maximize,
        side_data=side_data,
        noisy=noisy,
        compiled=is_native(fun) or isinstance(fun, Problem),
    )
    n_var, args = settings.variables.count, args if isinstance(args, tuple) else (args,)
    call, native = problem.fun, None
    if is_native(call):
        call = NativeFunction(call, n_var, settings.n_obj, settings.n_ineq + settings.n_eq)
        native = call.objective
    elif isinstance(call, Problem):
        native = call._objective(n_var)
    if (native is not None or call is not fun) and (args or side_data):
        raise ValueError(f"args and side_data need fun to be a Python function, got {fun!r}")
    evaluation = Evaluation(
        checks.function("fun", call),
        args,
        Constraints(constraints, settings.variables),
        settings.n_ineq,
        settings.n_eq,
        settings.side_data,
        problem.batched,
        checks.choice("on_error", on_error, ("raise", "skip")) == "skip",
    )
    size = _batch_size(batch_size, problem.batched or workers is not None, settings)
    driver_type = AsynchronousDriver if checks.flag("asynchronous", asynchronous) else Driver
    path = None if checkpoint is None else file_path("checkpoint", checkpoint)
    monitor = Monitor(
        None if max_evals is None and max_time is not None else settings.horizon,
        max_time,
        callback,
        progress,
        path,
        fun if isinstance(fun, Problem) else None,
    )
    rules = Rules(constraints, repair, allowed)
    if path is not None and path.exists():
        from moeadx._checkpoint.restoring import restore

        search, pending = restore(path, rules, settings)
    else:
        search = Search.start(settings, rules, rng, x0, f0, g0)
        pending = search.no_proposals()

    pool = open_workers(workers, evaluation, isinstance(call, NativeFunction))
    with contextlib.closing(pool), contextlib.closing(monitor):
        monitor.watch(search)
        return _run(driver_type(search, pending, evaluation, native, pool, monitor, size), monitor)


def _run(driver: Driver, monitor: Monitor) -> Result:
    try:
        driver.run()
        monitor.save(driver.pending())
        result = monitor.result(monitor.reason)
        _ = result.F  # choosing the front is part of the run, not of the first look at it
    except BaseException as error:
        with contextlib.suppress(AttributeError):
            partial = monitor.result(f"stopped by {type(error).__name__}")
            error.partial_result = partial  # type: ignore[attr-defined]
        if driver.is_consistent:
            try:
                monitor.save(driver.pending())
            except (OSError, TypeError) as failure:
                error.add_note(f"The checkpoint could not be brought up to date: {failure}")
        raise
    return result
