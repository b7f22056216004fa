"""Models of a whole problem: from which designs they learn, and which outputs get one."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import Store, farthest
from moeadx._core.models import TERMS, Output
from moeadx._kriging import priors, warps
from moeadx._kriging.coordinates import Space
from moeadx._kriging.fit import FEWEST_KNOWN, Fit, Sample, Start
from moeadx._kriging.observations import Indices

from .standing import Standing

# A fit takes time in proportion to the cube of its points.
POINTS_PER_COORDINATE, FEWEST_POINTS, MOST_POINTS = 12, 96, 160
MOST_CONSTRAINT_MODELS = 10  # the other constraints share one, of their largest excess
EXTRA_MODELS = 2  # that one, and one of where designs fail
CLEAR_AFTER = 30  # designs: a constraint that none of so many breaks needs no model
# A small fit is quick, so it starts from the prior each time. A larger one takes a step from the
# last, and starts anew whenever the rows have grown by this factor.
SMALL_SAMPLE, WARM_STEPS, ANEW_AFTER = 30, 1, 2.0
# Errors count half at this many ranks behind the front, plus this share of the sample.
HALF_IMPORTANCE, HALF_IMPORTANCE_SHARE = 5, 0.125
LOCAL_CANDIDATES = 3  # of the nearest designs, for each that a local sample takes
FAILURE_CHANCE = 0.2  # that a design may have
# An objective has a plateau if this share of the designs tie at its worst value. A smooth model
# would promise gains all over it, so some rounds treat a design there as one that failed.
PLATEAU_SHARE, PLATEAU_CHANCE = 0.3, 0.5
FAILURE_ERROR = 0.13  # a step of 1 is fitted well at most designs, but not where it matters
NARROWEST_BAND = 0.02  # of an equality in the search; Newton's steps close it
LEAST_ERROR = 1e-7
WILD = 2.0  # spans of the feasible values of an objective, behind the worst of them
BELOW_ZERO, ANYWHERE = np.array([-np.inf, 0.0]), np.array([-np.inf, np.inf])
GOLDEN = (math.sqrt(5) - 1) / 2
WARP, BEGUN_AT, FITTED_AT, HYPERPARAMETERS = range(4)  # in a row of a `History`


def point_limit(n_dim: int) -> int:
    return min(max(POINTS_PER_COORDINATE * n_dim, FEWEST_POINTS), MOST_POINTS)


def whole_sample(standing: Standing, points: Floats) -> Indices:
    """Designs from everywhere, more of them near the front, and the best first."""
    limit, order = point_limit(points.shape[1]), standing.order
    if len(order) <= limit:
        return order
    ranks = np.maximum(np.arange(len(order)) - len(standing.front), 0)
    jitter = 1 - order * len(order) * GOLDEN % 1 / 2  # so that each round sees other designs
    return order[
        np.sort(farthest(points[order], limit, [0], np.sqrt(jitter / (ranks + limit / 2))))
    ]


def local_sample(points: Floats, centres: Indices) -> Indices:
    """Designs that thin out with their distance from the centres, the nearest first."""
    limit, squares = point_limit(points.shape[1]), np.full(len(points), np.inf)
    for centre in points[centres]:
        apart = points - centre
        squares = np.minimum(np.einsum("ij,ij->i", apart, apart), squares)
    order = np.argsort(squares, kind="stable")[: LOCAL_CANDIDATES * limit]
    weights = 1 / (squares[order] + squares[order[limit // LOCAL_CANDIDATES]] + 1e-100)
    return order[np.sort(farthest(points[order], limit, [0], weights))]


def new_history(store: Store, name: str, n_outputs: int, space: Space) -> Floats:
    """A row for each model, with what its last fit found and after how many rows."""
    width = HYPERPARAMETERS + len(TERMS) + space.embed.n_dim
    return store.add(name, (n_outputs + EXTRA_MODELS, width))


def _constraints(
    standing: Standing, rows: Indices, importance: Floats
) -> list[tuple[int, Floats, Floats]]:
    """The number, values and band of each that may matter among these designs."""
    excess, n_con = standing.excess[rows], len(standing.bands)
    blame = importance @ (excess > 0)
    blame[(standing.bands[:, 0] > -np.inf) & (blame > 0)] += 1  # declared ones are never broken
    if len(standing.G) < CLEAR_AFTER and n_con:
        nearest, furthest = np.fmax.reduce(excess), np.fmin.reduce(excess)
        blame += 1e-9 * ((2 * nearest > furthest) & (standing.bands[:, 0] == -np.inf))
    blame *= standing.modelled
    known = [k - standing.F.shape[1] for k in standing.formulas if k >= standing.F.shape[1]]
    blame[known] = 0  # no design that breaks one is issued, unless it is an equality
    blame[[k for k in known if standing.bands[k, 0] == -standing.bands[k, 1]]] = np.inf
    broken = np.argsort(-blame, kind="stable")[: np.count_nonzero(blame)]
    found = [(k, standing.G[rows, k], standing.bands[k]) for k in broken[:MOST_CONSTRAINT_MODELS]]
    if len(rest := broken[MOST_CONSTRAINT_MODELS:]):
        found.append((n_con, excess[:, rest].max(axis=1), BELOW_ZERO))
    return found


def _plateau(y: Floats) -> NDArray[np.bool_]:
    """The designs on it; none if there is none."""
    ties, n_known = y == np.fmax.reduce(y), np.isfinite(y).sum()
    return np.asarray(ties & (max(PLATEAU_SHARE * n_known, FEWEST_KNOWN) <= ties.sum() < n_known))


def _within_reach(y: Floats, is_feasible: NDArray[np.bool_]) -> Floats:
    """Beyond its limits a simulator may give wild values, which would blur the useful ones."""
    useful = y[is_feasible & np.isfinite(y)]
    if len(useful) < FEWEST_KNOWN or not useful.min() < useful.max():
        return y
    return np.where(y > useful.max() + WILD * np.ptp(useful), np.nan, y)


def _widened(band: Floats) -> Floats:
    return np.asarray(band + max(NARROWEST_BAND - (band[1] - band[0]), 0) * np.array([-0.5, 0.5]))


class Fitter:
    """Fits the outputs of the designs in `rows`, which has the most important first.

    `history` is brought up to `n_added` rows. A `local` sample is measured by its own size.
    """

    def __init__(
        self,
        standing: Standing,
        space: Space,
        points: Floats,
        rows: Indices,
        *,
        noisy: bool,
        local: bool,
    ) -> None:
        self._standing, self._rows, self._noisy = standing, rows, noisy
        self._known, self._points = standing.known.take(rows), points[rows]
        self._n_numbers, self._is_local = space.embed.n_numbers, local
        ranks = np.maximum(np.arange(len(rows)) - len(standing.front), 0)
        self._importance = 1 / (ranks + HALF_IMPORTANCE + HALF_IMPORTANCE_SHARE * len(rows))
        self._prior, self._size = priors.prior_of(space.shares, self._n_numbers, noisy), 1.0
        if local and self._n_numbers:
            variance = self._points[:, : self._n_numbers].var(axis=0).mean()
            self._size = math.sqrt(12 * variance) or 1.0

    def outputs(
        self, history: Floats | None, n_added: int, spare: int, shun_plateaus: bool
    ) -> list[Output]:
        """The objectives, then the constraints. Each has room to believe `spare` designs."""
        standing, n_obj = self._standing, self._standing.F.shape[1]
        failures = n_obj + len(standing.bands) + 1
        # No other model would keep the search from a wild value that breaks only a ceiling.
        is_feasible = ~(standing.excess[self._rows][:, standing.modelled] > 0).any(axis=1)
        objectives = (_within_reach(y, is_feasible) for y in self._known.means.T[:n_obj])
        wanted = [(k, y, ANYWHERE) for k, y in enumerate(objectives)]
        for k, y, band in _constraints(standing, self._rows, self._importance):
            wanted.append((n_obj + k, y, band))
        plateaus = np.array(
            [_plateau(y) & (k not in standing.formulas) for k, y, _ in wanted[:n_obj]]
        )
        failed = standing.failed[self._rows]
        if shun_plateaus and plateaus.any():
            wanted.append((failures, (failed | plateaus.any(axis=0)) - PLATEAU_CHANCE, BELOW_ZERO))
        elif failed.any():
            wanted.append((failures, failed - FAILURE_CHANCE, BELOW_ZERO))
        found = []
        for k, y, band in wanted:
            if k in standing.formulas:
                found.append(Output.known(*standing.formulas[k], _widened(band), LEAST_ERROR))
                continue
            if k >= n_obj and np.isfinite(y).sum() < FEWEST_KNOWN:
                continue
            zero: float | None = standing.zeros[k] if k < n_obj else 0.0
            if k == failures or (k < n_obj and plateaus[k].any()):
                zero = None  # a warp would fit the ties, and lose the rest
            record = None if history is None else history[k]
            fit = Fit(self._sample(k, y), self._prior, zero, self._start(record, n_added), spare)
            if record is not None:
                record[WARP], record[FITTED_AT] = fit.warp, n_added
                record[HYPERPARAMETERS:] = fit.hyperparameters
            found.append(self._output(fit, band, FAILURE_ERROR if k == failures else 0.0))
        return found

    def _sample(self, k: int, y: Floats) -> Sample:
        counts, scatters, known = np.ones(len(y)), np.zeros(len(y)), np.isfinite(y)
        if known.sum() < FEWEST_KNOWN:  # nothing to tell designs apart by, but other outputs may
            y, known = scatters, counts > 0
        elif k < self._known.counts.shape[1]:
            counts, scatters = self._known.counts[:, k], self._known.scatters[:, k]
        points, n_numbers, importance = self._points, self._n_numbers, self._importance
        sample = Sample(points, n_numbers, y, counts, scatters, importance, self._noisy, self._size)
        return sample.take(np.flatnonzero(known))

    def _start(self, record: Floats | None, n_added: int) -> Start | None:
        if record is None:
            return None
        is_sound = (
            np.isfinite(record).all() and 0 <= record[WARP] < warps.COUNT and record[BEGUN_AT] > 0
        )
        if is_sound and record[FITTED_AT] == n_added and not self._is_local:
            return Start(int(record[WARP]), record[HYPERPARAMETERS:], 0)
        if is_sound and len(self._rows) > SMALL_SAMPLE and n_added < ANEW_AFTER * record[BEGUN_AT]:
            return Start(int(record[WARP]), record[HYPERPARAMETERS:], WARM_STEPS)
        record[BEGUN_AT] = max(n_added, 1)
        return None

    def _output(self, fit: Fit, band: Floats, least_error: float) -> Output:
        w, own = fit.warp, fit.warps
        errors = np.sort(np.abs(fit.errors[: max(len(fit.errors) // 3, FEWEST_KNOWN)]))
        usual = errors[len(errors) // 2]  # among the most important designs
        least = max(least_error / (own.scales[w] * own.spreads[w]), LEAST_ERROR)
        return Output(
            fit.process,
            (own.offsets[w], own.spreads[w], own.centres[w], own.scales[w], w > 0),
            (own.lowest[w], own.highest[w]),
            own.apply(w, _widened(band)),
            0.0 if self._noisy else fit.nugget,
            max(usual, least),
        )
