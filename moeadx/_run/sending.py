"""The user's function, packed for other processes."""

import io
import random
from collections.abc import Iterator

import numpy as np

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._model.evaluation import Evaluation

SAME_DRAWS = (
    "fun or args holds a random generator. Every worker process gets a copy of it, and draws the "
    "same numbers; make the generator inside fun, as numpy.random.default_rng() does"
)


def _is_generator(value: object) -> bool:
    kinds = np.random.Generator, np.random.RandomState, random.Random
    return isinstance(value, kinds) and not isinstance(value, random.SystemRandom)


def _globals_of(function: object) -> Iterator[object]:
    """A function of an imported module is sent by name, and makes its globals again."""
    names = getattr(getattr(function, "__code__", None), "co_names", ())
    return map(getattr(function, "__globals__", {}).get, names)


def packed(task: Evaluation, is_copied: bool = True) -> bytes:
    """Lambdas and closures too. `is_copied`: several processes will load it."""
    cloudpickle = require("cloudpickle", "parallel", "a worker process")
    generators = list(filter(_is_generator, _globals_of(task.fun)))

    class Watchful(cloudpickle.Pickler):  # type: ignore[name-defined]
        def reducer_override(self, value: object) -> object:
            if _is_generator(value):
                generators.append(value)
            return super().reducer_override(value)

    try:
        Watchful(file := io.BytesIO()).dump(task)
    except Exception as error:
        error.add_note("With workers or a timeout, fun and args must be picklable.")
        raise
    if generators and is_copied:
        checks.warn(SAME_DRAWS)
    return file.getvalue()
