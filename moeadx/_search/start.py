"""The first designs of a search."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._model.settings import Settings


def starting_rows(settings: Settings, rng: np.random.Generator, n_given: int) -> Floats:
    """Rows to issue after the user's `n_given`. The rest of the first population is random."""
    return np.empty((0, settings.variables.count))
