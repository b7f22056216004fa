"""The search on a landscape, by an engine of its own."""

from __future__ import annotations

import dataclasses

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Queue
from moeadx._core.models import Landscape, TrustRegion
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings, Shape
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
# Effort is divided by the first where each design calls the user's code, or is projected onto
# linear constraints with more coefficients than the second.
RULE_COST, FEW_COEFFICIENTS = 4, 60


class InnerSearch:
    """Each search starts from the same blank state, so it depends on nothing but its arguments and
    the random numbers. `domain` may hold some of the `settings`' variables at given values."""

    def __init__(
        self, settings: Settings, n_obj: int, domain: Domain, rng: np.random.Generator
    ) -> None:
        self.n_out, self.size, self.rng = max(n_obj, 2), POPULATIONS[n_obj > 2], rng
        self._variables, self.is_held = domain.variables, domain.variables is not settings.variables
        own = dataclasses.replace(
            settings,
            variables=domain.variables,
            algorithm=ALGORITHM,
            pop_size=self.size,
            horizon=HORIZON,
            n_obj=self.n_out,
            n_ineq=0,
            n_eq=0,
            maximize=False,
            noisy=False,
        )
        none = np.empty((0, self._variables.count))
        self._search = Search(own, domain, np.random.default_rng(0), none, lambda _: [], False)
        self._engine = self._search.build(Shape(self.n_out, 0, 0))
        self._region = TrustRegion(self._search.issuer)
        self._blank = {
            name: array.copy()
            for name, array in self._search.store.arrays.items()
            if not name.startswith("trail.")  # large, and never read
        }
        is_dense = domain.region is not None and domain.region.scaled.matrix.nnz > FEW_COEFFICIENTS
        self._cost = RULE_COST if domain.calls_user or is_dense else 1

    @property
    def population(self) -> Floats:
        return self._search.unpadded(self._engine.subproblems.rows.X)

    def inside(self, X: Floats) -> Floats:
        """Rows within the bounds, and so at the given values. They may still break a rule."""
        variables = self._variables
        X = np.where(variables.integral, np.round(X), X)
        return np.asarray(np.fmin(np.fmax(X, variables.low), variables.high))

    def valid(self, X: Floats, taken: Floats) -> Floats:
        """The valid and new designs that these rows become; fewer if none are left."""
        self.confine(None)
        self._reset(taken)
        return self._search.unpadded(self._search.issuer.offer(self._search.padded(self.inside(X))))

    def confine(self, centres: Floats | None, radius: float = 1.0) -> None:
        """The next searches stay within that share of each range from a centre."""
        variables = self._variables
        span = variables.high - variables.low
        radii = np.where(variables.integral, np.maximum(np.round(radius * span), 1), radius * span)
        radii[~variables.ordered] = np.inf
        units = variables.ordered / np.where(span > 0, span, 1)
        self._region.move(np.empty((0, len(span))) if centres is None else centres, units, radii)

    def search(self, landscape: Landscape, taken: Floats, seeds: Floats, effort: int) -> None:
        """About `effort` designs: random ones, and then children of those and of the seeds."""
        self._reset(taken)
        queue = Queue(1, *self._search.no_proposals())
        more = self._engine.run(landscape, queue, self.size, self.size, np.inf)
        self._sow(landscape, seeds)
        if more:
            end = self._engine.nfev + effort // self._cost
            self._engine.run(landscape, queue, end, end, np.inf)

    def breed(self, landscape: Landscape, taken: Floats, parents: Floats, count: int) -> Floats:
        """Children of these parents only."""
        self._reset(taken)
        self._sow(landscape, np.resize(parents, (max(self.size, len(parents)), parents.shape[1])))
        return self._search.unpadded(self._engine.propose(count)[0])

    def _reset(self, taken: Floats) -> None:
        search, issuer = self._search, self._search.issuer
        for name, blank in self._blank.items():
            array = search.store.arrays[name]
            array[...] = blank if array.shape == blank.shape else 0
        search.store.arrays["rng"][:] = self.rng.integers(2**64, dtype=np.uint64)
        self._engine.nfev, issuer.next_id = 0, len(taken)
        self._engine.resume(0, False)
        taken = taken[(taken == self.inside(taken)).all(axis=1)]
        issuer.remember(search.padded(taken if issuer.repeats is not None else taken[-RECENT:]))

    def _sow(self, landscape: Landscape, seeds: Floats) -> None:
        X, tickets = self._search.padded(seeds), plain_tickets(np.zeros(len(seeds), np.int64))
        self._engine.accept(X, tickets, landscape.unrecorded(seeds))
