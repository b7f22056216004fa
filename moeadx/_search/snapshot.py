"""Copies a search's state into a `Result`, leaving the search as it is."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from moeadx._common.front import stray_rate
from moeadx._core import Floats
from moeadx._core.engine import Engine, Rows
from moeadx._model.settings import Shape
from moeadx._results.designs import Designs
from moeadx._results.evaluations import Evaluations
from moeadx._results.history import History
from moeadx._results.result import Result
from moeadx._results.terms import Terms
from moeadx.problems import Problem

from . import sizing
from .estimates import planner_of, smoothed
from .noise.resampling import Resampling, resampling_among
from .search import Search


def _terms(search: Search) -> Terms:
    own = search.settings
    stated = len(own.maximize) if isinstance(own.maximize, list) else 2
    shape = search.shape or Shape(own.n_obj or stated, own.n_ineq, own.n_eq)
    tolerances = np.repeat([np.nan, own.eq_tol], shape[1:])
    linear = search.domain.linear if search.domain.is_polytope else None
    if not own.outputs.named:  # so that the names are g1... for all columns of G
        shape = Shape(shape.n_obj, shape.n_con, 0)
    return Terms(
        own.variables,
        own.outputs.sized(*shape),
        own.signs(shape.n_obj),
        own.noisy,
        tolerances,
        linear,
    )


def _designs(search: Search, terms: Terms, *tables: tuple[Rows, NDArray[np.integer]]) -> Designs:
    """The given rows of each table."""
    parts = [[a.take(i, axis=0) for a in (t.X, t.F, t.G, t.violations, t.ids)] for t, i in tables]
    X, F, G, violations, ids = map(np.concatenate, zip(*parts, strict=True))
    data = None
    if search.settings.side_data:
        data = [search.side_data.get(key) for key in ids.tolist()]
    F = F[:, : len(terms.signs)] * terms.signs
    return Designs(search.unpadded(X), F, G, violations == 0, data, terms)


def _under_noise(
    search: Search, terms: Terms, resampling: Resampling
) -> tuple[Designs, float] | None:
    """The candidates for the front, and their violation."""
    means = resampling.samples.judged()
    rows = resampling.samples.at_least(1) if resampling.needs_models else resampling.trusted()
    if len(rows) == 0:
        return None
    if not resampling.needs_models:
        return _designs(search, terms, (means, rows)), means.violations[rows[0]]
    F, G, violations = smoothed(search, terms, resampling, means, rows)
    best = violations == violations.min()
    estimates = {
        "F": F[best, : len(terms.signs)] * terms.signs,
        "G": G[best],
        "feasible": violations[best] == 0,
    }
    return replace(_designs(search, terms, (means, rows[best])), **estimates), violations.min()


def _history(engine: Engine, signs: Floats) -> History:
    nfev, tallies, objectives = engine.history.records()
    tallies, objectives = tallies.copy(), objectives[..., : len(signs)] * signs
    tallies[1:] -= tallies[:-1].copy()
    return History(
        nfev.copy(),
        engine.operators,
        tallies[:, 0],
        tallies[:, 1],
        objectives[:, 0],
        objectives[:, 1],
    )


def _evaluations(
    search: Search, terms: Terms, held: list[tuple[NDArray[np.int64], Designs]]
) -> Evaluations:
    """It shares the journal's rows and the side data, which are only ever added to."""
    rows, data = search.journal.rows, (search.side_data, search.journal.data)
    later, trail, taught = held[:0], None, None
    if search.engine is not None and search.journal.is_full:
        history = search.engine.history
        trail = history.records()[0].copy(), history.trail()[..., : len(terms.signs)].copy()
        later = held
    if (planner := planner_of(search)) is not None:
        X, F, G, _ = planner.memory.rows()
        taught = X.copy(), F.copy(), G.copy()
    return Evaluations(rows, later, data if search.settings.side_data else None, trail, taught)


def _verdict(search: Search, least_violation: float) -> str:
    if least_violation == 0:
        return ""
    if least_violation < np.inf:
        return "; no design met the constraints, so these are the least violating ones"
    return "; every evaluation failed" if search.nfev else "; no design has been evaluated"


def snapshot(
    search: Search, reason: str, problem: Problem | None = None, seconds: float | None = None
) -> Result:
    """`seconds` is how long the run has taken, if it makes the calls itself."""
    terms, held, planner = _terms(search), [], planner_of(search)
    if search.engine is None:
        least, limit = np.inf, 0
        X, F = np.empty((0, terms.variables.count)), np.empty((0, len(terms.signs)))
        G, counts = np.empty((0, len(terms.outputs.constraint_labels))), np.empty((0, 0), np.int64)
        population = candidates = Designs(X, F, G, np.empty(0, bool), None, terms)
        history = History(np.empty(0, np.int64), (), counts, counts, F, F)
    else:
        incumbents, archive = search.engine.subproblems.rows, search.engine.archive
        violation = incumbents.violations
        # The archive has seen nothing until the first population is whole.
        least = min(violation.min(), archive.least_violation)
        alive = (violation < np.inf).nonzero()[0]
        population = _designs(search, terms, (incumbents, alive))
        archived = archive.members[: None if archive.least_violation == least else 0]
        tables = (archive.rows, archived), (incumbents, alive[violation[alive] == least])
        candidates = _designs(search, terms, *tables)
        ids = np.concatenate([table.ids[rows] for table, rows in tables])
        held = [(incumbents.ids[alive], population), (ids, candidates)]
        if (resampling := resampling_among(search.engine.proposers)) is not None:
            candidates, least = _under_noise(search, terms, resampling) or (candidates, least)
        history, limit = _history(search.engine, terms.signs), archive.limit
    return Result(
        population,
        history,
        search.nfev,
        search.n_failed,
        dict(Counter(search.notes.get("failures")).most_common()),
        bool(least == 0),
        reason + _verdict(search, least),
        candidates,
        _evaluations(search, terms, held),
        sizing.front_size(search.settings, search.pop_size),
        limit,
        stray_rate(terms.variables.is_discrete, search.settings.algorithm.augmentation > 0),
        # A subclass that computes other objectives has another front.
        problem if type(problem).__call__ is Problem.__call__ else None,
        (0.0, 0.0) if planner is None or seconds is None else (planner.seconds, seconds),
    )
