"""How well the models predict, and by them which variables matter."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats

from ..importance import factors
from .evidence import FEWEST_DESIGNS, MOST_VARIABLES, WELL, Evidence
from .words import amount, counted, listed, percent

LEADING, STEADY = 0.15, 0.9  # a share that is worth naming; a trend that is worth stating
MOST_OBJECTIVES, MOST_NAMED = 3, 3
# A variable is idle below this share of every output, if at the front its whole range moves each
# by less than this share of its span, and if designs were tried over this share of that range.
IDLE_SHARE, IDLE_CHANGE, TRIED = 0.005, 0.02, 0.6
ANCHORS, SWEEP = 8, 7
LEAST_ERROR = 1e-3  # of an output's spread


def _errors(evidence: Evidence, names: list[str]) -> str:
    found = []
    for name in names:
        error, unit = evidence.usual_error(name), evidence.terms.units.get(name, "")
        if error > LEAST_ERROR * evidence.spread(evidence.terms.columns[name][0]):
            found.append(f"{amount(error, unit, 1)}{f' in {name}' * (len(names) > 1)}")
    return f"; a typical error is {listed(found)}" if found else ""


def trust(evidence: Evidence) -> list[str]:
    terms, found = evidence.terms, []
    if terms.variables.count > MOST_VARIABLES:
        return []
    if max(map(evidence.models.count, terms.columns)) < FEWEST_DESIGNS:
        return [
            f"Models are judged from {FEWEST_DESIGNS} different designs on, so none is used yet."
        ]
    good = [name for name in evidence.judged if evidence.trusts(name)]
    grades = {"well": [k for k in good if evidence.explained(k) >= WELL]}
    grades["roughly"] = [k for k in good if k not in grades["well"]]
    if said := [f"{listed(names)} {word}" for word, names in grades.items() if names]:
        found.append(f"The models predict {', and '.join(said)}{_errors(evidence, good)}.")
    if local := [k for k in good if k in terms.objectives and not evidence.covers(k)]:
        found.append(f"Far from the designs that were tried, they are unsure of {listed(local)}.")
    if bad := [name for name in evidence.judged if name not in good]:
        cause = f"noise, {'roughness, ' * evidence.has_signal}or too few designs"
        found.append(
            f"The models predict {listed(bad)} badly, so they say nothing of "
            f"{'it' if len(bad) == 1 else 'them'} here. The cause may be {cause}."
        )
    if constant := [
        k for k in terms.objectives if evidence.explained(k) and not evidence.models.varies(k)
    ]:
        found.append(
            f"{listed(constant)} had the same value in {counted(evidence.nfev, 'evaluation')}."
        )
    return found


def leading(evidence: Evidence) -> list[str]:
    variables, parts = evidence.terms.variables, list[str]()
    groups = factors(variables)
    for name in evidence.terms.objectives[: MOST_OBJECTIVES * (len(groups) > 1)]:
        if name not in evidence.judged or not evidence.covers(name):
            continue
        (shares, trends), named = evidence.effects(name), []
        for i in np.argsort(-shares)[:MOST_NAMED].tolist():
            factor, at = list(groups.items())[i]
            is_number = variables.ordered[at.start] and factor not in variables.labels
            way = f", {'rising' if trends[i] > 0 else 'falling'} with it"
            way *= bool(is_number and abs(trends[i]) >= STEADY)
            named += [f"{factor} ({percent(shares[i])}{way})"] * bool(shares[i] >= LEADING)
        if named:
            opening = "" if parts else "Over the whole ranges, "
            parts.append(f"{opening}{name} depends most on {listed(named)}.")
    return parts


def idle(evidence: Evidence) -> list[str]:
    """The variables that hardly matter to any output."""
    terms, variables = evidence.terms, evidence.terms.variables
    if not all(evidence.trusts(k) and evidence.explained(k) >= WELL for k in terms.columns):
        return []
    names = [k for k in terms.columns if evidence.models.varies(k)]
    anchors = evidence.front._rows[:: len(evidence.front) // ANCHORS + 1]
    tried = np.ptp(evidence.evaluations._rows, axis=0) / (variables.high - variables.low)
    sweep = variables.from_unit(np.tile(np.linspace(0, 1 - 1e-9, SWEEP)[:, None], variables.count))
    tied = sum((abs(one.matrix).sum(axis=0) for one in terms.linear or ()), 0 * tried)
    found = []
    for i, (factor, at) in enumerate(factors(variables).items() if names else ()):
        if not (tried[at] >= TRIED).all() or np.ravel(tied)[at].any() or at.stop > at.start + 1:
            continue
        rows = np.repeat(anchors, SWEEP, axis=0)
        rows[:, at] = np.tile(sweep[:, at], (len(anchors), 1))
        if all(
            evidence.effects(name).shares[i] < IDLE_SHARE and _change(evidence, name, rows) < 1
            for name in names
        ):
            found.append(factor)
    return found


def _change(evidence: Evidence, name: str, rows: Floats) -> float:
    """Along each anchor's sweep, over what would count as none."""
    k = evidence.terms.columns[name][0]
    span = evidence.spans[k] if k < len(evidence.spans) else evidence.spread(k)
    changes = np.ptp(evidence.models.function(name)(rows).reshape(-1, SWEEP), axis=1)
    return float(changes.mean() / max(IDLE_CHANGE * span, evidence.usual_error(name), 1e-300))


def idle_sentence(names: list[str]) -> list[str]:
    verb = "matters" if len(names) == 1 else "matter"
    return [f"{listed(names)} hardly {verb} to any objective or limit."] if names else []
