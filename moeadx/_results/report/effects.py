"""What the report draws of the models: importance, effects, and how well they predict."""

from typing import Any

import numpy as np

from moeadx._core import Floats
from moeadx._model.kinds import Shares

from ..findings.evidence import MOST_MODELS, MOST_VARIABLES, Evidence
from ..importance import factors, total_effects
from .rows import plain

MOST_BARS, MOST_CURVES, POINTS = 20, 12, 25
PARTS, PART = 6, 0.7  # models of random parts of the designs, and the share in each
DEVIATIONS = 2


def series(values: Floats) -> list[float | str | None]:
    return list(map(plain, values.tolist()))


def _errors(evidence: Evidence, name: str) -> Floats:
    """Of the shares, by the delete-d jackknife."""
    variables, rng = evidence.terms.variables, np.random.default_rng(0)
    if name not in evidence.judged:
        return 0 * evidence.effects(name).shares
    parts = (evidence.models.fitted(name).of_part(PART, rng) for _ in range(PARTS))
    shares = [total_effects(variables, part.medians, 0.03).shares for part in parts]
    return np.asarray(np.std(shares, axis=0, ddof=1) * np.sqrt(PART / (1 - PART)))


def _sweep(evidence: Evidence, row: Floats, j: int) -> Floats:
    """Rows that differ from this one in column j. Other shares make room for one."""
    variables = evidence.terms.variables
    cells = np.linspace(variables.low[j], variables.high[j], POINTS)
    cells = np.unique(cells.round() if variables.integral[j] else cells)
    rows = np.tile(row, (len(cells), 1))
    rows[:, j] = cells
    for field in variables.fields:
        at, kind = field.columns, field.kind
        if at.start <= j < at.stop and not field.is_in(row):
            return rows[:0]
        if at.start <= j < at.stop and isinstance(kind, Shares):
            room = np.where(np.arange(at.start, at.stop) == j, 0, row[at] - kind.cell_low + 1e-12)
            rows[:, at] -= np.outer(cells - row[j], room / room.sum())
    return variables.nearest(variables.public(rows))


def _curve(evidence: Evidence, name: str, row: Floats, j: int) -> dict[str, Any] | None:
    variables, rows = evidence.terms.variables, _sweep(evidence, row, j)
    if len(rows) < 2:
        return None
    mean, std = evidence.models.at(name, rows)
    return {
        "variable": variables.columns[j],
        "x": list(map(plain, variables.written_in(j, rows[:, j]))),
        "mean": series(mean),
        "low": series(mean - DEVIATIONS * std),
        "high": series(mean + DEVIATIONS * std),
    }


def _output(evidence: Evidence, name: str, row: Floats) -> dict[str, Any]:
    found: dict[str, Any] = {"name": name, "trusted": evidence.trusts(name)}
    if name in evidence.judged:
        measured, predicted, explained = evidence.models.left_out(name)
        found["leftOut"] = {
            "measured": series(measured),
            "predicted": series(predicted),
            "explained": explained,
        }
    if found["trusted"]:
        found["covered"] = evidence.covers(name)
        groups, shares = (
            list(factors(evidence.terms.variables).items()),
            evidence.effects(name).shares,
        )
        order, errors = np.argsort(-shares, kind="stable")[:MOST_BARS], _errors(evidence, name)
        found["importance"] = [
            [groups[i][0], shares[i], plain(DEVIATIONS * errors[i])] for i in order
        ]
        columns = [at.start for i in order if (at := groups[i][1]).stop == at.start + 1]
        curves = (_curve(evidence, name, row, j) for j in columns[:MOST_CURVES])
        found["effects"] = list(filter(None, curves))
    return found


def of_models(evidence: Evidence, pick: int | None) -> list[dict[str, Any]]:
    """The effects are those at the picked design."""
    models, row = evidence.models, evidence.front._rows[pick or 0 :][:1]
    if len(row) == 0 or evidence.terms.variables.count > MOST_VARIABLES:
        return []
    names = [k for k in evidence.terms.columns if k in evidence.judged or models.is_known(k)]
    with np.errstate(all="ignore"):
        return [_output(evidence, name, row[0]) for name in names[:MOST_MODELS]]
