"""Where designs fail: up to two conditions, each on one variable, that chance cannot explain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

from .evidence import MOST_VARIABLES, Evidence
from .words import amount, counted, some_of

FEWEST = 3  # failed designs
SURPRISE = 6.0  # the log-likelihood that a condition must gain, beyond the log of those tried


class Split(NamedTuple):
    gain: float
    column: int
    relation: str
    cells: tuple[float, float]  # it lies between them; or, with "is", they are the option


def _likelihood(failed: Floats, count: Floats | int) -> Floats:
    parts = np.maximum([failed, count - failed], 0)
    return np.asarray((parts * np.log(np.maximum(parts, 1) / np.maximum(count, 1))).sum(axis=0))


def _gains(n_failed: Floats, n_inside: Floats, failed: NDArray[np.bool_]) -> Floats:
    """Of each part that has more failures than the rest."""
    total, count = np.array(float(failed.sum())), len(failed)
    apart = _likelihood(n_failed, n_inside) + _likelihood(total - n_failed, count - n_inside)
    return np.where(n_failed * count > total * n_inside, apart - _likelihood(total, count), 0)


def _splits(cells: Floats, j: int, is_ordered: bool, failed: NDArray[np.bool_]) -> Iterator[Split]:
    values, which = np.unique(cells, return_inverse=True)
    n_failed, counts = np.array([np.bincount(which, failed), np.bincount(which)], float)
    if len(values) < 2:
        return
    if not is_ordered:
        gains = _gains(n_failed, counts, failed)
        yield Split(gains.max(), j, "is", (values[gains.argmax()],) * 2)
        return
    below, n_below = n_failed.cumsum()[:-1], counts.cumsum()[:-1]
    sides = {"below": (below, n_below), "above": (failed.sum() - below, len(failed) - n_below)}
    for relation, side in sides.items():
        at = int((gains := _gains(*side, failed)).argmax())
        yield Split(gains[at], j, relation, (values[at], values[at + 1]))


def _words(evidence: Evidence, split: Split) -> str:
    variables, j = evidence.terms.variables, split.column
    name, (first, last) = variables.columns[j], variables.written_in(j, np.array(split.cells))
    if split.relation == "is":
        return f"{name} is {first}"
    if not (isinstance(first, int | float) and isinstance(last, int | float)):
        return (
            f"{name} is {first} or before"
            if split.relation == "below"
            else f"{name} is {last} or after"
        )
    # The roundest number between the two.
    ends, middle = sorted([first, last]), first / 2 + last / 2
    digits = next((n for n in range(1, 16) if ends[0] < float(f"{middle:.{n}g}") < ends[1]), 16)
    relation = "below" if (split.relation == "below") == (first < last) else "above"
    return f"{name} is {relation} {amount(middle, evidence.terms.units.get(name, ''), digits)}"


def sentences(evidence: Evidence) -> list[str]:
    variables, rows, failed = evidence.terms.variables, evidence.evaluations._rows, evidence.failed
    if not FEWEST <= failed.sum() <= len(failed) - FEWEST or variables.count > MOST_VARIABLES:
        return []
    inside, conditions = np.ones(len(rows), bool), []
    for _ in range(2):
        splits = [
            split
            for j in range(variables.count)
            for split in _splits(rows[inside, j], j, variables.ordered[j], failed[inside])
        ]
        if not splits or (best := max(splits)).gain < SURPRISE + np.log(len(splits)):
            break
        conditions.append(_words(evidence, best))
        cells, (first, last) = rows[:, best.column], best.cells
        inside &= {"is": cells == first, "below": cells <= first, "above": cells >= last}[
            best.relation
        ]
    if not conditions:
        return [f"{counted(failed.sum(), 'design')} failed, with no clear pattern in one variable."]
    there, elsewhere = failed[inside], failed[~inside]
    return [
        f"Designs fail where {' and '.join(conditions)}: {some_of(there.sum(), len(there))} there "
        f"did, and {elsewhere.sum():,} of the other {len(elsewhere):,}."
    ]
