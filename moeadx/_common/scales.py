"""The one rule for the scales of minimised objectives, and for which values are penalties.

A *distance* here is half of f - ideal, which cannot overflow.
"""

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

# Values this many times further from the ideal than all better ones are penalties, not trade-offs.
PENALTY_GAP = 1e3
# Rounding errors span at most this many units in the last place.
ROUNDING_UNITS = 128
# What is left when larger numbers cancel is below this size, and mostly has no more bits than this.
RESIDUE_SIZE, RESIDUE_BITS = 2.0**-26, 10


def offsets(F: Floats) -> Floats:
    """The distances from the ideal point of F."""
    return np.asarray(F / 2 - F.min(axis=0) / 2)


def extent(distances: Floats, usual: Floats | float = 0.0) -> Floats:
    """The distance of the nadir point: each column's largest value, leaving out penalties.

    Those lie past a wide gap above both the `usual` size and a compact bulk of the values.
    """
    ranked = np.sort(distances, axis=0)
    below, above = ranked[:-1], ranked[1:]
    median_below = ranked[np.arange(1, len(ranked)) // 2]
    is_compact = (below / PENALTY_GAP < median_below) | (below < usual)
    is_gap = is_compact & (above / PENALTY_GAP > np.maximum(below, usual))
    is_gap[: len(ranked) // 5] = False  # a bulk has at least a fifth of the values
    last = np.vstack([is_gap, np.ones(ranked.shape[1], bool)]).argmax(axis=0)
    return np.asarray(ranked[last, np.arange(ranked.shape[1])])


def divided(distances: Floats, span: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(distances / np.where(span > 0, span, 1.0), 1e100))


def only_rounding(F: Floats) -> NDArray[np.bool_]:
    """Which objectives vary by nothing but rounding errors.

    They do so in the last digits, as sin^2 + cos^2 does, or are the residue of a difference that
    should be zero. An objective that is merely small has all its digits.
    """
    best, worst = F.min(axis=0), F.max(axis=0)
    size = np.maximum(-best, worst)
    found = worst / 2 - best / 2 <= ROUNDING_UNITS * np.spacing(size / 2)
    for k in np.flatnonzero(~found & (size < RESIDUE_SIZE)):
        mantissas = np.frexp(F[F[:, k] != 0, k])[0]
        found[k] = np.mean(mantissas * 2**RESIDUE_BITS % 1 == 0) > 0.5
    return np.asarray(found)


def normalized(F: Floats) -> Floats:
    """F with the ideal point at 0 and the nadir point at 1."""
    distances = offsets(F) * ~only_rounding(F)
    return divided(distances, extent(distances))
