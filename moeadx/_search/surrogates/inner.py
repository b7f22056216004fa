"""The search on a landscape, by an engine of its own."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from moeadx._core import Floats
from moeadx._core.models import Landscape, TrustRegion
from moeadx._model.kinds.base import to_unit
from moeadx._model.settings import Shape
from moeadx._model.variables import Variables
from moeadx._search.parts import Parts
from moeadx._search.search import Search, plain_tickets
from moeadx.algorithms._options import Algorithm

# Landscapes come scaled and without constraints, so the engine never stops for a review.
ALGORITHM = Algorithm(
    scaling="none",
    archive=False,
    augmentation=1e-3,
    operators=("de/rand/1", "de/pure", "de/sparse", "sbx", "reset", "gaussian"),
    bit_operators=True,
    selection="gain",
    min_probability=0.07,
    adaptation_rate=0.03,
    replacement="best-gain",
    neighbors=8,
    neighbor_probability=0.8,
)
POPULATIONS = 24, 36  # with two objectives, and with more
HORIZON = 5000  # above any search's effort, so that the table of repeats keeps its size
RECENT = 10  # known designs among which a search under `allowed` looks for a valid base
PYTHON_RULE_COST = 4  # effort is divided by it where each design calls the user's code


def feature_map(variables: Variables) -> Callable[[Floats], Floats]:
    """From rows, padded or not, to the places that models see. Fixed variables have no part."""
    low, high = variables.low, variables.high
    if variables.is_plain:
        free = np.flatnonzero(low < high)
        return lambda rows: to_unit(rows.take(free, axis=1), low[free], high[free])
    return lambda rows: np.ascontiguousarray(variables.features(rows))


class InnerSearch:
    """Each search starts from the same blank state, so it depends on nothing but its arguments and
    the run's random numbers. It returns every design that it made, with its scores."""

    def __init__(self, parts: Parts) -> None:
        n_obj, variables = parts.judge.n_obj, parts.settings.variables
        self.size, self.features = POPULATIONS[n_obj > 2], feature_map(variables)
        settings = dataclasses.replace(
            parts.settings,
            algorithm=ALGORITHM,
            pop_size=self.size,
            horizon=HORIZON,
            n_obj=n_obj,
            n_ineq=0,
            n_eq=0,
            maximize=False,
            noisy=False,
        )
        none = np.empty((0, variables.count))
        self._search = Search(settings, parts.domain, np.random.default_rng(0), none, lambda _: [])
        self._engine = self._search.build(Shape(n_obj, 0, 0))
        self._blank = [(array, array.copy()) for array in self._search.store.arrays.values()]
        self._rng, self._variables = parts.rng, variables
        calls_python = parts.domain.may_refuse or parts.domain.repair is not None
        self._cost = PYTHON_RULE_COST if calls_python else 1

    @property
    def population(self) -> Floats:
        return self._search.unpadded(self._engine.subproblems.rows.X)

    def region(self, centres: Floats, radius: float) -> TrustRegion:
        variables = self._variables
        span = variables.high - variables.low
        radii = np.where(variables.integral, np.maximum(np.round(radius * span), 1), radius * span)
        radii[~variables.ordered] = np.inf
        return TrustRegion(self._search.codec, centres, 1 / np.where(span > 0, span, 1), radii)

    def search(
        self,
        model: Landscape,
        known: Floats,
        seeds: Floats,
        effort: int,
        region: TrustRegion | None = None,
    ) -> tuple[Floats, Floats]:
        """About `effort` designs: random ones, and then generations from those and the seeds."""
        self._reset(known)
        made = [self._generation(model, region)]
        self._sow(model, seeds)
        while len(made[-1][0]) == self.size and len(made) * self.size * self._cost < effort:
            made.append(self._generation(model, region))
        X, F = map(np.concatenate, zip(*made, strict=True))
        return self._search.unpadded(X), F

    def breed(
        self, model: Landscape, known: Floats, parents: Floats, count: int
    ) -> tuple[Floats, Floats]:
        """Children of these parents only."""
        self._reset(known)
        self._sow(model, np.resize(parents, (max(self.size, len(parents)), parents.shape[1])))
        X = self._engine.propose(count)[0]
        return self._search.unpadded(X), model.score(self.features(X))

    def _reset(self, known: Floats) -> None:
        search, issuer = self._search, self._search.issuer
        for array, blank in self._blank:
            array[...] = blank
        search.store.arrays["rng"][:] = self._rng.integers(1, 2**64, 4, np.uint64)
        self._engine.nfev, issuer.next_id = 0, len(known)
        self._engine.resume(0, False)
        issuer.remember(search.padded(known if issuer.repeats is not None else known[-RECENT:]))

    def _sow(self, model: Landscape, seeds: Floats) -> None:
        X, tickets = self._search.padded(seeds), plain_tickets(np.zeros(len(seeds), np.int64))
        self._engine.accept(X, tickets, model.score(self.features(X)))

    def _generation(self, model: Landscape, region: TrustRegion | None) -> tuple[Floats, Floats]:
        X, tickets = self._engine.propose(self.size)
        if region is not None:
            region.confine(X)
        F = model.score(self.features(X))
        self._engine.accept(X, tickets, F)
        return X, F
