"""One round: fit the models to what is known, search them, and choose the next designs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from moeadx._core import Floats
from moeadx._core.infill import choose
from moeadx._core.points import Points
from moeadx._core.surface import INFEASIBLE_SCORE, Landscape
from moeadx._results import front
from moeadx._search.parts import Parts

from . import landscape, radial
from .bandit import NEAR, SCREEN, Bandit
from .equalities import corrected
from .inner import InnerSearch
from .standing import Indices, Standing

# Predictions in a search, and more for each design that is wanted of it.
WIDE_EFFORT, NEAR_EFFORT, EFFORT_PER_DESIGN = 2000, 1000, 3
CHILDREN_PER_DESIGN, MANY_CHILDREN = 10, 500  # beyond that many, two more for each design
LEAST_GAP = 1e-5  # between the places of two designs
# The whole model may take ripples for noise, and so find the trend. Local ones must follow them.
LOCAL_SMOOTHING = -8.0
FEW_ANCHORS, MANY_ANCHORS = 16, 48
END_OF_FRONT = 0.3  # the chance that local models are fitted there


class Workshop:
    """What lasts from round to round."""

    def __init__(self, parts: Parts) -> None:
        store, self.variables, self.rng = parts.store, parts.settings.variables, parts.rng
        self.bandit, self.inner = Bandit(store), InnerSearch(parts)
        n_dim = self.inner.features(self.variables.low[None]).shape[1]
        n_models = parts.judge.n_obj + parts.shape.n_con + landscape.EXTRA_MODELS
        first = radial.first_shape(n_dim)
        self.whole_shapes = store.add("surrogates.whole_shapes", (n_models, len(first)), first)
        self.local_shapes = store.add("surrogates.local_shapes", (n_models, len(first)), first)
        self.local_smoothing = np.inf if parts.settings.noisy else LOCAL_SMOOTHING
        # The last wide search's population, from which the next goes on.
        size = self.inner.size, self.variables.count
        self.carried = store.add("surrogates.carried", size, np.nan)


class Round:
    """`X` is known, and `pending` is out for evaluation. Each pick is believed by the next."""

    def __init__(self, workshop: Workshop, standing: Standing, X: Floats, pending: Floats) -> None:
        self._shop, self._inner, self._standing = workshop, workshop.inner, standing
        self._X, self._believed = self._inside(X), self._inside(pending)
        self._places = self._inner.features(self._X)
        self._all_fit = len(X) <= landscape.centre_limit(self._places.shape[1])

    def _inside(self, X: Floats) -> Floats:
        """A damaged checkpoint may hold any floats."""
        return np.asarray(np.fmin(np.fmax(X, self._shop.variables.low), self._shop.variables.high))

    def pick(self, arm: int, count: int) -> Floats:
        """Up to `count` designs, the most promising first."""
        search = self._screen if arm == SCREEN else self._near if arm == NEAR else self._wide
        picks = search(count) if count else None
        if picks is None:
            return self._X[:0]
        self._believed = np.vstack([self._believed, picks])
        return picks

    def _fit(self, rows: Indices, shapes: Floats, smoothing: float = np.inf) -> Landscape | None:
        caution = self._shop.bandit.caution
        return landscape.fit_landscape(
            self._standing, self._places, rows, shapes, smoothing, caution
        )

    @cached_property
    def _whole(self) -> Landscape | None:
        rows = landscape.whole_sample(self._standing, self._places, self._shop.rng)
        return self._fit(rows, self._shop.whole_shapes)

    @cached_property
    def _leaders(self) -> Indices:
        return self._standing.thinned(self._inner.size)

    def _wide(self, count: int) -> Floats | None:
        """The best of the model anywhere."""
        if (model := self._whole) is None:
            return None
        carried = self._shop.carried
        seeds = np.vstack([self._X[self._leaders], self._inside(carried[carried[:, 0] < np.inf])])
        X, F = self._inner.search(model, self._X, seeds, WIDE_EFFORT + EFFORT_PER_DESIGN * count)
        if len(X) >= len(carried):
            carried[:] = self._inner.population
        return self._infill(model, *_finalists(X, F, count), count, LEAST_GAP)

    def _near(self, count: int) -> Floats | None:
        """The best of a model within the trusted radius of the front, or of a stretch of it."""
        shop, shapes, smoothing = self._shop, self._shop.local_shapes, self._shop.local_smoothing
        if not self._all_fit:
            anchors = self._stretch_of_front()
            model = self._fit(landscape.local_sample(self._places, anchors), shapes, smoothing)
        elif shop.whole_shapes[:, radial.SMOOTHING].max() > smoothing:
            anchors = self._standing.thinned(FEW_ANCHORS)
            model = self._fit(self._standing.order, shapes, smoothing)
        else:
            anchors, model = self._standing.thinned(FEW_ANCHORS), self._whole
            shapes[:] = shop.whole_shapes
        if model is None:
            return None
        seeds, radius = self._X[anchors], self._shop.bandit.radius
        effort, tube = NEAR_EFFORT + EFFORT_PER_DESIGN * count, self._inner.tube(seeds, radius)
        X, F = self._inner.search(model, self._X, seeds, effort, tube)
        return self._infill(model, *_finalists(X, F, count), count, 0.02 * radius / count)

    def _stretch_of_front(self) -> Indices:
        members, rng = self._standing.thinned(MANY_ANCHORS), self._shop.rng
        if len(members) < 3:
            return members
        F = self._standing.F[members]
        at_end = rng.random() < END_OF_FRONT
        middle = F[F[:, rng.integers(F.shape[1])].argmin() if at_end else rng.integers(len(F))]
        order = np.argsort(np.square(F - middle).sum(axis=1), kind="stable")
        return members[order[: max(int(len(F) * rng.uniform(0.1, 0.5)), 1)]]

    def _screen(self, count: int) -> Floats | None:
        """The most promising of the ordinary operators' children."""
        if (model := self._whole) is None:
            return None
        runners_up = self._standing.order[len(self._standing.front) :]
        wanted = max(self._inner.size // 2 - len(self._leaders), 0)
        parents = self._X[np.r_[self._leaders, runners_up[:wanted]]]
        children = min(CHILDREN_PER_DESIGN * count, MANY_CHILDREN + 2 * count)
        X, F = self._inner.breed(model, self._X, parents, children)
        return self._infill(model, X, F, count, 10 * LEAST_GAP)

    def _infill(self, model: Landscape, X: Floats, F: Floats, count: int, gap: float) -> Floats:
        standing, features = self._standing, self._inner.features
        believed = features(self._believed)
        real = standing.F[standing.front if len(standing.feasible) else []]
        # The last member keeps the lead of an infeasible candidate finite, and so in order.
        members = np.vstack([real, model.score(believed), np.full(F.shape[1], 1e3)])
        members = members[front.nondominated(members)]
        known = Points(np.vstack([self._places, believed]))
        picks = X[choose(members, F, features(X), known, gap, count)]
        return corrected(picks, model, self._shop.variables, features)


def _finalists(X: Floats, F: Floats, count: int) -> tuple[Floats, Floats]:
    """Of all that a search made, those among which the choice is worth making."""
    if not (F[:, 0] < INFEASIBLE_SCORE).any():
        rows = np.argsort(F[:, 0], kind="stable")[: 200 + 3 * count]
        return X[rows], F[rows]
    rows = front.nondominated(F, 150 + 2 * count).astype(np.intp)
    if len(rows) < 2 * count + 5:  # the last generations stand in, if the best are known already
        rows = np.union1d(rows, np.arange(len(F))[-20 * count - 50 :: 4])
    return X[rows], F[rows]
