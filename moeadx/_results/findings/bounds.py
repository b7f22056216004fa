"""Which variables sit at a bound, and whether a wider range would help."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._model.kinds import Choice, Shares

from .evidence import Evidence
from .what_if import WhatIf, anchors_among
from .words import amount, listed, some_of

AT_BOUND = 0.01  # of the range
# The share of the front that must be there; and where no model backs that, of how many at least.
MOST, NEARLY_ALL, FEWEST_ALONE = 0.5, 0.75, 4
# What a whole range would gain at the slope there: in spans, and in the model's errors.
LEAST_SLOPE, LEAST_ERRORS = 0.05, 60
MOST_TOLD = 3
ADVICE = {
    True: "The models expect a gain beyond, so widen the range if you can.",
    False: "A wider range may be worth a try.",
}


def _can_widen(evidence: Evidence) -> NDArray[np.bool_]:
    """Two values are both at a bound, and a share of nothing is no mistake."""
    variables = evidence.terms.variables
    spans = variables.high - variables.low
    found = variables.ordered & (spans > np.where(variables.integral, 1, 0))
    for field in variables.fields:
        kind = field.kind
        is_text = isinstance(kind, Choice) and not all(type(x) in (int, float) for x in kind.items)
        found[field.columns] &= not (is_text or isinstance(kind, Shares))
    return np.asarray(found)


def _pressure(
    evidence: Evidence, what_if: WhatIf, j: int, outward: int, rows: NDArray[np.intp]
) -> tuple[bool, bool]:
    """Whether the models slope outwards at most of those designs, and whether beyond doubt."""
    found = [(False, False)]
    for k in what_if.objectives:
        optima = [what_if.best(anchor, k) for anchor in anchors_among(rows)]
        slope = float(np.median([-outward * one.slopes[j] if one else 0.0 for one in optima]))
        found.append((slope > LEAST_SLOPE, slope > max(LEAST_SLOPE, LEAST_ERRORS * evidence.doubt)))
    return max(found)


def sentences(evidence: Evidence, what_if: WhatIf, idle: list[str], has_slowed: bool) -> list[str]:
    """The `idle` variables hardly matter, and so may lie anywhere. So may any in a young search."""
    is_mature = has_slowed or all(map(evidence.trusts, evidence.terms.objectives))
    variables, front = evidence.terms.variables, evidence.front
    places = (front._rows - variables.low) / np.maximum(variables.high - variables.low, 1e-300)
    found: dict[bool, list[tuple[str, str]]] = {True: [], False: []}  # by whether models back it
    for j in np.flatnonzero(_can_widen(evidence)).tolist():
        name, outward = variables.columns[j], 1 if np.median(places[:, j]) > 0.5 else -1
        rows = np.flatnonzero(outward * (places[:, j] - 0.5) >= 0.5 - AT_BOUND)
        if len(rows) <= MOST * len(front) or name in idle:
            continue
        is_likely, is_backed = is_mature, False
        if what_if.is_possible and what_if.moves[j]:
            is_likely, is_backed = _pressure(evidence, what_if, j, outward, rows)
        is_crowded = len(rows) >= max(NEARLY_ALL * len(front), FEWEST_ALONE)
        if not (is_backed or (is_likely and is_crowded)):
            continue
        ends = variables.written_in(j, np.array([variables.low[j], variables.high[j]]))
        bound, other = np.array(ends, float)[::-outward]
        where = f"{some_of(len(rows), len(front)).capitalize()} designs on the front have"
        fact = (
            f"{'The best design has' if len(front) == 1 else where} {name} at its "
            f"{'upper' if bound > other else 'lower'} bound, "
            f"{amount(bound, evidence.terms.units.get(name, ''), 12)}."
        )
        found[is_backed].append((name, fact))
    return [f"{_joined(facts)} {ADVICE[key]}" for key, facts in found.items() if facts]


def _joined(facts: list[tuple[str, str]]) -> str:
    told = [fact for _, fact in facts[: MOST_TOLD - (len(facts) > MOST_TOLD)]]
    rest = [name for name, _ in facts[len(told) :]]
    return " ".join([*told, f"{listed(rest)} are at a bound too."] if rest else told)
