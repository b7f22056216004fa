"""Results that come from outside the search, and designs that are asked for at given values."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._model.outcome import Outcome
from moeadx._model.readings import Reading, rows_of, warn_of_outside
from moeadx._model.settings import Shape

from . import sizing, surrogates
from .estimates import held_rows, planner_of
from .search import Proposals, Search

if TYPE_CHECKING:
    from .surrogates.planner import Planner


def teach(search: Search, X: Floats, outcome: Outcome | None, failed: bool = False) -> None:
    """Shows the models rows that cannot be in the front. NaN is a value that was not measured."""
    if search.issued is None or (outcome := search.widened(outcome)) is None:
        return
    search.expect(outcome)
    if (planner := planner_of(search, even_asleep=True)) is None:
        return
    F = outcome.objectives * search.settings.signs(outcome.objectives.shape[1])
    F = np.where(np.isinf(F) | (failed & np.isnan(F)), np.inf, F)
    for x, f, g in zip(X, F, np.hstack(outcome[1:3]), strict=True):
        planner.teach(x, f, g)


def partly_measured(search: Search, outcome: Outcome) -> NDArray[np.bool_]:
    """The rows that lack some values and have others, none of which rules them out."""
    own = search.settings
    g, h = outcome.inequalities[:, : own.n_ineq], outcome.equalities[:, : own.n_eq]
    values = np.hstack([outcome.objectives, g, h])
    is_settled = (
        np.isinf(values).any(axis=1) | (g > 0).any(axis=1) | (abs(h) > own.eq_tol).any(axis=1)
    )
    return np.asarray(np.isnan(values).any(axis=1) & np.isfinite(values).any(axis=1) & ~is_settled)


def take_in(search: Search, name: str, readings: list[Reading], outcome: Outcome) -> None:
    """Adopts the designs that may be in the front. The others teach the models."""
    X, fits = rows_of(search.settings.variables, readings), np.array([one.fits for one in readings])
    joins = fits & ~partly_measured(search, outcome)
    if search.domain.may_refuse:
        joins[joins] = list(map(search.domain.allows, X[joins]))
    if (whole := search.widened(outcome)) is not None:
        search.expect(whole)
    warn_of_outside(name, int((~fits).sum()))
    if not joins.all():
        teach(search, X[~joins], outcome.take(np.flatnonzero(~joins)))
    if joins.any():
        search.adopt(X[joins], outcome.take(np.flatnonzero(joins)))


def _stand_in(search: Search, pending: Floats) -> Planner:
    """For a search without models: one that knows the designs that it still holds."""
    own, shape = (
        search.settings,
        search.shape
        or Shape(search.settings.n_obj or 2, search.settings.n_ineq, search.settings.n_eq),
    )
    own = dataclasses.replace(own, algorithm=own.algorithm.replace(surrogate="always"))
    if search.shape is None:
        own = dataclasses.replace(own, maximize=False)
    if not (sizing.has_models(own) and sizing.can_model(shape)):
        raise ValueError(
            f"given needs models, and so at most {sizing.MOST_COLUMNS:,} variables, "
            f"{sizing.MOST_OBJECTIVES} objectives and {sizing.MOST_CONSTRAINTS} constraints; got "
            f"{own.variables.count:,}, {shape.n_obj} and {shape.n_con:,}"
        )
    other = Search(
        own, search.domain, search.rng, pending[:0], lambda parts: [surrogates.bridge(parts)]
    )
    other.build(shape)
    planner = planner_of(other)
    assert planner is not None
    other.numbered(pending)
    for x, f, g, _ in zip(*held_rows(search), strict=True):
        planner.memory.add(x, f, g)
    return planner


def propose_given(search: Search, count: int, given: object, pending: Floats) -> Proposals:
    """Designs with the `given` values, whose gains are judged there."""
    domain = search.domain.held(given)
    planner = planner_of(search) or _stand_in(search, pending)
    return search.numbered(planner.designs_within(domain, count))
