"""Sets of minimised objective vectors: their ideal and nadir points, and which represent them.

A *distance* here is half of f - ideal, which cannot overflow. Dominance tests and thinning are the
archive's C code: the search calls them in its reviews.
"""

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.archive import reduce_front

# Values this many times further from the ideal than all better ones are penalties, not trade-offs.
PENALTY_GAP = 1e3
# Rounding errors span at most this many units in the last place.
ROUNDING_UNITS = 128
# What is left when larger numbers cancel is below this size, and mostly has no more bits than this.
RESIDUE_SIZE, RESIDUE_BITS = 2.0**-26, 10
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


def worthwhile(scaled: Floats, rate: float) -> NDArray[np.int32]:
    """The rows that are alpha-non-dominated: they gain about `rate` for each unit they give up."""
    return nondominated(scaled + rate * scaled.sum(axis=1, keepdims=True))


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


def stray_rate(is_discrete: bool, is_augmented: bool) -> float:
    """The gain, for each unit given up, below which a design far out counts as a stray.

    True fronts of discrete variables have gaps, and augmented subproblems seek no slight gains.
    """
    return 0.001 if is_discrete else 0.02 if is_augmented else 0.05


def _reach(scaled: Floats, rate: float) -> Floats:
    """How far the front goes in each objective: to its worthwhile designs, and on up to a gap."""
    end = scaled[worthwhile(scaled, rate)].max(axis=0)
    beyond = np.sort(np.vstack([end, np.maximum(scaled, end)]), axis=0)
    is_gap = np.diff(beyond, axis=0, append=np.inf) > STRAY_GAP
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
        span = np.maximum(distances[rows].max(axis=0), span)
    if len(rows) == len(F):
        return rows
    # The bulk may be one crowded piece of the front, so the whole set has the last word.
    scaled, others = divided(distances, distances.max(axis=0)), np.delete(np.arange(len(F)), rows)
    columns = scaled[rows].T.copy()
    leads = np.array([(columns - point[:, None]).max(axis=0).min() for point in scaled[others]])
    is_kept = (scaled <= scaled[[*rows, *others[leads > STRAY_LEAD]]].max(axis=0)).all(axis=1)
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
    rows = rows[without_strays(F[rows][:, says], rate)]
    if len(rows) <= size:
        return rows
    points = normalized(F[rows][:, says])
    bonus = np.ones(len(rows))
    if incumbents is not None and says.sum() >= MANY_OBJECTIVES:
        known = {f.tobytes() for f in incumbents}
        bonus[[f.tobytes() in known for f in F[rows]]] = INCUMBENT_BONUS
    return rows[reduce_front(points, size, bonus)]
