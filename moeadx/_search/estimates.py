"""What a search's rows say of any design: predictions, and the front under noise."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Rows
from moeadx._core.proposers import Bridge
from moeadx._model.outputs import Outputs

from .noise.resampling import resampling_among
from .search import Search

if TYPE_CHECKING:
    from moeadx._kriging.observations import Indices, Observations
    from moeadx._kriging.prediction import Prediction

    from .surrogates.planner import Planner

FEWEST_TO_SMOOTH = 5  # designs: with fewer, each one's own mean is the estimate


def planner_of(search: Search) -> Planner | None:
    for one in search.engine.proposers if search.engine else ():
        if isinstance(one, Bridge) and one.part == "surrogates":
            return cast("Planner", one.script)
    return None


def held_rows(search: Search) -> tuple[Floats, Floats, Floats]:
    """X, F and G of the population and the archive, with each evaluation once."""
    if (engine := search.engine) is None:
        none = np.empty((0, search.settings.variables.count))
        return none, none, none
    tables = (
        (engine.subproblems.rows, slice(engine.n_incumbents)),
        (engine.archive.rows, engine.archive.members),
    )
    parts = [(table.X[at], table.F[at], table.G[at], table.ids[at]) for table, at in tables]
    X, F, G, ids = map(np.concatenate, zip(*parts, strict=True))
    rows = np.unique(ids, return_index=True)[1]
    return search.unpadded(X[rows]), F[rows], G[rows]


def _observations(search: Search) -> Observations:
    """With a column for each of the engine's objectives, then for each constraint."""
    from moeadx._kriging.observations import Observations, distinct, merged

    assert search.engine is not None
    if (planner := planner_of(search)) is not None:
        X, F, G, _ = planner.memory.rows()
        F = np.hstack([F, F[:, : search.engine.judge.n_obj - F.shape[1]]])
    elif (resampling := resampling_among(search.engine.proposers)) is not None:
        return Observations(*resampling.samples.summary())
    else:
        X, F, G = held_rows(search)
    return merged(X, np.hstack([F, G]), distinct(X))


def _outputs(search: Search) -> Outputs:
    assert search.shape is not None
    own, shape = search.settings.outputs, search.shape
    return own.sized(*shape) if own.named else own.sized(shape.n_obj, shape.n_con, 0)


def _predicted(search: Search, rows: Floats, fewest: int) -> dict[str, tuple[Floats, Floats]]:
    """The mean and the deviation of each output that is known at `fewest` designs or more."""
    from moeadx._kriging.prediction import OutputModel

    assert search.engine is not None
    known, outputs, first = _observations(search), _outputs(search), search.engine.judge.n_obj
    signs = search.settings.signs(len(outputs.objectives))
    # An output is a column times a factor, plus a constant.
    sources = {name: (k, signs[k], 0.0) for k, name in enumerate(outputs.objectives)}
    for k, (name, relation, bound) in outputs.columns.items():
        sources.setdefault(name, (first + k, -1.0 if relation == ">=" else 1.0, bound))
    if not outputs.named:
        sources |= {name: (first + k, 1.0, 0.0) for k, name in enumerate(outputs.constraint_labels)}
    found = {}
    if outputs.formulas is not None:
        values = outputs.formulas.values(search.settings.variables.public(rows), {})
        for name in sources.keys() & outputs.known:
            found[name] = values[name], np.zeros(len(rows))
            del sources[name]
    for name, (k, factor, constant) in sources.items():
        own = known._replace(
            means=known.means[:, [k]] * factor + constant,
            counts=known.counts[:, [k]],
            scatters=known.scatters[:, [k]],
        )
        own = own.take(np.flatnonzero(np.isfinite(own.means)))
        if len(own.X) >= fewest:
            with np.errstate(all="ignore"):
                found[name] = OutputModel(search.settings.variables, own, search.settings.noisy)(
                    rows
                )
    return found


def predict(search: Search, rows: Floats) -> Prediction:
    from moeadx._kriging.fit import FEWEST_KNOWN
    from moeadx._kriging.prediction import Prediction

    found = {} if search.engine is None else _predicted(search, rows, FEWEST_KNOWN)
    needs = f"predict needs results at {FEWEST_KNOWN} different designs or more"
    if not found:
        known = None if search.engine is None else np.isfinite(_observations(search).means)
        raise ValueError(
            f"too few rows: {needs}, got {0 if known is None else known.sum(axis=0).max()}"
        )
    outputs = _outputs(search)
    names = outputs.measured if outputs.named else outputs.objectives + outputs.constraint_labels
    if lacking := [name for name in names if name not in found]:
        checks.warn(f"too few rows for {', '.join(map(repr, lacking))}, which is NaN: {needs}")
    pairs = {name: found.get(name) or np.full((2, len(rows)), np.nan) for name in names}
    return Prediction(*({name: pair[i] for name, pair in pairs.items()} for i in range(2)))


def smoothed(search: Search, means: Rows, rows: Indices) -> tuple[Floats, Floats, Floats]:
    """F, G and the violations of these measured designs, as the models estimate them."""
    assert search.engine is not None and search.shape is not None
    F, G, outputs = means.F[rows], means.G[rows], _outputs(search)
    found = _predicted(search, search.unpadded(means.X[rows]), FEWEST_TO_SMOOTH)
    values = {name: mean for name, (mean, _) in found.items() if np.isfinite(mean).all()}
    for k, sign in enumerate(search.settings.signs(len(outputs.objectives))):
        if outputs.objectives[k] in values:
            F[:, k] = sign * values[outputs.objectives[k]]
    for k, condition in outputs.columns.items():
        if condition.name in values:
            G[:, k] = [condition.excess(value) for value in values[condition.name]]
    if not outputs.named:  # SciPy's constraints come between these, and have no noise
        own, n_ineq = search.settings, search.shape.n_ineq
        for k in [*range(own.n_ineq), *range(n_ineq, n_ineq + own.n_eq)]:
            G[:, k] = values.get(outputs.constraint_labels[k], G[:, k])
    return F, G, search.engine.judge.violations(G)
