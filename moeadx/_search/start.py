"""The first designs of a search."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._model.settings import Settings
from moeadx._model.variables import Variables

from . import sizing, surrogates

# Bounds this many times wider than the user's designs are large only stand for "unbounded", and
# the search starts around those designs.
VAST = 1e6


def latin_hypercube(variables: Variables, rng: np.random.Generator, count: int) -> Floats:
    """`count` rows, with one in each of `count` equal slices of every variable's range."""
    slices = rng.permuted(np.tile(np.arange(count), (variables.count, 1)), axis=1).T
    return variables.from_unit((slices + rng.random(slices.shape)) / count)


def starting_rows(settings: Settings, rng: np.random.Generator, x0: Floats, n_given: int) -> Floats:
    """Rows to issue after the user's `n_given`. The rest of the first population is random."""
    variables, count = settings.variables, surrogates.start_size(settings) - n_given
    if len(x0) and settings.algorithm.local_search:
        sizes = np.maximum(np.abs(x0).max(axis=0), 1.0)
        vast = (variables.high - variables.low) / VAST > sizes
        if vast.any():
            count = max(count, sizing.population(settings, settings.n_obj or 2) - n_given, 0)
            rows = latin_hypercube(variables, rng, count)
            near = x0[rng.integers(len(x0), size=count)] + sizes * rng.normal(size=rows.shape)
            return np.where(vast, np.clip(near, variables.low, variables.high), rows)
    if count > 0:
        return latin_hypercube(variables, rng, count)
    return np.empty((0, variables.count))
