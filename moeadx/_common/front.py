"""Sets of minimised objective vectors: which are on the front, and which represent it."""

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import leads, only_rounding, reduce_front

from .scales import divided, normalized, offsets

# A stray lies beyond a gap of this share of the front's extent, and is ahead of the other designs
# by no more than this share of any objective's range.
STRAY_GAP, STRAY_LEAD = 0.05, 0.02
# Even without a gap, a tail with at most this share of the designs goes if its rate is below this.
TAIL_SHARE, TAIL_RATE = 0.4, 2e-4
# From this many objectives on, an incumbent counts as this many times further from the others.
MANY_OBJECTIVES, INCUMBENT_BONUS = 4, 2.0


def nondominated(F: Floats, limit: int | None = None) -> NDArray[np.int32]:
    """The rows that are distinct and non-dominated, thinned to `limit`."""
    return reduce_front(F, len(F) if limit is None else limit)


def worthwhile(scaled: Floats, rate: float) -> NDArray[np.int32]:
    """The rows that are alpha-non-dominated: they gain about `rate` for each unit they give up."""
    return nondominated(scaled + rate * scaled.sum(axis=1, keepdims=True))


def stray_rate(is_discrete: bool, is_augmented: bool) -> float:
    """The gain, for each unit given up, below which a design far out counts as a stray.

    True fronts of discrete variables have gaps, and augmented subproblems seek no slight gains.
    """
    return 0.001 if is_discrete else 0.02 if is_augmented else 0.05


def _reach(scaled: Floats, rate: float) -> Floats:
    """How far the front goes in each objective: to its worthwhile designs, and on up to a gap."""
    end = scaled.T.take(worthwhile(scaled, rate), axis=1).max(axis=1)
    if (scaled <= end).all():
        return np.asarray(end)
    beyond = np.sort(np.concatenate([[end, end + np.inf], np.maximum(scaled, end)]), axis=0)
    is_gap = beyond[1:] - beyond[:-1] > STRAY_GAP
    reach = beyond[is_gap.argmax(axis=0), np.arange(len(end))]
    if (reach > end + STRAY_GAP).any():
        end = scaled[worthwhile(scaled, TAIL_RATE)].max(axis=0)
        is_idle = (reach > end + STRAY_GAP) & (np.mean(scaled > end, axis=0) <= TAIL_SHARE)
        reach = np.where(is_idle, end, reach)
    return np.asarray(reach)


def without_strays(F: Floats, rate: float) -> NDArray[np.intp]:
    """The rows of a non-dominated set, less those far out that are there for a slight gain.

    The literature calls them dominance resistant. A steep end that has no gaps stays.
    """
    distances = offsets(F)
    bulk = np.sort(distances, axis=0)[3 * len(F) // 4]
    span = np.where(bulk > 0, bulk, distances.max(axis=0))
    for _ in range(2):  # strays must not set the units in which they are judged
        scaled = divided(distances, span)
        scaled = np.minimum(scaled, 1 + np.log(np.maximum(scaled, 1)))  # further out, ratios count
        rows = np.flatnonzero((scaled <= _reach(scaled, rate)).all(axis=1))
        if len(rows) == len(F):
            return rows
        span = np.maximum(distances[rows].max(axis=0), span)
    # The bulk may be one crowded piece of the front, so the whole set has the last word.
    scaled, others = divided(distances, distances.max(axis=0)), np.delete(np.arange(len(F)), rows)
    ahead = others[leads(scaled[rows], scaled[others]) > STRAY_LEAD]
    is_kept = (scaled <= scaled[[*rows, *ahead]].max(axis=0)).all(axis=1)
    return np.flatnonzero(is_kept)


def choose(
    F: Floats, size: int, rate: float = 0.02, incumbents: Floats | None = None
) -> NDArray[np.integer]:
    """At most `size` well-spread rows of a non-dominated set, without strays at that `rate`.

    With many objectives dominance no longer shows which designs have converged. The `incumbents`
    (their objectives) have beaten all comers on a subproblem, so they are preferred.
    """
    rows: NDArray[np.integer] = np.arange(len(F))
    if len(F) < 2:
        return rows
    says = ~only_rounding(F)
    if not says.all():
        says[0] |= not says.any()
        rows = nondominated(F[:, says])
    points = F.compress(says, axis=1)
    rows = rows[without_strays(points.take(rows, axis=0), rate)]
    if len(rows) <= size:
        return rows
    points = normalized(points.take(rows, axis=0))
    bonus = np.ones(len(rows))
    if incumbents is not None and says.sum() >= MANY_OBJECTIVES:
        known = {f.tobytes() for f in incumbents}
        bonus[[f.tobytes() in known for f in F[rows]]] = INCUMBENT_BONUS
    return rows[reduce_front(points, size, bonus)]
