"""A problem as a study runs it: with its sizes, and the way to score a front."""

from __future__ import annotations

import hashlib
import json
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any, NamedTuple

import numpy as np

import moeadx
from moeadx._common import checks, front, scales
from moeadx._core import Floats
from moeadx._core.engine import extent
from moeadx._model.kinds import Kind
from moeadx.algorithms._options import Algorithm, to_record
from moeadx.problems import Problem

from . import _file
from ._file import Run

Key = tuple[str, str, int]  # the algorithm's label, the problem's, and the seed
Arguments = dict[str, Any]  # of `minimize`

_SET_BY_THE_STUDY = ("algorithm", "pop_size", "max_evals", "rng")
_SHARED_FILES = ("checkpoint", "log")  # each run would resume from the one before
_NO_SAY_IN_THE_RESULT = ("callback", "progress", "workers")
# Of problems, SciPy's bounds and constraints, and functools.partial. Others may change in a run.
_DEFINING_ATTRIBUTES = ("n_var", "n_obj", "xl", "xu", "A", "lb", "ub", "func", "args", "keywords")


def is_one_problem(value: object) -> bool:
    """Whether a pair or a dict describes one problem, and is not a collection of them."""
    if isinstance(value, Mapping):
        return "fun" in value and not isinstance(value["fun"], str | tuple | Mapping)
    if not (isinstance(value, tuple | list) and len(value) == 2 and callable(value[0])):
        return False
    bounds = value[1]
    return not (isinstance(bounds, str) or _is_problem_object(bounds) or is_one_problem(bounds))


def _is_problem_object(value: object) -> bool:
    is_foreign = hasattr(value, "evaluate") or hasattr(value, "fitness")
    return isinstance(value, Problem) or is_foreign or type(value).__module__.startswith("pygmo")


def arguments_of(problem: Any) -> Arguments:
    if isinstance(problem, str):
        return {"fun": moeadx.problems.get(problem)}
    if isinstance(problem, Mapping) and "fun" in problem:
        for name in {*_SET_BY_THE_STUDY, *_SHARED_FILES} & set(problem):
            raise ValueError(f"a problem must not set {name}, since a study has many runs of it")
        return dict(problem)
    if is_one_problem(problem):
        return {"fun": problem[0], "bounds": problem[1]}
    if _is_problem_object(problem):
        return {"fun": problem}
    raise TypeError(
        "each problem must be a test problem or its name, a pymoo or pygmo problem, a pair "
        f"(fun, bounds), or a dict of minimize's arguments with 'fun'; got {checks.shown(problem)}"
    )


def label_of(arguments: Arguments) -> str:
    fun = arguments["fun"]
    return fun.name if isinstance(fun, Problem) else getattr(fun, "__name__", type(fun).__name__)


def is_built_in(arguments: Arguments) -> bool:
    fun = arguments["fun"]
    return len(arguments) == 1 and type(fun).__call__ is Problem.__call__


def knows_its_front(arguments: Arguments) -> bool:
    """A subclass that computes other objectives has another front, unless it states that too."""
    fun = arguments["fun"]
    states_it = isinstance(fun, Problem) and type(fun).pareto_front is not Problem.pareto_front
    return is_built_in(arguments) or (len(arguments) == 1 and states_it)


def _outline(value: Any) -> object:
    """What identifies an argument from one process to the next; a function's code is left out."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return [[str(key), _outline(item)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return list(map(_outline, value))
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Kind) or (is_dataclass(value) and not callable(value)):
        return re.sub(r" at 0x\w+", "", repr(value))
    traits = [getattr(value, name, None) for name in _DEFINING_ATTRIBUTES]
    return [getattr(value, "__name__", type(value).__name__), _outline(traits)]


class Found(NamedTuple):
    """A run that is not scored yet. `F` holds its feasible designs, in the user's signs."""

    run: Run
    F: Floats
    signs: Floats


@dataclass(frozen=True)
class Case:
    arguments: Arguments
    pop_size: int
    max_evals: int
    true_front: Floats | None
    reference_point: Floats | None
    measure: str
    indicators: tuple[str, ...]

    def setup(self, algorithm: Algorithm) -> str:
        """Only what differs from a default counts, so that a new option changes no digest."""
        options = {
            name: value
            for name, value in to_record(algorithm).items()
            if repr(getattr(algorithm, name)) != repr(getattr(Algorithm, name))
        }
        sizes, problem = [self.pop_size, self.max_evals], object()
        if self.true_front is None:
            names = sorted(set(self.arguments) - set(_NO_SAY_IN_THE_RESULT))
            problem = _outline({name: self.arguments[name] for name in names})
        else:
            problem = {k: v for k, v in vars(self.arguments["fun"]).items() if v is not None}
            sizes.append(len(self.true_front))
        point = np.empty(0) if self.reference_point is None else self.reference_point
        corner = [f"{value:.6g}" for value in point.flat]
        described = [options, problem, sizes, corner, self.measure, self.indicators]
        text = json.dumps(described, sort_keys=True, default=_outline)
        return f"v{_file.VERSION}-{hashlib.sha256(text.encode()).hexdigest()[:12]}"

    def run(self, algorithm: Algorithm, key: Key) -> Found:
        start, solver = time.perf_counter(), algorithm
        if self.measure == "population" and is_built_in(self.arguments):
            # The archive does not steer an unconstrained search, so an unread one is not kept.
            solver = algorithm.replace(archive=False)
        sizes: Arguments = {"pop_size": self.pop_size, "max_evals": self.max_evals}
        result = moeadx.minimize(**self.arguments, algorithm=solver, rng=key[2], **sizes)
        seconds = round(time.perf_counter() - start, 4)
        if self.reference_point is not None and len(result.F):  # now, not after the last run
            reference_point(self.reference_point, result.F.shape[1])
        designs = result._front if self.measure == "front" else result.population
        unscored = None, None, None
        run = Run(*key, self.pop_size, self.max_evals, seconds, *unscored, self.setup(algorithm))
        return Found(run, designs.F[designs.feasible], designs._terms.signs)

    def scored(self, runs: list[Found]) -> list[Run]:
        """Against the true front, or else against the best that these runs found together."""
        if self.true_front is not None:
            return [self._score(r.run, r.F, self.true_front, self.reference_point) for r in runs]
        reached = [found for found in runs if len(found.F)]
        if not reached:
            return [self._score(found.run, found.F, found.F, None) for found in runs]
        signs = reached[0].signs
        everything = np.vstack([found.F for found in reached]) * signs
        best = everything[front.nondominated(everything)]
        # Users' objectives come in any units, so the best front is scaled to span 0 to 1. Where
        # it has no extent, as with one objective, the runs' own spread is the unit.
        spans = [extent(scales.offsets(F)) for F in (best, everything)]
        span = np.where(spans[0] > 0, *spans)

        def scaled(F: Floats) -> Floats:
            return scales.divided(F.reshape(-1, len(signs)) / 2 - best.min(axis=0) / 2, span)

        point = np.full(len(signs), 1.1)
        if self.reference_point is not None:
            point = scaled(reference_point(self.reference_point, len(signs)) * signs)[0]
        target = scaled(best)
        return [self._score(r.run, scaled(r.F * r.signs), target, point) for r in runs]

    def _score(self, run: Run, F: Floats, target: Floats, point: Floats | None) -> Run:
        scores: dict[str, Any] = {}
        for name in self.indicators:
            reference, worst = (point, 0.0) if name == "hypervolume" else (target, np.inf)
            scores[name] = getattr(moeadx.indicators, name)(F, reference) if len(F) else worst
        return run._replace(**scores)


def reference_point(given: object, n_obj: int | None) -> Floats:
    """With no `n_obj`, which only a run can tell, it is checked as far as it can be."""
    point = checks.floats("reference_point", given)
    if point.shape not in ((), (n_obj or point.size,)) or not np.isfinite(point).all():
        raise ValueError(
            f"reference_point must be one finite number or {n_obj or 'one for each objective'}, "
            f"got {given!r}"
        )
    return point if n_obj is None else np.broadcast_to(point, n_obj)
