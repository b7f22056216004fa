"""`minimize`: the whole search in one call."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from moeadx._common import checks
from moeadx._common.files import lasting_path
from moeadx._common.locks import sole_writer
from moeadx._core.engine import Objective
from moeadx._model import types
from moeadx._model.adapters import adapt
from moeadx._model.domain import Rules
from moeadx._model.evaluation import Evaluation, read_args
from moeadx._model.native import NativeFunction, is_native
from moeadx._model.outputs import Limits, Objectives
from moeadx._model.settings import Settings
from moeadx._results.result import Result
from moeadx._search.search import Search
from moeadx.algorithms._options import Algorithm
from moeadx.problems import Problem

from . import advice
from .crashes import Guard
from .drivers import Means
from .hiring import open_workers
from .ledger import Ledger
from .monitor import Monitor
from .paid import Paid
from .session import Session, resume

if TYPE_CHECKING:
    from pathlib import Path

EQ_TOL = 1e-4  # unless the caller or the problem states one


@checks.keywords(advice.FOR_MINIMIZE)
def minimize(
    fun: types.Fun,
    bounds: types.Bounds | None = None,
    *,
    objectives: Objectives | None = None,
    limits: Limits | None = None,
    allowed: types.OfDesign | None = None,
    algorithm: str | Algorithm = "auto",
    pop_size: int | None = None,
    max_evals: int | None = None,
    max_time: float | None = None,
    patience: int | None = None,
    rng: types.Seed | None = None,
    args: tuple[object, ...] = (),
    n_obj: int | None = None,
    n_ineq: int = 0,
    n_eq: int = 0,
    eq_tol: float = EQ_TOL,
    constraints: types.ScipyConstraints = (),
    repair: types.OfDesign | None = None,
    maximize: types.Flags = False,
    integrality: types.Flags | None = None,
    x0: types.Designs | None = None,
    f0: types.Values = None,
    g0: ArrayLike | None = None,
    side_data: bool = False,
    noisy: bool = False,
    batched: bool = False,
    batch_size: int | None = None,
    workers: types.WorkerChoice | None = None,
    asynchronous: bool = False,
    timeout: float | None = None,
    on_error: str = "raise",
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
    log: types.FilePath | None = None,
    checkpoint: types.FilePath | None = None,
    _retry_failed: bool = False,
) -> Result:
    """Finds the trade-off between objectives, or the best design for a single one.

    Args:
        fun: `fun(x, *args)` takes a design and returns its objectives. NaN or infinity marks a
            failed design. Or a native function, a problem of `moeadx.problems`, or a pymoo or
            pygmo problem; problems bring their own bounds.
        bounds: A dict of variables by name; a design is then a dict too. Or a `(low, high)` pair
            for each variable, or `scipy.optimize.Bounds`; a design is then of shape (n_var,).
        objectives: `{name: "min" or "max"}`. `fun` then returns a dict, and the outputs that
            neither this nor `limits` names are side data.
        limits: `{name: (low, high)}` for any of those outputs, with None for an open end.
        allowed: A cheap test of a design. `fun` never sees one that fails it.
        algorithm: A name from `moeadx.algorithms.names()`, or an `Algorithm`.
        pop_size: The number of subproblems, and the most designs in the front. By default it
            follows the budget, and `auto` may return 100 designs from a smaller population.
        max_evals: The exact number of designs to evaluate. With neither limit given, 1,000 for
            each variable, within 10,000 to 200,000.
        max_time: Seconds. The first limit reached ends the run.
        patience: Stop after this many evaluations without a real gain of the front.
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
        x0: Starting designs: dicts, or of shape (n_var,) or (k, n_var).
        f0, g0: Their known objectives and constraints; they are then not evaluated.
        side_data: `fun` returns one more item, last, which `result.data` keeps with the design.
        noisy: Outputs vary between calls. The front then holds the models' estimates, or in a
            long run the means of repeated evaluations.
        batched: `fun` takes (k, n_var) and returns (k, n_obj); with names, dicts of columns.
        batch_size: Designs proposed at a time: 1, or with `batched` or `workers` 24 or more.
        workers: A process count (-1 for all cores), a map-like callable, an executor or a Dask
            client.
        asynchronous: Accept values as they arrive. Workers never wait, but runs do not repeat.
        timeout: Seconds for one call of `fun`, which then runs in a worker process. A later call
            is stopped, and its design has failed.
        on_error: "raise", or "skip" to count an exception, a crash or None as a failed design.
        callback: Gets the result so far after every `pop_size` evaluations; a true value stops.
        progress: Show a progress bar.
        log: A CSV file or workbook that gets a row as each evaluation ends. The search starts
            from the rows that are there, and they count towards `max_evals`.
        checkpoint: A file that is saved as the run goes, and resumed from if it exists.

    An exception or Ctrl-C propagates as itself, with the work so far in its `.partial_result`.
    """
    saved = None if checkpoint is None else lasting_path("checkpoint", checkpoint)
    batched = checks.flag("batched", batched)
    needs_arrays = partial(_needs_arrays, repair, constraints, saved)
    problem = adapt(fun, bounds, n_obj, n_ineq, n_eq, integrality, batched, needs_arrays)
    settings = Settings.read(
        problem.bounds,
        integrality=problem.integrality,
        algorithm=algorithm,
        pop_size=pop_size,
        max_evals=max_evals,
        n_obj=problem.n_obj,
        n_ineq=problem.n_ineq,
        n_eq=problem.n_eq,
        eq_tol=problem.eq_tol if problem.eq_tol and eq_tol is EQ_TOL else eq_tol,
        maximize=maximize,
        side_data=side_data,
        objectives=objectives,
        limits=limits,
        noisy=noisy,
        by_hand=log is not None,
        compiled=is_native(fun) or _is_built_in(fun),
    )
    call, native = _callable(problem.fun, settings)
    args = read_args(call, args)
    if (native is not None or call is not fun) and (args or settings.side_data):
        raise ValueError(
            f"args, side_data and objectives need fun to be a Python function, got {fun!r}"
        )
    rules = Rules(constraints, repair, allowed)
    size = _batch_size(batch_size, problem.batched or workers is not None, settings)
    skip_errors = checks.choice("on_error", on_error, ("raise", "skip")) == "skip"
    seconds = math.inf if timeout is None else checks.number("timeout", timeout, 1e-3)
    asynchronous = checks.flag("asynchronous", asynchronous)
    logged = None if log is None else lasting_path("log", log)
    if saved is not None and saved == logged:
        raise ValueError(f"log and checkpoint must be two files, got {str(saved)!r} for both")
    by_time = max_evals is None and max_time is not None
    monitor = Monitor(
        None if by_time else settings.horizon,
        max_time,
        patience,
        callback,
        progress,
        saved,
        fun if isinstance(fun, Problem) else None,
    )

    with contextlib.ExitStack() as stack:
        stack.enter_context(sole_writer("checkpoint", saved))
        stack.enter_context(sole_writer("log", logged))
        is_resumed = saved is not None and saved.exists()
        ledger = Ledger(logged, settings, is_resumed, _retry_failed)
        stack.callback(ledger.close)

        def start(planned: Settings, earlier: list[Paid]) -> Search:
            return ledger.start(planned, rules, rng, (x0, f0, g0), earlier)

        if is_resumed:
            search, pending = resume(settings, rules, ledger, monitor, by_time)
        else:
            search = start(settings, [])
            pending = search.no_proposals()
        evaluation = Evaluation.of(call, args, search.domain.constraints, settings, problem.batched)
        if ledger.book is not None and search.nfev < monitor.budget:
            ledger.book.log.try_writing()
        guard = stack.enter_context(contextlib.closing(Guard(logged or saved)))
        pool = open_workers(workers, evaluation, seconds, asynchronous, guard)
        stack.callback(pool.close)
        stack.callback(monitor.close)
        means = Means(
            evaluation, native, pool, ledger, monitor, guard, size, asynchronous, skip_errors
        )
        is_timed = by_time and native is None and not is_resumed
        return Session(search, pending, means).run(start if is_timed else None)


def _needs_arrays(repair: object, constraints: object, checkpoint: Path | None) -> bool:
    """Whether the call relies on a pymoo problem's `vars` being an array, as in release 0.1.0."""
    from moeadx._checkpoint.file import read

    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):  # `resume` reports these
        if checkpoint is not None and read(checkpoint).header["settings"]["bounds"]:
            return True
    return repair is not None or bool(constraints)


def _is_built_in(fun: object) -> bool:
    """A subclass with its own `__call__` is a Python function like any other."""
    return isinstance(fun, Problem) and type(fun).__call__ is Problem.__call__


def _callable(fun: object, settings: Settings) -> tuple[Callable[..., object], Objective | None]:
    """`fun` for Python to call, and for the engine to call without Python, if it can."""
    n_var = settings.variables.count
    if settings.variables.named and (is_native(fun) or _is_built_in(fun)):
        raise ValueError("a native or built-in fun takes an array, so bounds cannot be a dict")
    if is_native(fun):
        call = NativeFunction(fun, n_var, settings.n_obj, settings.n_ineq + settings.n_eq)
        return call, call.objective
    if isinstance(fun, Problem) and _is_built_in(fun):
        return fun, fun._objective(n_var)
    return checks.function("fun", fun), None


def _batch_size(batch_size: object, in_batches: bool, settings: Settings) -> int:
    if batch_size is None:
        # About a fifth of the population, in a number that the usual worker counts divide.
        batch_size = 24 * max((settings.pop_size or 0) // 120, 1) if in_batches else 1
    size = checks.integer("batch_size", batch_size, 1, checks.MAX_BATCH)
    checks.memory(32 * size * settings.variables.count, f"batch_size={size:,}")
    return size
