"""Whether the front still gains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

from .evidence import Evidence
from .words import amount, counted, percent

RAYS, ROWS_AT_ONCE = 512, 2000
MARGIN = 0.1  # of the reference point beyond the front, in its spans
# Gains in the last quarter of a run: below the first it has levelled off, if that holds for the
# last half with the second; from the third on it still gains.
LEVEL, LEVEL_FOR_HALF, GAINING = 0.005, 0.05, 0.02
FEWEST_WITHOUT, PER_VARIABLE = 20, 4  # evaluations without a gain, which then mean something


Samples = tuple[NDArray[np.int64], Floats]  # when each came, and its minimised objectives


class Curve(NamedTuple):
    """After each of `nfev`, the hypervolume as a share of the last; or a lone objective's best."""

    nfev: NDArray[np.int64]
    values: Floats

    def at(self, share: float) -> float:
        """After that share of the run; NaN before the first feasible design."""
        row = np.searchsorted(self.nfev, share * self.nfev[-1], "right") - 1
        return float(self.values[row]) if row >= 0 else np.nan


def volumes(points: Floats) -> Floats:
    """In proportion, the hypervolume of each first part of the points, up to the origin.

    That is the mean over directions of how far the points reach, to the power of the dimension.
    """
    n_obj = points.shape[1]
    directions = abs(np.random.default_rng(0).normal(size=(RAYS, n_obj))) + 1e-9
    if n_obj == 2:
        angles = (np.arange(RAYS) + 0.5) * np.pi / (2 * RAYS)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    found, furthest = np.empty(len(points)), np.zeros((1, RAYS))
    for start in range(0, len(points), ROWS_AT_ONCE):
        part, reach = -points[start : start + ROWS_AT_ONCE], np.array(np.inf)
        for k in range(n_obj):
            reach = np.minimum(reach, part[:, k, None] / directions[:, k])
        furthest = np.maximum.accumulate(np.maximum(reach, furthest[-1]))
        found[start : start + len(part)] = (furthest**n_obj).mean(axis=1)
    return found


def _feasible_in_order(evidence: Evidence, later: Samples | None) -> Samples:
    """Under noise, a lucky measurement is no gain, so the models' values stand in."""
    evaluations, terms = evidence.evaluations, evidence.terms
    rows = np.flatnonzero(evaluations.feasible[: evidence.n_in_order])
    nfev, F, end = rows + 1, evidence.F[rows], evidence.n_in_order
    for k, name in enumerate(terms.objectives):
        if terms.noisy and later is None and name in evidence.judged and evidence.trusts(name):
            F[:, k] = terms.signs[k] * evidence.models.function(name)(evaluations._rows[rows])
    if later is not None:
        end = max(end, evidence.nfev)
        nfev, F = np.append(nfev, np.minimum(later[0], end)), np.vstack([F, later[1]])
    return np.append(nfev, end)[: 2 * len(F)], np.vstack([F, F[-1:]])


def curve(evidence: Evidence, later: Samples | None) -> Curve | None:
    """`later` stands in for the evaluations that a long run did not keep."""
    nfev, F = _feasible_in_order(evidence, later)
    if not (evidence.success and len(F)):
        return None
    if evidence.is_single:
        values = np.minimum.accumulate(F[:, 0])
    else:
        scaled = (F - evidence.front_F.max(axis=0)) / evidence.spans - MARGIN
        values, inside = np.zeros(len(F)), (scaled < 0).all(axis=1)
        values[inside] = volumes(np.maximum(scaled[inside], -10))
        if not values.max() > 0:
            return None
        values = np.maximum.accumulate(values) / values.max()
    is_last = np.append(np.diff(nfev) > 0, True)
    return Curve(nfev[is_last], values[is_last])


def _gain(evidence: Evidence, found: Curve, since: float) -> float:
    """Since that share of the run: of the hypervolume, or of a lone objective's span."""
    return abs(found.at(1) - found.at(since)) / (evidence.spans[0] if evidence.is_single else 1)


def has_slowed(evidence: Evidence, found: Curve | None) -> bool:
    """Whether it has gained little, and for long enough to mean something."""
    if found is None:
        return False
    variables, of_half = evidence.terms.variables, _gain(evidence, found, 0.5)
    stretch = found.nfev[-1] * (0.5 if of_half < LEVEL else 0.25)
    needed = max(FEWEST_WITHOUT, PER_VARIABLE * (variables.low < variables.high).sum())
    is_slow = _gain(evidence, found, 0.75) < GAINING and of_half < LEVEL_FOR_HALF
    return bool(is_slow and stretch >= needed)


def sentence(evidence: Evidence, found: Curve) -> str:
    total, terms = int(found.nfev[-1]), evidence.terms
    count = total - int(0.75 * total)
    last, name = f"the last {counted(count, 'evaluation')}", terms.objectives[0]
    if np.isnan(found.at(0.75)):
        return f"It is worth going on: the first feasible design came within {last}."
    gain = _gain(evidence, found, 0.75)
    subject, fact = "The front", f"{last} added {percent(gain)} of its hypervolume"
    if evidence.is_single:
        subject = f"The best {name}"
        size = amount(gain * evidence.spans[0], terms.units.get(name, ""), 2)
        fact = f"{last} improved it by {size}"
    fact = fact if gain else f"{last} added nothing"
    if gain >= GAINING:
        return f"{subject} is still gaining, so go on: {fact}."
    if not has_slowed(evidence, found):
        return (
            f"It is too early to say whether {subject[0].lower()}{subject[1:]} has settled: {fact}."
        )
    return f"{subject} {'has levelled off' if gain < LEVEL else 'gains only slowly'}: {fact}."
