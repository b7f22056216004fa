"""A new search, and its first designs."""

from __future__ import annotations

import numpy as np

from moeadx._common import checks
from moeadx._common.random import read_rng
from moeadx._core import Floats
from moeadx._model import readings
from moeadx._model.domain import Rules
from moeadx._model.settings import Settings, Shape

from . import sizing
from .outside import take_in
from .proposers import build_proposers
from .search import Search

# Bounds this many times wider than the user's designs are large only stand for "unbounded", and
# the search starts around those designs.
VAST = 1e6


def starting_rows(settings: Settings, rng: np.random.Generator, x0: Floats, n_given: int) -> Floats:
    """Rows to issue after the user's `n_given`. The issuer draws the other first ones."""
    variables = settings.variables
    if len(x0) and settings.algorithm.local_search:
        sizes = np.maximum(np.abs(x0).max(axis=0), 1.0)
        vast = (variables.high - variables.low) / VAST > sizes
        if vast.any():
            count = max(sizing.population(settings, settings.n_obj or 2) - n_given, 0)
            rows = variables.from_unit(rng.random((count, variables.count)))
            near = x0[rng.integers(len(x0), size=count)] + sizes * rng.normal(size=rows.shape)
            return np.where(vast, np.clip(near, variables.low, variables.high), rows)
    return np.empty((0, variables.count))


def new_search(
    settings: Settings,
    rules: Rules,
    rng: object,
    x0: object,
    f0: object,
    g0: object,
    n_known: int,
    first_id: int = 0,
) -> Search:
    """The caller will `adopt` another `n_known` designs before it asks for any."""
    if (f0 is not None and x0 is None) or (g0 is not None and f0 is None):
        raise ValueError("f0 needs x0, and g0 needs f0")
    none, rng = np.empty((0, settings.variables.count)), read_rng(rng)
    tried = [] if f0 is None else readings.of_designs(settings.variables, "x0", x0)
    X = readings.rows_of(settings.variables, [one for one in tried if one.fits])
    if x0 is not None and f0 is None:
        X = settings.variables.designs("x0", x0)
    n_given = len(X) + n_known
    seeds = np.vstack([X if f0 is None else none, starting_rows(settings, rng, X, n_given)])
    search = Search(settings, rules, rng, seeds, build_proposers)
    search.issuer.next_id, search.warm_designs = first_id, n_given and first_id + n_given
    if search.domain.may_refuse and any(map(search.domain.excess, X)):
        checks.warn("x0 has a design that allowed or keep_feasible refuses; it is left out")
    if tried:
        rows = readings.rows_of(settings.variables, tried)
        take_in(
            search,
            "x0",
            tried,
            search.given_outcome(("f0", "g0", "data"), (f0, g0, None), rows, True),
        )
    elif settings.n_obj is not None and not search.domain.constraints:
        search.build(Shape(settings.n_obj, settings.n_ineq, settings.n_eq))
    return search
