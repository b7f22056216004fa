"""Weight vectors for any population size, and their neighbourhoods."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import farthest

MOST_SPACED = 1000  # spacing out the vectors beyond a lattice costs the square of their number


def lattice(divisions: int, n_obj: int) -> Floats:
    """All vectors of multiples of 1 / divisions that add up to one (Das and Dennis)."""
    parts = np.array([[divisions]])
    for _ in range(n_obj - 1):  # split each row's last part in every possible way
        ways = parts[:, -1] + 1
        first = np.arange(ways.sum()) - np.repeat(ways.cumsum() - ways, ways)
        parts = np.repeat(parts, ways, axis=0)
        parts = np.column_stack([parts[:, :-1], first, parts[:, -1] - first])
    return np.asarray(parts / divisions)


def spread_out(candidates: Floats, count: int, fixed: Floats) -> Floats:
    """`count` candidates, each in turn the furthest from `fixed` and from those before it."""
    from scipy.spatial import cKDTree

    gaps = cKDTree(fixed).query(candidates)[0] ** 2
    return candidates[farthest(candidates, count, gaps=gaps)]


@lru_cache(maxsize=4)
def uniform(size: int, n_obj: int) -> Floats:
    """Exactly `size` distinct vectors: the largest lattice that fits, and more in its gaps."""
    if n_obj == 2:
        first = np.linspace(0.0, 1.0, size)
        weights = np.column_stack([first, 1.0 - first])
    else:
        divisions = 1
        while math.comb(divisions + n_obj, n_obj - 1) <= size:
            divisions += 1
        weights = lattice(divisions, n_obj)[:size]
        missing = size - len(weights)
        if missing:
            count = missing if missing > MOST_SPACED else 5 * missing + 500
            cuts = np.sort(np.random.default_rng(0).random((count, n_obj - 1)), axis=1)
            extra = np.diff(cuts, axis=1, prepend=0.0, append=1.0)
            if count > missing:
                extra = spread_out(extra, missing, weights)
            weights = np.vstack([weights, extra])
    weights.flags.writeable = False
    return weights


def reciprocal(weights: Floats) -> Floats:
    """CMA paper, section IV-B: a vector without zeros becomes its normalised reciprocal."""
    if weights.shape[1] == 2:
        return weights  # the same set of vectors, and this order keeps neighbours together
    inner = (weights > 0).all(axis=1)
    result = weights.copy()
    result[inner] = 1 / weights[inner]
    return np.asarray(result / result.sum(axis=1, keepdims=True))


def neighbors(weights: Floats, depth: int) -> NDArray[np.intp]:
    """For each vector, the `depth` nearest: itself first."""
    size, n_obj = weights.shape
    if n_obj > 2:
        from scipy.spatial import cKDTree

        return np.asarray(cKDTree(weights).query(weights, depth)[1]).reshape(size, depth)
    # Two objectives: the vectors stand in a line, and the engine scans this window of it.
    own = np.arange(size)[:, None]
    window = np.clip(own - depth // 2, 0, size - depth) + np.arange(depth)
    return np.take_along_axis(window, np.abs(window - own).argsort(axis=1, kind="stable"), axis=1)
