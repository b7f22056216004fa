"""One round: fit the models to what is known, search them, and choose the next designs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from moeadx._common import front
from moeadx._core import Floats
from moeadx._core.models import INFEASIBLE_SCORE, Landscape, Points, choose
from moeadx._search.parts import Parts

from . import landscape, radial
from .inner import InnerSearch
from .standing import Indices, Standing
from .trust import Trust

SCREEN, NEAR, WIDE = range(3)  # the searches, as the planner names them

# Predictions in a search, and more for each design that is wanted of it.
WIDE_EFFORT, NEAR_EFFORT, EFFORT_PER_DESIGN = 2000, 1000, 3
CHILDREN_PER_DESIGN, MANY_CHILDREN = 10, 500  # beyond that many, two more for each design
# The least distance between two designs: a closer one would teach the models nothing.
LEAST_GAP, SCREEN_GAP, NEAR_GAP = 1e-5, 1e-4, 0.02  # the last as a share of the radius
# The whole model may take ripples for noise, and so find the trend. Local ones must follow them.
LOCAL_SMOOTHING = -8.0
FEW_CENTRES, MANY_CENTRES = 16, 48  # members of the front: for trust regions; to find a stretch
STRETCH_SHARES = 0.1, 0.5  # of the front, that one local model serves
END_OF_FRONT = 0.3  # the chance that local models are fitted there
FINALISTS, RECENT = 150, 50  # of a search, and more for each design that is wanted


class RoundState:
    """What lasts from round to round."""

    def __init__(self, parts: Parts) -> None:
        store, self.variables, self.rng = parts.store, parts.settings.variables, parts.rng
        self.trust, self.inner = Trust(store), InnerSearch(parts)
        n_dim = self.inner.features(self.variables.low[None]).shape[1]
        n_models = parts.judge.n_obj + parts.shape.n_con + landscape.EXTRA_MODELS
        first = radial.first_shape(n_dim)
        self.whole_shapes = store.add("rounds.whole_shapes", (n_models, len(first)), first)
        self.local_shapes = store.add("rounds.local_shapes", (n_models, len(first)), first)
        self.local_smoothing = np.inf if parts.settings.noisy else LOCAL_SMOOTHING
        # The last wide search's population, from which the next goes on.
        size = self.inner.size, self.variables.count
        self.carried = store.add("rounds.carried", size, np.nan)


class Round:
    """`X` is known, and `pending` is out for evaluation. Each pick is believed by the next."""

    def __init__(self, state: RoundState, standing: Standing, X: Floats, pending: Floats) -> None:
        self._state, self._inner, self._standing = state, state.inner, standing
        self._X, self._believed = self._inside(X), self._inside(pending)
        self._places = self._inner.features(self._X)
        self._all_fit = len(X) <= landscape.centre_limit(self._places.shape[1])

    def _inside(self, X: Floats) -> Floats:
        """A damaged checkpoint may hold any floats."""
        return np.asarray(
            np.fmin(np.fmax(X, self._state.variables.low), self._state.variables.high)
        )

    def pick(self, arm: int, count: int) -> Floats:
        """Up to `count` designs, the most promising first."""
        search = self._screen if arm == SCREEN else self._near if arm == NEAR else self._wide
        picks = search(count) if count else None
        if picks is None:
            return self._X[:0]
        self._believed = np.vstack([self._believed, picks])
        return picks

    def _fit(self, rows: Indices, shapes: Floats, smoothing: float = np.inf) -> Landscape | None:
        caution = self._state.trust.caution
        return landscape.fit_landscape(
            self._standing, self._places, rows, shapes, smoothing, caution
        )

    @cached_property
    def _whole(self) -> Landscape | None:
        rows = landscape.whole_sample(self._standing, self._places, self._state.rng)
        return self._fit(rows, self._state.whole_shapes)

    @cached_property
    def _leaders(self) -> Indices:
        return self._standing.thinned(self._inner.size)

    def _wide(self, count: int) -> Floats | None:
        """The best of the model anywhere."""
        if (model := self._whole) is None:
            return None
        carried = self._state.carried
        seeds = np.vstack([self._X[self._leaders], self._inside(carried[carried[:, 0] < np.inf])])
        X, F = self._inner.search(model, self._X, seeds, WIDE_EFFORT + EFFORT_PER_DESIGN * count)
        if len(X) >= len(carried):
            carried[:] = self._inner.population
        return self._infill(model, *_finalists(X, F, count), count, LEAST_GAP)

    def _near(self, count: int) -> Floats | None:
        """The best of a model within the trusted radius of the front, or of a stretch of it."""
        state, shapes, smoothing = (
            self._state,
            self._state.local_shapes,
            self._state.local_smoothing,
        )
        if not self._all_fit:
            centres = self._stretch_of_front()
            model = self._fit(landscape.local_sample(self._places, centres), shapes, smoothing)
        elif state.whole_shapes[:, radial.SMOOTHING].max() > smoothing:
            centres = self._standing.thinned(FEW_CENTRES)
            model = self._fit(self._standing.order, shapes, smoothing)
        else:
            centres, model = self._standing.thinned(FEW_CENTRES), self._whole
            shapes[:] = state.whole_shapes
        if model is None:
            return None
        seeds, radius = self._X[centres], self._state.trust.radius
        effort, region = NEAR_EFFORT + EFFORT_PER_DESIGN * count, self._inner.region(seeds, radius)
        X, F = self._inner.search(model, self._X, seeds, effort, region)
        return self._infill(model, *_finalists(X, F, count), count, NEAR_GAP * radius / count)

    def _stretch_of_front(self) -> Indices:
        members, rng = self._standing.thinned(MANY_CENTRES), self._state.rng
        if len(members) < 3:
            return members
        F = self._standing.F[members]
        at_end = rng.random() < END_OF_FRONT
        middle = F[F[:, rng.integers(F.shape[1])].argmin() if at_end else rng.integers(len(F))]
        order = np.argsort(np.square(F - middle).sum(axis=1), kind="stable")
        return members[order[: max(int(len(F) * rng.uniform(*STRETCH_SHARES)), 1)]]

    def _screen(self, count: int) -> Floats | None:
        """The most promising of the ordinary operators' children."""
        if (model := self._whole) is None:
            return None
        runners_up = self._standing.order[len(self._standing.front) :]
        wanted = max(self._inner.size // 2 - len(self._leaders), 0)
        parents = self._X[np.r_[self._leaders, runners_up[:wanted]]]
        children = min(CHILDREN_PER_DESIGN * count, MANY_CHILDREN + 2 * count)
        X, F = self._inner.breed(model, self._X, parents, children)
        return self._infill(model, X, F, count, SCREEN_GAP)

    def _infill(self, model: Landscape, X: Floats, F: Floats, count: int, gap: float) -> Floats:
        standing, features = self._standing, self._inner.features
        believed = features(self._believed)
        real = standing.F[standing.front if len(standing.feasible) else []]
        # The last member keeps the lead of an infeasible candidate finite, and so in order.
        members = np.vstack([real, model.score(believed), np.full(F.shape[1], 1e3)])
        members = members[front.nondominated(members)]
        known = Points(np.vstack([self._places, believed]))
        return X[choose(members, F, features(X), known, gap, count)]


def _finalists(X: Floats, F: Floats, count: int) -> tuple[Floats, Floats]:
    """Of all that a search made, those among which the choice is worth making."""
    if not (F[:, 0] < INFEASIBLE_SCORE).any():
        rows = np.argsort(F[:, 0], kind="stable")[: FINALISTS + 3 * count]
        return X[rows], F[rows]
    rows = front.nondominated(F, FINALISTS + 2 * count).astype(np.intp)
    if len(rows) < 2 * count + 5:  # the last generations stand in, if the best are known already
        rows = np.union1d(rows, np.arange(len(F))[-(RECENT + 5 * count) :])
    return X[rows], F[rows]
