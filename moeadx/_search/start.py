"""The first designs of a search."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._model.settings import Settings
from moeadx._model.variables import Variables

from . import surrogates


def latin_hypercube(variables: Variables, rng: np.random.Generator, count: int) -> Floats:
    """`count` rows, with one in each of `count` equal slices of every variable's range."""
    slices = rng.permuted(np.tile(np.arange(count), (variables.count, 1)), axis=1).T
    return variables.from_unit((slices + rng.random(slices.shape)) / count)


def starting_rows(settings: Settings, rng: np.random.Generator, n_given: int) -> Floats:
    """Rows to issue after the user's `n_given`. The rest of the first population is random."""
    count = surrogates.start_size(settings) - n_given
    if count > 0:
        return latin_hypercube(settings.variables, rng, count)
    return np.empty((0, settings.variables.count))
