"""Weight vectors for any population size, and their neighbourhoods."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import farthest

MOST_SPACED = 1000  # spacing out the vectors beyond a lattice costs the square of their number
MOST_WITHOUT_TREE = 100_000  # products; importing SciPy's tree takes longer than a short run


def lattice(divisions: int, n_obj: int) -> Floats:
    """All vectors of multiples of 1 / divisions that add up to one (Das and Dennis)."""
    parts = np.array([[divisions]])
    for _ in range(n_obj - 1):  # split each row's last part in every possible way
        ways = parts[:, -1] + 1
        first = np.arange(ways.sum()) - np.repeat(ways.cumsum() - ways, ways)
        parts = np.repeat(parts, ways, axis=0)
        parts = np.column_stack([parts[:, :-1], first, parts[:, -1] - first])
    return np.asarray(parts / divisions)


def nearest(points: Floats, among: Floats, count: int) -> NDArray[np.intp]:
    """For each of the `points`, the rows of the `count` nearest, in order."""
    if len(points) * among.size > MOST_WITHOUT_TREE:
        from scipy.spatial import cKDTree

        return np.asarray(cKDTree(among).query(points, count)[1]).reshape(-1, count)
    squares = np.square(among).sum(axis=1) - 2 * np.einsum("ik,jk->ij", points, among)
    return np.argsort(squares.round(12), axis=1, kind="stable")[:, :count]


def corners(weights: Floats) -> list[int]:
    """The rows that care most for one objective."""
    return sorted(set(weights.argmax(axis=0).tolist()))


def spread_out(candidates: Floats, count: int, fixed: Floats) -> Floats:
    """`count` candidates, each in turn the furthest from `fixed` and from those before it."""
    gaps = np.square(candidates - fixed[nearest(candidates, fixed, 1)[:, 0]]).sum(axis=1)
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
        return nearest(weights, weights, depth)
    # Two objectives: the vectors stand in a line, and the engine scans this window of it.
    own = np.arange(size)[:, None]
    first = np.minimum(np.maximum(own - depth // 2, 0), size - depth)
    return np.asarray(first + abs(first - own + np.arange(depth)).argsort(axis=1, kind="stable"))
