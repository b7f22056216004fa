"""Minimised objectives in units that suit them. `_core/base/scales.pxi` has the rules.

A *distance* here is half of f - ideal, which cannot overflow.
"""

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import extent, only_rounding


def offsets(F: Floats) -> Floats:
    """The distances from the ideal point of F."""
    halves = np.divide(F, 2, order="F")  # NumPy is slow across short rows
    return np.asarray(halves - halves.min(axis=0))


def divided(distances: Floats, span: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(distances / np.where(span > 0, span, 1.0), 1e100))


def normalized(F: Floats) -> Floats:
    """F with the ideal point at 0 and the nadir point at 1."""
    distances = offsets(F) * ~only_rounding(F)
    return divided(distances, extent(distances))
