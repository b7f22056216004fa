"""Sets of minimised objective vectors: their extent, and which members represent them."""

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.archive import reduce_front

# Values this many times further from the best than all better ones are penalties, not trade-offs.
OUTLIER_GAP = 1e3


def nondominated(F: Floats, limit: int | None = None) -> NDArray[np.int32]:
    """The rows that are distinct and non-dominated, thinned to `limit`."""
    return reduce_front(F, len(F) if limit is None else limit, False)


def offsets(F: Floats) -> Floats:
    """Halved distances from the best values, which cannot overflow."""
    return np.asarray(F / 2 - F.min(axis=0) / 2)


def extent(distances: Floats, usual: Floats | float = 0.0) -> Floats:
    """Each column's largest value, leaving out penalties.

    Those lie past a wide gap above both the `usual` size and a compact bulk of the values.
    """
    ranked = np.sort(distances, axis=0)
    below, rows = ranked[:-1], np.arange(len(ranked) - 1)
    compact = (below / OUTLIER_GAP < ranked[(rows + 1) // 2]) | (below < usual)
    gaps = compact & (ranked[1:] / OUTLIER_GAP > np.maximum(below, usual))
    gaps[: len(ranked) // 5] = False
    last = np.vstack([gaps, np.ones(ranked.shape[1], bool)]).argmax(axis=0)
    return np.asarray(ranked[last, np.arange(ranked.shape[1])])


def divided(distances: Floats, span: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(distances / np.where(span > 0, span, 1.0), 1e100))


def worthwhile(scaled: Floats, rate: float) -> NDArray[np.int32]:
    """The non-dominated rows, less those that give up far more than they gain: over 1 / rate."""
    return nondominated(scaled + rate * scaled.sum(axis=1, keepdims=True))


def normalized(F: Floats) -> Floats:
    """F with each objective's best at 0 and its worst, outliers apart, at 1."""
    distances = offsets(F)
    return divided(distances, extent(distances))


def choose(F: Floats, size: int) -> NDArray[np.integer]:
    """At most `size` well-spread rows of a non-dominated set."""
    return np.arange(len(F)) if len(F) <= size else reduce_front(normalized(F), size, True)
