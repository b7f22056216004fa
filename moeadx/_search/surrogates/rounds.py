"""One round: fit the models to what is known, search them, and choose the next designs."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moeadx._common import front
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.models import (
    INFEASIBLE_SCORE,
    Acquisition,
    Boxes,
    Improvement,
    Outlook,
    Output,
    Rays,
    Worth,
)
from moeadx._kriging.coordinates import space_around, space_of
from moeadx._kriging.observations import Indices
from moeadx._model.settings import Settings, Shape

from . import models
from .inner import InnerSearch
from .standing import Standing
from .trust import Trust

SCREEN, NEAR, WIDE = range(3)  # the searches, as the planner names them

# Predictions in a search, and more for each design that is wanted of it.
WIDE_EFFORT, NEAR_EFFORT, EFFORT_PER_DESIGN = 2000, 1000, 3
# On the acquisition itself, for each design of a thorough round: by coordinate, and its limits.
POLISH_EFFORT, POLISH_EFFORTS = 160, (600, 2000)
CHILDREN_PER_DESIGN, MANY_CHILDREN = 10, 500  # beyond that many, two more for each design
OPTIMISM = 1.0  # in deviations, while a thorough round searches the objectives
# The least distance between two designs: a closer one would teach the models nothing.
LEAST_GAP, SCREEN_GAP, NEAR_GAP = 1e-5, 1e-4, 0.02  # the last as a share of the radius
# And from one that is still out, while the designs are few: a batch should try different things.
# It grows with the root of the number of coordinates, up to WIDEST_BATCH_GAP.
BATCH_GAP, WIDEST_BATCH_GAP, FEW_DESIGNS = 0.011, 0.03, 60
FEW_CENTRES, MANY_CENTRES = 16, 48  # members of the front: for trust regions; to find a stretch
STRETCH_SHARES = 0.1, 0.5  # of the front, that one local model serves
END_OF_FRONT = 0.3  # the chance that local models are fitted there
OFF_PLATEAUS = 0.85  # the share of the fits that keep off them; the front may have an end there
FINALISTS, RECENT = 150, 50  # of a search, and more for each design that is wanted
# Without a limit, the reference point lies near the front to fill it, or far to extend it: at the
# worst known value, but within these numbers of spans beyond the front.
REACHES, FURTHEST_LIMIT = ((0.1, 0.1), (3.0, 10.0)), 30.0
FAR_CHANCES = 0.4, 0.7  # while the designs are few, and after
MOST_FOR_BOXES, RAYS = 4, 512  # objectives; and directions for more
DRAWS = 8  # of the true values, under noise; each has a front of its own
MOST_BELIEVED = 96  # designs that lower the variances; others only join the front
MOST_FOR_VARIANCES = 300  # known designs; with more, each model has its usual error everywhere


class RoundState:
    """What lasts from round to round."""

    def __init__(self, store: Store, settings: Settings, shape: Shape, inner: InnerSearch) -> None:
        self.variables, self.noisy = settings.variables, settings.noisy
        self.inner, self.rng = inner, inner.rng
        self.trust = Trust(store)
        self.space = space_of(self.variables, self.variables.low, self.variables.high)
        self.whole, self.local = (
            models.new_history(store, f"rounds.{name}_fits", shape.n_obj + shape.n_con, self.space)
            for name in ("whole", "local")
        )
        # The last wide search's population, from which the next goes on.
        self.carried = store.add("rounds.carried", (inner.size, self.variables.count), np.nan)


class Request(NamedTuple):
    pending: Floats  # rows that are out for evaluation
    size: int  # designs at most, of all searches together
    is_thorough: bool  # whether there is time to search with the variances
    n_added: int  # as the memory counts


class Round:
    """Each pick is believed by the next. `inner` may hold some variables at given values."""

    def __init__(
        self, state: RoundState, inner: InnerSearch, standing: Standing, request: Request
    ) -> None:
        self._state, self._inner, self._standing, self._request = state, inner, standing, request
        self._known, self._believed = standing.known.X, request.pending
        self._X = inner.inside(self._known)
        self._space, places = state.space, self._known
        if standing.aside.any():
            self._space, places = space_around(state.variables, places)
        self._points = self._space.embed(places)
        self._all_fit = len(self._X) <= models.point_limit(self._points.shape[1])
        self._exactly = len(self._X) <= MOST_FOR_VARIANCES
        self._n_believed: dict[Acquisition, int] = {}

    def pick(self, arm: int, count: int) -> Floats:
        """Up to `count` designs, the most promising first."""
        if count == 0:
            return self._X[:0]
        picks = (self._screen, self._near, self._wide)[arm](count)
        self._believed = np.vstack([self._believed, picks])
        return picks

    # The models

    def _fit(self, rows: Indices, local: bool) -> Acquisition:
        state, request = self._state, self._request
        fitter = models.Fitter(
            self._standing, self._space, self._points, rows, noisy=state.noisy, local=local
        )
        history = state.local if local else state.whole
        spare = len(request.pending) + request.size
        outputs = fitter.outputs(
            history if self._space.embed.n_dim == state.space.embed.n_dim else None,
            request.n_added,
            min(spare, MOST_BELIEVED) * self._exactly,
            state.rng.random() < OFF_PLATEAUS,
        )
        n_obj = self._standing.F.shape[1]
        n_draws = DRAWS if state.noisy and self._exactly else 1
        for output in outputs[: n_obj * (n_draws > 1)]:
            if (process := output.process) is not None:
                normals = state.rng.normal(size=(n_draws // 2, 2, process.count))
                process.draw(np.vstack([normals, -normals]))
        improvements = self._improvements(self._fronts(outputs, n_draws), spare)
        return Acquisition(
            self._space.embed, outputs, improvements, self._points, spare, self._exactly
        )

    @cached_property
    def _whole(self) -> Acquisition:
        return self._fit(models.whole_sample(self._standing, self._points), False)

    def _fronts(self, outputs: list[Output], n_draws: int) -> list[Floats]:
        """What a design must improve on. Under noise, or at given values, only the models know."""
        standing, n_obj = self._standing, self._standing.F.shape[1]
        if not (self._state.noisy or self._inner.is_held):
            return [standing.F[standing.front if len(standing.feasible) else []]]
        nothing = [Boxes(np.zeros(n_obj), 0)] * n_draws
        blank = Acquisition(self._space.embed, outputs, nothing, self._points[:0], 0, False)
        rows = self._X[~standing.aside & standing.has_values]
        scores = Outlook(blank, n_obj, 0, np.full(n_obj, np.inf), 0.0, 0.0).evaluate_rows(rows)
        drawn = blank.outcomes(rows[scores[:, 0] < INFEASIBLE_SCORE])
        within = [F[(standing.ceilings > F).all(axis=1)] for F in drawn]
        return [F[front.nondominated(F)] for F in within]

    def _improvements(self, fronts: list[Floats], spare: int) -> list[Improvement]:
        rng, ceilings = self._state.rng, self._standing.ceilings
        nadir = np.ones(len(ceilings))
        if self._state.noisy or self._inner.is_held:
            nadir = np.mean([F.max(axis=0, initial=1.0) for F in fronts], axis=0)
        worst = np.fmax(np.fmax.reduce(self._standing.F) - nadir, 0)
        is_far = rng.random() < FAR_CHANCES[len(self._X) > FEW_DESIGNS]
        reach = np.clip(worst, *REACHES[is_far])
        reference = np.where(
            ceilings < np.inf,
            np.minimum(ceilings, nadir + FURTHEST_LIMIT),
            nadir + reach,
        )
        found: list[Improvement] = []
        for members in fronts:
            if len(reference) <= MOST_FOR_BOXES:
                found.append(Boxes(reference, len(members) + spare))
            else:
                directions, draws = rng.normal(size=(2, RAYS // len(fronts), len(reference)))
                directions = abs(directions) / np.linalg.norm(directions, axis=1, keepdims=True)
                found.append(Rays(reference, len(members) + spare, directions + 1e-12, draws))
            found[-1].extend(np.ascontiguousarray(members))
        return found

    # The searches

    @cached_property
    def _leaders(self) -> Indices:
        return self._standing.thinned(self._inner.size)

    def _search(self, model: Acquisition, seeds: Floats, effort: int) -> tuple[Floats, Floats]:
        optimism = OPTIMISM * (self._request.is_thorough and self._exactly)
        outlook = Outlook(
            model,
            self._inner.n_out,
            effort + len(seeds) + self._inner.size,
            self._standing.ceilings,
            optimism,
            self._state.trust.caution,
        )
        self._catch_up(model)
        self._inner.search(outlook, self._taken(), seeds, effort)
        return outlook.seen()

    def _taken(self) -> Floats:
        return np.vstack([self._known, self._believed])

    def _wide(self, count: int) -> Floats:
        """The best of the model anywhere."""
        carried = self._state.carried
        seeds = np.vstack(
            [self._X[self._leaders], self._inner.inside(carried[carried[:, 0] < np.inf])]
        )
        self._inner.confine(None)
        X, F = self._search(self._whole, seeds, WIDE_EFFORT + EFFORT_PER_DESIGN * count)
        if len(X) >= len(carried):
            carried[:] = self._inner.population
        return self._infill(self._whole, _finalists(X, F, count), count, LEAST_GAP, True)

    def _near(self, count: int) -> Floats:
        """The best of a model within the trusted radius of the front, or of a stretch of it."""
        if self._all_fit:
            centres, model = self._standing.thinned(FEW_CENTRES), self._whole
        else:
            centres = self._stretch_of_front()
            model = self._fit(models.local_sample(self._points, centres), True)
        seeds, radius = self._X[centres], self._state.trust.radius
        self._inner.confine(seeds, radius)
        X, F = self._search(model, seeds, NEAR_EFFORT + EFFORT_PER_DESIGN * count)
        return self._infill(model, _finalists(X, F, count), count, NEAR_GAP * radius / count, True)

    def _stretch_of_front(self) -> Indices:
        members, rng = self._standing.thinned(MANY_CENTRES), self._state.rng
        if len(members) < 3:
            return members
        F = self._standing.F[members]
        at_end = rng.random() < END_OF_FRONT
        middle = F[F[:, rng.integers(F.shape[1])].argmin() if at_end else rng.integers(len(F))]
        order = np.argsort(np.square(F - middle).sum(axis=1), kind="stable")
        return members[order[: max(int(len(F) * rng.uniform(*STRETCH_SHARES)), 1)]]

    def _screen(self, count: int) -> Floats:
        """The most promising of the ordinary operators' children."""
        runners_up = self._standing.order[len(self._standing.front) :]
        wanted = max(self._inner.size // 2 - len(self._leaders), 0)
        parents = self._X[np.r_[self._leaders, runners_up[:wanted]]]
        children = min(CHILDREN_PER_DESIGN * count, MANY_CHILDREN + 2 * count)
        outlook = Outlook(self._whole, self._inner.n_out, 0, self._standing.ceilings, 0.0, 0.0)
        self._inner.confine(None)
        X = self._inner.breed(outlook, self._taken(), parents, children)
        return self._infill(self._whole, X, count, SCREEN_GAP, False)

    # The choice

    def _catch_up(self, model: Acquisition) -> None:
        model.believe(self._believed[self._n_believed.get(model, 0) :])
        self._n_believed[model] = len(self._believed)

    def _infill(
        self, model: Acquisition, X: Floats, count: int, gap: float, may_polish: bool
    ) -> Floats:
        self._catch_up(model)
        model.gap = gap
        if len(self._request.pending):
            widest = min(BATCH_GAP * math.sqrt(self._points.shape[1]), WIDEST_BATCH_GAP)
            crowding = max((len(self._X) + len(self._believed)) / FEW_DESIGNS, 1)
            model.believed_gap = widest / crowding**4
        if may_polish and self._request.is_thorough and len(X):
            picks = self._X[:0]
            effort = int(np.clip(POLISH_EFFORT * self._points.shape[1], *POLISH_EFFORTS))
            for _ in range(count):
                polished = self._polish(model, X, picks, effort)
                picks = np.vstack([picks, polished[model.choose(polished, 1)]])
        else:
            # Near limits, the best predictions and the best bets lie far apart.
            if may_polish and self._exactly and self._standing.modelled.any() and len(X):
                X = np.vstack([X, self._polish(model, X, X[:0], POLISH_EFFORTS[0])])
            picks = X[model.choose(X, count)]
        self._n_believed[model] += len(picks)
        return picks

    def _polish(self, model: Acquisition, X: Floats, picks: Floats, effort: int) -> Floats:
        """Searches the acquisition itself from the best of X. Returns the best that it finds."""
        size = self._inner.size
        seeds = X[np.argsort(-model.scores(X), kind="stable")[: size // 2]]
        worth = Worth(model, self._inner.n_out, effort + 2 * size)
        self._inner.search(worth, np.vstack([self._taken(), picks]), seeds, effort)
        found, scores = worth.seen()
        return np.vstack([seeds, found[np.argsort(scores[:, 0], kind="stable")[:size]]])


def _finalists(X: Floats, F: Floats, count: int) -> Floats:
    """Of all that a search made, those among which the choice is worth making."""
    if not (F[:, 0] < INFEASIBLE_SCORE).any():
        return X[np.argsort(F[:, 0], kind="stable")[: FINALISTS + 3 * count]]
    rows = front.nondominated(F, FINALISTS + 2 * count).astype(np.intp)
    if len(rows) < 2 * count + 5:  # the last generations stand in, if the best are known already
        rows = np.union1d(rows, np.arange(len(F))[-(RECENT + 5 * count) :])
    return X[rows]
