"""Which limits bind, and what easing each would buy."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import leads

from ..importance import factors
from .evidence import Evidence
from .what_if import WhatIf, anchors_among
from .words import amount, counted, listed, percent, some_of

EASING, EASING_OF_SPREAD = 0.1, 0.25  # of a limit's own size, but at most of the values' spread
AT_LIMIT, TOUCHING = 0.5, 0.1  # of that easing
LEAST_GAIN, LEAST_LEAD = 0.002, 0.01  # in the objectives' spans: by the models; as measured
CROWDED = 0.2  # the share of the front at a limit that shows it to bind, with designs beyond it
MANY_BLOCKED = 5  # as do so many beyond it
MOST_LIMITS, MOST_TOLD = 30, 3
PROBES, FAR_LEAD = 2000, 0.05  # variations of the front; the lead in spans that one must promise


def _most_broken(evidence: Evidence) -> list[int]:
    """The columns of G that are looked at."""
    n_broken = (evidence.excess > 0).sum(axis=0)
    return sorted(evidence.terms.limits, key=lambda k: -n_broken[k])[:MOST_LIMITS]


def easings(evidence: Evidence) -> Floats:
    """A round step for each column of G."""
    found = np.ones(evidence.excess.shape[1])
    for k in _most_broken(evidence):
        one, spread = evidence.terms.limits[k], evidence.spread(k + len(evidence.terms.signs))
        step = min(EASING * abs(one.bound) or np.inf, EASING_OF_SPREAD * spread or np.inf)
        low, high = evidence.terms.outputs.limits.get(one.name, (None, None))
        if low is not None and high is not None and low < high:
            step = min(step, (high - low) / 2)
        found[k] = float(f"{step:.1g}") if 1e-300 < step < 1e300 else 1.0
    return found


def _label(evidence: Evidence, k: int) -> str:
    name, relation, bound = evidence.terms.limits[k]
    return f"{name} {relation} {amount(bound, evidence.terms.units.get(name, ''), 12)}"


def _blocked(evidence: Evidence, k: int) -> NDArray[np.intp]:
    """The designs that break only this limit, and would be ahead of the front."""
    is_alone = ((evidence.excess > 0).sum(axis=1) == 1) & (evidence.excess[:, k] > 0)
    rows = np.flatnonzero(is_alone & ~evidence.failed)
    front, points = evidence.front_F / evidence.spans, evidence.F[rows] / evidence.spans
    return rows[leads(front, points) > LEAST_LEAD]


def _hides_gains(evidence: Evidence, k: int) -> bool:
    """The search shuns what would break a limit, so no design may show what lies far beyond it."""
    terms, variables, rng = evidence.terms, evidence.terms.variables, np.random.default_rng(0)
    if not all(map(evidence.trusts, terms.columns)):
        return False
    rows = evidence.front._rows[rng.integers(len(evidence.front), size=PROBES)]
    fresh = variables.from_unit(rng.random(rows.shape))
    groups = [field.columns for field in variables.fields] or [*factors(variables).values()]
    for at in groups:
        is_new = rng.random((PROBES, 1)) < 1.5 / len(groups)
        rows[:, at] = np.where(is_new, fresh[:, at], rows[:, at])
    outputs = {name: evidence.models.function(name)(rows) for name in terms.columns}
    F = np.column_stack([outputs[name] for name in terms.objectives]) * terms.signs
    broken = {j: one.excess(outputs[one.name]) > 0 for j, one in terms.limits.items()}
    n_broken, is_known = sum(broken.values()), np.isfinite(F).all(axis=1)
    allowed = np.vstack([evidence.front_F, F[is_known & (n_broken == 0)]]) / evidence.spans
    beyond = F[is_known & broken[k] & (n_broken == 1)] / evidence.spans
    return bool((leads(allowed, beyond) > FAR_LEAD + 10 * evidence.doubt).any())


def _buys(evidence: Evidence, what_if: WhatIf, k: int, step: float, near: NDArray[np.intp]) -> str:
    """What the models expect of the easing, if that is anything."""
    terms, best = evidence.terms, (LEAST_GAIN, 0, 0, False)
    for alone in False, True:  # a limit may only cut off an end of the front
        for objective in what_if.objectives if best[0] == LEAST_GAIN else ():
            end, gains = int(evidence.front_F[:, objective].argmin()), []
            for anchor in ([end] if end in near else []) if alone else anchors_among(near):
                now, then = (what_if.best(anchor, objective, e, alone) for e in (None, (k, step)))
                gains += [(now.value - then.value, anchor)] if now and then else []
            if gains:
                gain, anchor = sorted(gains)[len(gains) // 2]
                best = max(best, (gain, objective, anchor, alone))
    gain, objective, anchor, alone = best
    name, gain = terms.objectives[objective], gain * evidence.spans[objective]
    if best[0] == LEAST_GAIN or best[0] < evidence.doubt / 2:
        return ""
    size, own = abs(evidence.front_F[anchor, objective]), terms.limits[k]
    words = f"{'lower' if terms.signs[objective] > 0 else 'raise'} {name} by about "
    words += amount(gain, terms.units.get(name, ""), 2)
    words += f" ({percent(gain / size)})" if gain < size else ""
    if not evidence.is_single:
        words += " at that end of the front" if alone else ", at no cost in the other objectives"
    return (
        f"Easing it to {amount(own.value(step), terms.units.get(own.name, ''), 12)} should {words}."
    )


def sentences(evidence: Evidence, what_if: WhatIf, steps: Floats) -> list[str]:
    terms, front, found = evidence.terms, evidence.front, list[str]()
    inequalities = [k for k in _most_broken(evidence) if terms.limits[k].relation != "=="]
    at_limit = {k: np.flatnonzero(-front.G[:, k] <= AT_LIMIT * steps[k]) for k in inequalities}
    n_broken = (evidence.excess > 0).sum(axis=0)
    free, suspects, untold = list[str](), list[str](), list[str]()
    for k in sorted(inequalities, key=lambda k: (-len(at_limit[k]), -n_broken[k])):
        near = at_limit[k] if len(at_limit[k]) else np.flatnonzero(-front.G[:, k] <= steps[k])
        blocked, label = _blocked(evidence, k), _label(evidence, k)
        if not (len(near) or len(blocked)):
            (suspects if _hides_gains(evidence, k) else free).append(label)
            continue
        is_crowded = len(at_limit[k]) >= CROWDED * len(front) and len(blocked) > 0
        is_crowded |= len(at_limit[k]) > 0 and len(blocked) >= MANY_BLOCKED
        if len(found) == MOST_TOLD:
            untold += [label] * is_crowded
            continue
        can_tell = len(near) and what_if.is_possible and evidence.trusts(terms.limits[k].name)
        buys = _buys(evidence, what_if, k, steps[k], near) if can_tell else ""
        facts = [f"{counted(n_broken[k], 'design')} broke it"] * bool(n_broken[k])
        if len(at_limit[k]):
            verb = "lies" if len(at_limit[k]) == 1 else "lie"
            where = f"{some_of(len(at_limit[k]), len(front))} on the front {verb}"
            facts.append(f"{'the best design lies' if len(front) == 1 else where} at it")
        ahead = (
            f"{counted(len(blocked), 'design')} that broke only this limit would beat "
            f"{evidence.front_words}."
        )
        details = f": {', and '.join(facts)}." if facts else "."
        is_reached = np.fmax.reduce(evidence.excess[:, k]) >= -TOUCHING * steps[k]
        if buys or is_crowded:
            found.append(f"The limit {label} binds{details} {buys or ahead}")
        elif len(blocked):
            found.append(f"The limit {label} may bind: {ahead}")
        elif len(at_limit[k]) >= CROWDED * len(front) and is_reached:
            found.append(f"The limit {label} may bind{details}")
    if untold:
        found.append(f"{listed(untold)} bind{'s' * (len(untold) == 1)} too.")
    if suspects:
        found.append(f"The models expect better designs far beyond {listed(suspects)}.")
    if free:
        subject = f"The limit {free[0]} does" if len(free) == 1 else f"The limits {listed(free)} do"
        found.append(f"{subject} not hold {evidence.front_words} back.")
    return found


def unmet(evidence: Evidence) -> list[str]:
    """While no design is feasible."""
    terms, found = evidence.terms, []
    for k in _most_broken(evidence):
        one, excess, G = terms.limits[k], evidence.excess[:, k], evidence.evaluations.G[:, k]
        if np.isfinite(excess).any() and np.nanmin(excess) > 0:
            nearest = amount(one.value(G[np.nanargmin(excess)]), terms.units.get(one.name, ""), 4)
            found.append(f"No design has kept {_label(evidence, k)}; the nearest had {nearest}.")
    excess = terms.excess(evidence.front.G[:1])
    broken = [_label(evidence, k) for k in terms.limits if (excess[:, k] > 0).any()]
    if broken and not found:
        return [f"No design has kept all limits at once; the nearest breaks {listed(broken)}."]
    return found[:MOST_TOLD]
