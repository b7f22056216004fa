"""Comparing algorithms: each on every problem, with every seed."""

import hashlib as _hashlib
import json as _json
import os as _os
import time as _time
from collections import abc as _abc
from concurrent import futures as _futures
from typing import Any as _Any
from typing import NamedTuple as _NamedTuple

import numpy as _np

from . import _checks, _study_file
from . import algorithms as _algorithms
from . import indicators as _indicators
from . import problems as _problems
from ._algorithm import Algorithm as _Algorithm
from ._algorithm import to_record as _to_record
from ._checks import Floats as _Floats
from ._files import file_path as _file_path
from ._minimize import minimize as _minimize
from ._study import Study
from ._study_file import Run
from ._workers import worker_count as _worker_count

__all__ = ["Run", "Study", "load", "run"]


class _Case(_NamedTuple):
    problem: _problems.Problem
    pop_size: int
    max_evals: int
    front: _Floats
    reference_point: _Floats
    measure: str
    indicators: tuple[str, ...]

    def setup(self, algorithm: _Algorithm) -> str:
        """Only what differs from a default counts, so that a new option changes no digest."""
        options = {
            name: value
            for name, value in _to_record(algorithm).items()
            if repr(getattr(algorithm, name)) != repr(getattr(_Algorithm, name))
        }
        problem = {name: value for name, value in vars(self.problem).items() if value is not None}
        sizes = [self.pop_size, self.max_evals, len(self.front)]
        point = [f"{value:.6g}" for value in self.reference_point]
        described = [options, problem, sizes, point, self.measure, self.indicators]
        digest = _hashlib.sha256(_json.dumps(described, sort_keys=True).encode()).hexdigest()
        return f"v{_study_file.VERSION}-{digest[:12]}"

    def run(self, algorithm: _Algorithm, key: tuple[str, str, int]) -> Run:
        start = _time.perf_counter()
        sizes: dict[str, _Any] = {"pop_size": self.pop_size, "max_evals": self.max_evals}
        # The archive does not steer an unconstrained search, so an unread one is not kept.
        solver = algorithm if self.measure == "front" else algorithm.replace(archive=False)
        result = _minimize(self.problem, algorithm=solver, rng=key[2], **sizes)
        seconds = round(_time.perf_counter() - start, 4)
        F = result.F if self.measure == "front" else result.population.F
        igd, igd_plus, hypervolume = (
            getattr(_indicators, name)(
                F, self.reference_point if name == "hypervolume" else self.front
            )
            if name in self.indicators
            else None
            for name in _study_file.INDICATORS
        )
        return Run(
            *key,
            self.pop_size,
            self.max_evals,
            seconds,
            igd,
            igd_plus,
            hypervolume,
            self.setup(algorithm),
        )


def _labelled(name: str, items: _Any, make: _abc.Callable[[_Any], _Any]) -> dict[str, _Any]:
    if isinstance(items, _abc.Mapping):
        pairs = [(label, make(item)) for label, item in items.items()]
    else:
        many = isinstance(items, _abc.Iterable) and not isinstance(items, str)
        pairs = [(item.name, item) for item in map(make, items if many else [items])]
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


def _for(label: str, name: str, value: _Any) -> _Any:
    if not isinstance(value, _abc.Mapping):
        return value
    if label not in value:
        raise ValueError(f"{name} must have an entry for {label}, got only {list(value)}")
    return value[label]


def _reference_point(front: _Floats, given: _Any) -> _Floats:
    if given is None:
        return _np.asarray(front.max(axis=0) + 0.1 * _np.ptp(front, axis=0))
    point = _checks.floats("reference_point", given)
    if point.shape not in ((), front.shape[1:]) or not _np.isfinite(point).all():
        raise ValueError(
            f"reference_point must be one finite number or {front.shape[1]}, got {given!r}"
        )
    return _np.broadcast_to(point, front.shape[1:])


def run(
    algorithms: _Any,
    problems: _Any,
    seeds: int | _abc.Iterable[int] = 30,
    *,
    pop_size: _Any = 100,
    max_evals: _Any = 25_000,
    indicators: _abc.Iterable[str] = ("igd",),
    measure: str = "front",
    front_size: _Any = None,
    reference_point: _Any = None,
    path: str | _os.PathLike[str] | None = None,
    workers: int = -1,
    progress: bool = True,
) -> Study:
    """Runs a study on threads, one for each core by default.

    Args:
        algorithms, problems: Names or objects, or a dict that gives them labels.
        seeds: A count, for the seeds 1 to that, or the seeds.
        pop_size, max_evals: One value, or a dict by problem; likewise the next two.
        front_size: Points of the true front: 1,000 for two objectives, otherwise 10,000.
        reference_point: For the hypervolume; by default a tenth beyond the true front's worst.
        indicators: Any of "igd", "igd_plus" and "hypervolume".
        measure: "front" scores `result.F`; "population" scores the last population, as papers do.
        path: A CSV file that gets each run as it ends. Runs already in it are not repeated.
    """
    solvers = _labelled("algorithms", algorithms, _algorithms.get)
    tasks = _labelled(
        "problems", problems, lambda p: p if isinstance(p, _problems.Problem) else _problems.get(p)
    )
    if not isinstance(seeds, _abc.Iterable):
        seeds = range(1, _checks.integer("seeds", seeds, 1, 10**6) + 1)
    seeds = list(dict.fromkeys(_checks.integer("each seed", seed, 0, 2**63) for seed in seeds))
    names = [indicators] if isinstance(indicators, str) else indicators
    wanted = tuple(sorted({_checks.choice("indicators", n, _study_file.INDICATORS) for n in names}))
    if "hypervolume" in wanted:
        _indicators.hypervolume([[0, 0]], 1)  # a missing extra should show before any run
    cases = {}
    for label, problem in tasks.items():
        points = _for(label, "front_size", front_size)
        front = problem.pareto_front(points or (1000 if problem.n_obj == 2 else 10_000))
        cases[label] = _Case(
            problem,
            _checks.integer("pop_size", _for(label, "pop_size", pop_size), 2, _checks.MAX_POP_SIZE),
            _checks.integer("max_evals", _for(label, "max_evals", max_evals), 1, _checks.MAX_EVALS),
            front,
            _reference_point(front, _for(label, "reference_point", reference_point)),
            _checks.choice("measure", measure, ("front", "population")),
            wanted,
        )
    keys = [(solver, label, seed) for label in cases for solver in solvers for seed in seeds]
    done = _complete(keys, solvers, cases, path, _worker_count(workers), progress)
    return Study(done[key] for key in keys)


def _complete(
    keys: list[tuple[str, str, int]],
    solvers: dict[str, _Algorithm],
    cases: dict[str, _Case],
    path: str | _os.PathLike[str] | None,
    threads: int,
    progress: bool,
) -> dict[tuple[str, str, int], Run]:
    from tqdm.auto import tqdm

    file = None if path is None else _file_path("path", path)
    done = {row[:3]: row for row in (_study_file.read(file) if file and file.exists() else [])}
    for solver, label, setup in {(*row[:2], row.setup) for row in done.values()}:
        if solver in solvers and label in cases and setup != cases[label].setup(solvers[solver]):
            raise ValueError(
                f"the study file {file} holds runs of {solver} on {label} with other settings; "
                "use those settings, another label or another path"
            )
    if file:
        _study_file.write(file, list(done.values()))
    missing = [key for key in keys if key not in done]
    pool = _futures.ThreadPoolExecutor(threads)
    try:
        started = [pool.submit(cases[key[1]].run, solvers[key[0]], key) for key in missing]
        for future in tqdm(
            _futures.as_completed(started),
            total=len(keys),
            initial=len(keys) - len(missing),
            unit="run",
            disable=not _checks.flag("progress", progress),
        ):
            row = future.result()
            done[row[:3]] = row
            if file:
                _study_file.append(file, row)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if file:  # in the study's own order, since the runs end in any
        _study_file.write(file, list(({key: done[key] for key in keys} | done).values()))
    return done


def load(path: str | _os.PathLike[str]) -> Study:
    """Opens a study's CSV file."""
    return Study(_study_file.read(_file_path("path", path)))
