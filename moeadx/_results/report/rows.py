"""The report's table: the front, then the other evaluations, with what each axis should show."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._core.engine import leads
from moeadx._model.kinds import Choice

from ..designs import Designs
from ..findings.evidence import Evidence
from ..table import Column, with_distinct_names

MOST_ROWS, MOST_CELLS = 3000, 200_000  # besides the front, so that the page stays quick
LONGEST_TEXT = 2_000  # of one value, such as side data
ROLES = ("objective", "constraint", "variable", "other")  # in the page's order
LOG_RATIO, LOG_MEDIAN = 25, 0.3  # a log axis needs such a range, and most values low in it
MOST_TICKS, MOST_AXES = 9, 1000


def plain(value: object) -> float | str | None:
    """A number that JavaScript holds exactly, text, or nothing."""
    if value is None or (isinstance(value, float | np.floating) and not math.isfinite(value)):
        return None
    if isinstance(value, float | np.floating):
        return float(value)
    if isinstance(value, int | np.integer) and type(value) is not bool and abs(int(value)) < 2**53:
        return int(value)
    text = str(value)
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…"


def _others(evidence: Evidence) -> tuple[list[int | None], NDArray[np.intp], list[str]]:
    """Each front design's place among the evaluations; the other places, and their statuses."""
    evaluations, front, is_noisy = evidence.evaluations, evidence.front, evidence.terms.noisy
    places = {x.tobytes(): i for i, x in reversed(list(enumerate(evaluations._rows)))}
    own = [places.get(x.tobytes()) for x in front._rows]
    rows = np.setdiff1d(
        np.arange(len(evaluations)), [] if is_noisy else [i for i in own if i is not None]
    )
    status = np.where(evidence.failed[rows], "failed", "infeasible").astype(object)
    status[feasible := evaluations.feasible[rows]] = "measured" if is_noisy else "dominated"
    if evidence.success and not is_noisy:
        is_level = leads(evidence.front_F, evidence.F[rows[feasible]]) > 0
        status[np.flatnonzero(feasible)[is_level]] = "also non-dominated"
    return own, rows, status.tolist()


def _is_wide(values: list[object]) -> bool:
    numbers = np.array([value for value in values if isinstance(value, int | float)], float)
    if len(numbers) < 2 or numbers.min() <= 0:
        return False
    return bool(
        numbers.max() / LOG_RATIO > numbers.min()
        and np.median(numbers) < LOG_MEDIAN * numbers.max()
    )


def _axis(evidence: Evidence, column: Column, values: list[Any]) -> dict[str, Any]:
    """A variable's bounds, and its values if they are few; an output's limits."""
    terms, variables = evidence.terms, evidence.terms.variables
    found: dict[str, Any] = {"bounds": [], "limits": [], "options": []}
    if column.role != "variable":
        name = (
            column.name if column.name in terms.columns else column.name.removesuffix(" (output)")
        )
        found["limits"] = [one.bound for one in terms.limits.values() if one.name == name]
    elif column.name in variables.columns:
        j = variables.columns.index(column.name)
        cells = [variables.low[j], variables.high[j]]
        kind = next((f.kind for f in variables.fields if column.name in f.labels), None)
        is_listed = isinstance(kind, Choice) or (
            variables.integral[j] and np.ptp(cells) < MOST_TICKS
        )
        if is_listed and np.ptp(cells) < 1000:
            found["options"] = [
                *map(plain, variables.written_in(j, np.arange(cells[0], cells[1] + 1)))
            ]
        ends = found["options"] or [*map(plain, variables.written_in(j, np.array(cells)))]
        if all(isinstance(end, int | float) for end in ends):
            found["bounds"] = [min(ends), max(ends)]
    is_log = column.scale == "linear" and _is_wide(found["options"] or [*values, *found["bounds"]])
    return found | ({"scale": "log"} if is_log else {})


def table(evidence: Evidence) -> dict[str, Any]:
    front, evaluations = evidence.front, evidence.evaluations
    own, rows, statuses = _others(evidence)
    width = sum(array.shape[1] for array in (front._rows, front.F, front.G))
    most = min(MOST_ROWS, MOST_CELLS // width)
    kept = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int))
    designs: Designs = front._followed_by(evaluations._take(rows[kept]))
    first = "front" if evidence.success else "least violating"
    numbers = [
        None if i is None or i >= evidence.n_in_order else i + 1
        for i in [*own, *rows[kept].tolist()]
    ]
    columns = sorted(designs._table(join_orders=True), key=lambda c: ROLES.index(c.role))
    columns = with_distinct_names([*columns, Column("evaluation", "other", list(numbers))])
    described = []
    for k, column in enumerate(columns):
        values = list(map(plain, column.values))
        axis = _axis(evidence, column, values) if k < min(len(columns) - 1, MOST_AXES) else {}
        described.append(column._asdict() | {"values": values} | axis)
    return {
        "columns": described,
        "frontSize": len(front),
        "statuses": [first] * len(front) + [statuses[i] for i in kept],
        "leftOut": max(evidence.nfev - len(designs), len(rows) - len(kept)),
    }
