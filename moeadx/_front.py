"""Sets of minimised objective vectors: their extent, and which members represent them."""

import numpy as np
from numpy.typing import NDArray

from ._checks import Floats
from ._core.archive import reduce_front

# Values this many times further from the best than all better ones are penalties, not trade-offs.
OUTLIER_GAP = 1e3


def nondominated(F: Floats, limit: int | None = None) -> NDArray[np.int32]:
    """The rows that are distinct and non-dominated, thinned to `limit`."""
    return reduce_front(F, len(F) if limit is None else limit, False)


def offsets(F: Floats) -> Floats:
    """Halved distances from the best values, which cannot overflow."""
    return np.asarray(F / 2 - F.min(axis=0) / 2)


def extent(distances: Floats, quantile: float, usual: Floats | float = 0.0) -> Floats:
    """A quantile of each column, leaving out outliers: those past a wide gap, far beyond `usual`."""
    ranked = np.sort(distances, axis=0)
    below = np.maximum(ranked[:-1], usual)
    gaps = (ranked[1:] / OUTLIER_GAP > below) & (below > 0)
    gaps[: int(0.1 * len(ranked))] = False
    last = np.vstack([gaps, np.ones(ranked.shape[1], bool)]).argmax(axis=0)
    return np.asarray(ranked[np.ceil(quantile * last).astype(int), np.arange(ranked.shape[1])])


def normalized(F: Floats) -> Floats:
    """F with each objective's best at 0 and its worst, outliers apart, at 1."""
    distances = offsets(F)
    span = extent(distances, 1.0, np.median(distances, axis=0))
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(distances / np.where(span > 0, span, 1.0), 1e100))


def choose(F: Floats, size: int) -> NDArray[np.integer]:
    """At most `size` well-spread rows of a non-dominated set."""
    return np.arange(len(F)) if len(F) <= size else reduce_front(normalized(F), size, True)
