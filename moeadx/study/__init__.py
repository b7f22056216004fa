"""Comparing algorithms: each on every problem, with every seed."""

import hashlib
import json
import os
import time
import warnings
from collections import abc
from concurrent import futures
from typing import Any, NamedTuple

import numpy as np

import moeadx
from moeadx._checkpoint.migrations.from_1 import as_released
from moeadx._common import checks
from moeadx._common.files import file_path
from moeadx._core import Floats
from moeadx._run.minimize import minimize
from moeadx._run.workers import worker_count
from moeadx.algorithms._options import Algorithm, to_record

from . import _file
from ._comparison import Study
from ._file import Run

__all__ = ["Run", "Study", "load", "run"]


class _Case(NamedTuple):
    problem: moeadx.problems.Problem
    pop_size: int
    max_evals: int
    front: Floats
    reference_point: Floats
    measure: str
    indicators: tuple[str, ...]

    def setup(self, algorithm: Algorithm) -> str:
        """Only what differs from a default counts, so that a new option changes no digest."""
        options = {
            name: value
            for name, value in to_record(algorithm).items()
            if repr(getattr(algorithm, name)) != repr(getattr(Algorithm, name))
        }
        problem = {name: value for name, value in vars(self.problem).items() if value is not None}
        sizes = [self.pop_size, self.max_evals, len(self.front)]
        point = [f"{value:.6g}" for value in self.reference_point]
        described = [options, problem, sizes, point, self.measure, self.indicators]
        digest = hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
        return f"v{_file.VERSION}-{digest[:12]}"

    def run(self, algorithm: Algorithm, key: tuple[str, str, int]) -> Run:
        start = time.perf_counter()
        sizes: dict[str, Any] = {"pop_size": self.pop_size, "max_evals": self.max_evals}
        # The archive does not steer an unconstrained search, so an unread one is not kept.
        solver = algorithm if self.measure == "front" else algorithm.replace(archive=False)
        result = minimize(self.problem, algorithm=solver, rng=key[2], **sizes)
        seconds = round(time.perf_counter() - start, 4)
        F = result.F if self.measure == "front" else result.population.F
        igd, igd_plus, hypervolume = (
            getattr(moeadx.indicators, name)(
                F, self.reference_point if name == "hypervolume" else self.front
            )
            if name in self.indicators
            else None
            for name in _file.INDICATORS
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


def _labelled(name: str, items: Any, make: abc.Callable[[Any], Any]) -> dict[str, Any]:
    if isinstance(items, abc.Mapping):
        pairs = [(label, make(item)) for label, item in items.items()]
    else:
        many = isinstance(items, abc.Iterable) and not isinstance(items, str)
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


def _for(label: str, name: str, value: Any) -> Any:
    if not isinstance(value, abc.Mapping):
        return value
    if label not in value:
        raise ValueError(f"{name} must have an entry for {label}, got only {list(value)}")
    return value[label]


def _reference_point(front: Floats, given: Any) -> Floats:
    if given is None:
        return np.asarray(front.max(axis=0) + 0.1 * np.ptp(front, axis=0))
    point = checks.floats("reference_point", given)
    if point.shape not in ((), front.shape[1:]) or not np.isfinite(point).all():
        raise ValueError(
            f"reference_point must be one finite number or {front.shape[1]}, got {given!r}"
        )
    return np.broadcast_to(point, front.shape[1:])


def run(
    algorithms: Any,
    problems: Any,
    seeds: int | abc.Iterable[int] = 30,
    *,
    pop_size: Any = 100,
    max_evals: Any = 25_000,
    indicators: abc.Iterable[str] = ("igd",),
    measure: str = "front",
    front_size: Any = None,
    reference_point: Any = None,
    path: str | os.PathLike[str] | None = None,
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
    solvers = _labelled("algorithms", algorithms, moeadx.algorithms.get)
    tasks = _labelled(
        "problems",
        problems,
        lambda p: p if isinstance(p, moeadx.problems.Problem) else moeadx.problems.get(p),
    )
    if not isinstance(seeds, abc.Iterable):
        seeds = range(1, checks.integer("seeds", seeds, 1, 10**6) + 1)
    seeds = list(dict.fromkeys(checks.integer("each seed", seed, 0, 2**63) for seed in seeds))
    names = [indicators] if isinstance(indicators, str) else indicators
    wanted = tuple(sorted({checks.choice("indicators", n, _file.INDICATORS) for n in names}))
    if "hypervolume" in wanted:
        moeadx.indicators.hypervolume([[0, 0]], 1)  # a missing extra should show before any run
    cases = {}
    for label, problem in tasks.items():
        points = _for(label, "front_size", front_size)
        front = problem.pareto_front(points or (1000 if problem.n_obj == 2 else 10_000))
        cases[label] = _Case(
            problem,
            checks.integer("pop_size", _for(label, "pop_size", pop_size), 2, checks.MAX_POP_SIZE),
            checks.integer("max_evals", _for(label, "max_evals", max_evals), 1, checks.MAX_EVALS),
            front,
            _reference_point(front, _for(label, "reference_point", reference_point)),
            checks.choice("measure", measure, ("front", "population")),
            wanted,
        )
    keys = [(solver, label, seed) for label in cases for solver in solvers for seed in seeds]
    done = _complete(keys, solvers, cases, path, worker_count(workers), progress)
    return Study(done[key] for key in keys)


def _complete(
    keys: list[tuple[str, str, int]],
    solvers: dict[str, Algorithm],
    cases: dict[str, _Case],
    path: str | os.PathLike[str] | None,
    threads: int,
    progress: bool,
) -> dict[tuple[str, str, int], Run]:
    from tqdm.auto import tqdm

    file = None if path is None else file_path("path", path)
    done = {row[:3]: row for row in (_file.read(file) if file and file.exists() else [])}
    for solver, label, setup in {(*row[:2], row.setup) for row in done.values()}:
        if solver not in solvers or label not in cases:
            continue
        if setup == cases[label].setup(solvers[solver]):
            continue
        if setup == cases[label].setup(as_released(solvers[solver])):
            warnings.warn(
                f"the study file {file} holds runs of {solver} as release 0.1.0 had it. They are "
                "kept, and new runs use today's preset; use another path to repeat them all",
                stacklevel=3,
            )
        else:
            raise ValueError(
                f"the study file {file} holds runs of {solver} on {label} with other settings; "
                "use those settings, another label or another path"
            )
    if file:
        _file.write(file, list(done.values()))
    missing = [key for key in keys if key not in done]
    pool = futures.ThreadPoolExecutor(threads)
    try:
        started = [pool.submit(cases[key[1]].run, solvers[key[0]], key) for key in missing]
        for future in tqdm(
            futures.as_completed(started),
            total=len(keys),
            initial=len(keys) - len(missing),
            unit="run",
            disable=not checks.flag("progress", progress),
        ):
            row = future.result()
            done[row[:3]] = row
            if file:
                _file.append(file, row)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if file:  # in the study's own order, since the runs end in any
        _file.write(file, list(({key: done[key] for key in keys} | done).values()))
    return done


def load(path: str | os.PathLike[str]) -> Study:
    """Opens a study's CSV file."""
    return Study(_file.read(file_path("path", path)))
