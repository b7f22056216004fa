"""The user's function on its way to other processes."""

import io
import os
import pickle
import random
from collections.abc import Iterator
from typing import Any

import numpy as np

from moeadx._common.extras import require
from moeadx._core import Floats
from moeadx._model.evaluation import Evaluation, Report
from moeadx._model.outcome import Outcome

SAME_DRAWS = (
    "fun draws from a random generator of which every worker process has a copy, and so each draws "
    "the same numbers; make the generator inside fun, as numpy.random.default_rng() does"
)


def _is_generator(value: object) -> bool:
    kinds = np.random.Generator, np.random.RandomState, random.Random
    return isinstance(value, kinds) and not isinstance(value, random.SystemRandom)


def _globals_of(function: object) -> Iterator[object]:
    """A function of an imported module is sent by name, and makes its globals again."""
    names = getattr(getattr(function, "__code__", None), "co_names", ())
    return map(getattr(function, "__globals__", {}).get, names)


class Watched:
    """A task that says so if, in another process, it draws from a generator that came with it."""

    def __init__(self, task: Evaluation) -> None:
        self._task = task
        self.generators: list[object] = []  # filled as the task is pickled, which comes first

    def __call__(self, X: Floats) -> Report:
        generators = self.generators + list(filter(_is_generator, _globals_of(self._task.fun)))
        if not generators or os.getpid() == self._task.home:
            return self._task(X)
        before, report = pickle.dumps(generators), self._task(X)
        if isinstance(report.outcome, Outcome) and pickle.dumps(generators) != before:
            return report._replace(outcome=report.outcome._replace(doubt=SAME_DRAWS))
        return report


def _dump(pickler: Any, value: object, generators: list[object]) -> bytes:
    class Watchful(pickler):
        def reducer_override(self, value: object) -> object:
            if _is_generator(value):
                generators.append(value)
            return getattr(super(), "reducer_override", lambda _: NotImplemented)(value)

    Watchful(file := io.BytesIO()).dump(value)
    return file.getvalue()


def packed(task: Evaluation, is_copied: bool = True) -> bytes:
    """Lambdas and closures too. `is_copied`: several processes will load it."""
    pickler = require("cloudpickle", "parallel", "a worker process").Pickler
    watched = Watched(task)
    try:
        return _dump(pickler, watched if is_copied else task, watched.generators)
    except Exception as error:
        error.add_note("With workers or a timeout, fun and args must be picklable.")
        raise


def watched(task: Evaluation) -> Evaluation | Watched:
    """For a pool of processes that does its own pickling."""
    wrapper = Watched(task)
    try:
        _dump(pickle.Pickler, task, wrapper.generators)
    except Exception:  # the pool may be better at it
        return task
    return wrapper
