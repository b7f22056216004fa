"""Models of a whole problem: from which designs they learn, and which outputs get one."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from moeadx._core import Floats
from moeadx._core.engine import farthest
from moeadx._core.models import Landscape

from . import radial
from .standing import Indices, Standing

# A fit takes time in proportion to the cube of its centres.
CENTRES_PER_FEATURE, FEWEST_CENTRES, MOST_CENTRES = 12, 100, 200
MOST_CONSTRAINT_MODELS = 10  # the other constraints share one, of their largest excess
EXTRA_MODELS = 2  # that one, and one of where designs fail
# A small fit is quick, and its shape has had few steps so far.
SMALL_SAMPLE, STEPS_WHEN_SMALL = 50, 3
STEPS_WHEN_NEW = 10  # for a first fit to many designs, as after a warm start
MORE_SMOOTHING, RETRIES = 5.0, 4  # after a factorisation fails
FEWEST_KNOWN = 3  # designs: with fewer, none can be left out to test a model
# Errors count half at this many ranks behind the front, plus this share of the sample.
HALF_IMPORTANCE, HALF_IMPORTANCE_SHARE = 5, 0.125
LOCAL_CANDIDATES = 3  # of the nearest designs, for each that a local sample takes
FAILURE_ERROR = 0.13  # a step of 1 is fitted well at most designs, but not where it matters
EQUALITY_BAND = 0.01  # in the search; Newton's steps close it


def centre_limit(n_dim: int) -> int:
    return min(max(CENTRES_PER_FEATURE * n_dim, FEWEST_CENTRES), MOST_CENTRES)


def whole_sample(standing: Standing, places: Floats, rng: np.random.Generator) -> Indices:
    """Designs from everywhere, more of them near the front, and the best first."""
    limit, order = centre_limit(places.shape[1]), standing.order
    if len(order) <= limit:
        return order
    ranks = np.maximum(np.arange(len(order)) - len(standing.front), 0)
    weights = rng.uniform(0.5, 1, len(order)) / (ranks + limit / 2)
    return order[np.sort(farthest(places[order], limit, [0], np.sqrt(weights)))]


def local_sample(places: Floats, centres: Indices) -> Indices:
    """Designs that thin out with their distance from the centres, the nearest first."""
    limit, squares = (
        centre_limit(places.shape[1]),
        cdist(places[centres], places, "sqeuclidean").min(0),
    )
    order = np.argsort(squares, kind="stable")[: LOCAL_CANDIDATES * limit]
    weights = 1 / (squares[order] + squares[order[limit // LOCAL_CANDIDATES]] + 1e-100) ** 2
    return order[np.sort(farthest(places[order], limit, [0], np.sqrt(weights)))]


def _fit(
    sample: radial.Sample, y: Floats, zero: float, shape: Floats, smoothing: float
) -> radial.Fit | None:
    """Also moves `shape` on, to at most that smoothing."""
    steps = STEPS_WHEN_SMALL if len(y) < SMALL_SAMPLE else 1
    if len(y) > 2 * len(shape) and not shape[radial.STRETCH :].any() and shape[radial.SHIFT] == 0:
        steps = STEPS_WHEN_NEW
    fit, shape[:] = None, radial.bounded(shape)
    for _ in range(steps + RETRIES):
        try:
            fit = radial.Fit(sample, y, zero, shape.copy())
        except np.linalg.LinAlgError:
            shape[radial.SMOOTHING] += MORE_SMOOTHING
            continue
        steps -= 1
        if fit.is_polynomial:
            break
        shape[:] = fit.likelier_shape()
        shape[radial.SMOOTHING] = min(shape[radial.SMOOTHING], smoothing)
        if steps == 0:
            break
    return fit


def _typical_error(fit: radial.Fit) -> float:
    """The median among the most important designs."""
    errors = np.sort(np.abs(fit.errors[: max(len(fit.errors) // 3, FEWEST_KNOWN)]))
    return float(errors[len(errors) // 2])


def _constraints(
    standing: Standing, rows: Indices, importance: Floats
) -> list[tuple[int, Floats, Floats]]:
    """The number, values and band of each that some of these designs break."""
    excess, n_con, below_zero = standing.excess[rows], len(standing.bands), np.array([-np.inf, 0])
    blame = importance @ (excess > 0)
    blame[(standing.bands[:, 0] > -np.inf) & (blame > 0)] += 1  # declared ones are never broken
    broken = np.argsort(-blame, kind="stable")[: np.count_nonzero(blame)]
    found = [(k, standing.G[rows, k], standing.bands[k]) for k in broken[:MOST_CONSTRAINT_MODELS]]
    if len(rest := broken[MOST_CONSTRAINT_MODELS:]):
        found.append((n_con, excess[:, rest].max(axis=1), below_zero))
    if standing.failed[rows].any():
        found.append((n_con + 1, standing.failed[rows] - 0.5, below_zero))
    return found


def fit_landscape(
    standing: Standing,
    places: Floats,
    rows: Indices,
    shapes: Floats,
    smoothing: float,
    caution: float,
) -> Landscape | None:
    """`rows` has the most important first. Inequalities get `caution` typical errors as margin."""
    ranks = np.maximum(np.arange(len(rows)) - len(standing.front), 0)
    importance, places = (
        1 / (ranks + HALF_IMPORTANCE + HALF_IMPORTANCE_SHARE * len(rows)),
        places[rows],
    )
    whole, n_obj = radial.Sample(places, importance), standing.F.shape[1]

    def fit_known(y: Floats, zero: float, shape: Floats) -> radial.Fit | None:
        known = np.isfinite(y)
        if known.all():
            return _fit(whole, y, zero, shape, smoothing)
        if known.sum() < FEWEST_KNOWN:  # nothing to tell designs apart by, but the constraints may
            return _fit(whole, np.zeros(len(y)), 0.0, shape, smoothing)
        return _fit(
            radial.Sample(places[known], importance[known]), y[known], zero, shape, smoothing
        )

    objectives, constraints, bands = [], [], []
    for k in range(n_obj):
        if (fit := fit_known(standing.F[rows, k], standing.zeros[k], shapes[k])) is None:
            return None
        objectives.append(fit.surface())
    for k, y, (floor, ceiling) in _constraints(standing, rows, importance):
        if (fit := fit_known(y, 0.0, shapes[n_obj + k])) is not None:
            constraints.append(fit.surface())
            if floor == -np.inf:
                error = FAILURE_ERROR if k > len(standing.bands) else _typical_error(fit)
                bands.append((floor, ceiling - caution * error - 1e-9))
            else:
                bands.append((floor - EQUALITY_BAND, ceiling + EQUALITY_BAND))
    return Landscape(objectives, constraints, np.reshape(bands, (-1, 2)))
