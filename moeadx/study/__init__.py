"""Comparing algorithms: each on every problem, with every seed."""

import contextlib
import os
from collections import abc
from concurrent import futures
from typing import Any, TypeVar

from numpy.typing import ArrayLike

import moeadx
from moeadx._common import checks
from moeadx._common.files import file_path, lasting_path
from moeadx._common.locks import sole_writer
from moeadx._run.cores import worker_count
from moeadx.algorithms._options import Algorithm

from . import _cases, _file
from ._cases import Case, Found, Key
from ._comparison import Study
from ._file import Run
from ._ledger import Ledger

__all__ = ["Run", "Study", "load", "run"]

_T = TypeVar("_T")
_Solver = str | Algorithm


def _labelled(
    name: str, items: object, make: abc.Callable[[Any], _T], label_of: abc.Callable[[_T], str]
) -> dict[str, _T]:
    if isinstance(items, abc.Mapping):
        pairs = [(label, make(item)) for label, item in items.items()]
    else:
        many = items if isinstance(items, abc.Iterable) and not isinstance(items, str) else [items]
        pairs = [(label_of(item), item) for item in map(make, many)]
    labels = [label for label, _ in pairs]
    for label in labels:
        if not (isinstance(label, str) and label.isprintable() and label == label.strip() != ""):
            raise ValueError(f"each label in {name} must be a trimmed line of text, got {label!r}")
    if not labels or len(set(labels)) < len(labels):
        raise ValueError(
            f"{name} must hold one or more distinct names, or be a dict with labels of your own; "
            f"got {labels}"
        )
    return dict(pairs)


def _for(label: str, name: str, value: _T | abc.Mapping[str, _T]) -> _T:
    if not isinstance(value, abc.Mapping):
        return value
    if label not in value:
        raise ValueError(f"{name} must have an entry for {label}, got only {list(value)}")
    return value[label]


@checks.keywords({})
def run(
    algorithms: _Solver | abc.Iterable[_Solver] | abc.Mapping[str, _Solver],
    problems: object,
    seeds: int | abc.Iterable[int] = 30,
    *,
    pop_size: int | abc.Mapping[str, int] = 100,
    max_evals: int | abc.Mapping[str, int] = 25_000,
    indicators: abc.Iterable[str] = ("igd",),
    measure: str = "front",
    front_size: int | abc.Mapping[str, int] | None = None,
    reference_point: ArrayLike | abc.Mapping[str, ArrayLike] | None = None,
    path: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Runs a study.

    Args:
        algorithms: Names or objects, or a dict that gives them labels.
        problems: Likewise. Each is a test problem or its name, which is scored against its true
            front; or a pair `(fun, bounds)`, a dict of `minimize`'s arguments, or a pymoo or pygmo
            problem. Those are scored against the best front of all runs, scaled to span 0 to 1.
        seeds: A count, for the seeds 1 to that, or the seeds.
        pop_size, max_evals: One value, or a dict by problem; likewise the next two.
        front_size: Points of the true front: 1,000 for two objectives, otherwise 10,000.
        reference_point: For the hypervolume; by default a tenth beyond the front's worst.
        indicators: Any of "igd", "igd_plus" and "hypervolume".
        measure: "front" scores `result.F`; "population" scores the last population, as papers do.
        path: A CSV file of the runs. Runs that ended earlier are not repeated.
        workers: Threads; -1 for all cores. That is the default for test problems, and 1 for your
            own, which need not be thread-safe.
    """
    solvers = _labelled("algorithms", algorithms, moeadx.algorithms.get, lambda a: a.name)
    problems = [problems] if _cases.is_one_problem(problems) else problems
    tasks = _labelled("problems", problems, _cases.arguments_of, _cases.label_of)
    if not isinstance(seeds, abc.Iterable):
        seeds = range(1, checks.integer("seeds", seeds, 1, 10**6) + 1)
    seeds = list(dict.fromkeys(checks.integer("each seed", seed, 0, 2**63) for seed in seeds))
    names = [indicators] if isinstance(indicators, str) else indicators
    wanted = tuple(sorted({checks.choice("indicators", n, _file.INDICATORS) for n in names}))
    if "hypervolume" in wanted:
        moeadx.indicators.hypervolume([[0, 0]], 1)  # a missing extra should show before any run
    cases = {}
    for label, arguments in tasks.items():
        front, n_obj, point = None, None, _for(label, "reference_point", reference_point)
        if _cases.knows_its_front(arguments):
            n_obj, points = arguments["fun"].n_obj, _for(label, "front_size", front_size)
            front = arguments["fun"].pareto_front(points or (1000 if n_obj == 2 else 10_000))
            if point is None:
                point = front.max(axis=0) + 0.1 * (front.max(axis=0) - front.min(axis=0))
        cases[label] = Case(
            arguments,
            checks.integer("pop_size", _for(label, "pop_size", pop_size), 2, checks.MAX_POP_SIZE),
            checks.integer("max_evals", _for(label, "max_evals", max_evals), 1, checks.MAX_EVALS),
            front,
            None if point is None else _cases.reference_point(point, n_obj),
            checks.choice("measure", measure, ("front", "population")),
            wanted,
        )
    if workers is None:
        workers = -1 if all(map(_cases.is_built_in, tasks.values())) else 1
    threads, progress = worker_count(workers), checks.flag("progress", progress)

    def carry_out(key: Key) -> Found | Run:
        case = cases[key[1]]
        found = case.run(solvers[key[0]], key)
        return found if case.true_front is None else case.scored([found])[0]

    from tqdm.auto import tqdm

    keys = [(solver, label, seed) for label in cases for solver in solvers for seed in seeds]
    file = None if path is None else lasting_path("path", path)
    with sole_writer("study file", file):
        ledger = Ledger(file, solvers, cases)
        missing = ledger.begin(keys)
        counts = {"total": len(keys), "initial": len(keys) - len(missing)}
        with contextlib.closing(_as_they_end(carry_out, missing, threads)) as ended:
            for outcome in tqdm(ended, **counts, unit="run", disable=not progress):
                ledger.add(outcome)
        return Study(ledger.finish(keys))


def _as_they_end(
    task: abc.Callable[[Key], _T], keys: list[Key], threads: int
) -> abc.Generator[_T, None, None]:
    if threads == 1:  # on the caller's thread, where Ctrl-C reaches the run
        yield from map(task, keys)
        return
    pool = futures.ThreadPoolExecutor(threads)
    try:
        for future in futures.as_completed([pool.submit(task, key) for key in keys]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def load(path: str | os.PathLike[str]) -> Study:
    """Opens a study's CSV file."""
    return Study(_file.read(file_path("path", path)))


def __dir__() -> list[str]:
    return __all__
