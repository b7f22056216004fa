"""The parts of MOEA/D-CMA that SciPy and plain arithmetic supply."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

WORST_CONDITION = 1e14


def constants(n: int) -> tuple[dict[str, float], Floats]:
    """CMA paper, appendix C: the rates, and the weights of the best samples."""
    samples = 4 + int(3 * math.log(n))
    weights = math.log((samples + 1) / 2) - np.log(np.arange(1, samples // 2 + 1))
    weights /= weights.sum()
    mass = 1 / float(np.square(weights).sum())
    sigma = (mass + 2) / (n + mass + 5)
    rank_one = 2 / ((n + 1.3) ** 2 + mass)
    rank_mu = min(1 - rank_one, 2 * (mass - 2 + 1 / mass) / ((n + 2) ** 2 + mass))
    rates = {
        "samples": samples,
        "parents": len(weights),
        "most_drift": 0.1,
        "mass": mass,
        "sigma": sigma,
        "damping": 1 + 2 * max(0.0, math.sqrt((mass - 1) / (n + 1)) - 1) + sigma,
        "path": (4 + mass / n) / (n + 4 + 2 * mass / n),
        "rank_one": rank_one,
        "rank_mu": rank_mu,
        "expected_norm": math.sqrt(2) * math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2)),
    }
    return rates, weights


def groups(weights: Floats, count: int) -> NDArray[np.intp]:
    """Each subproblem's cluster, numbered from zero with none empty."""
    size = len(weights)
    if count in (1, size) or weights.shape[1] == 2:  # k-means cuts a line into equal parts
        return np.arange(size) * count // size
    from scipy.cluster.vq import kmeans2

    start = weights[np.random.default_rng(0).permutation(size)[:count]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about an empty cluster, which is dropped below
        labels = kmeans2(weights, start, iter=30, minit="matrix")[1]
    return np.unique(labels, return_inverse=True)[1]


def decompose(covariance: Floats, axes: Floats, whitening: Floats) -> bool:
    """Fills the principal axes and C^(-1/2); false if the covariance is broken."""
    from scipy.linalg.lapack import dsyev

    if not np.isfinite(covariance).all():
        return False
    values, vectors, failed = dsyev(covariance)
    if failed or not 0 < values[-1] / WORST_CONDITION < values[0]:
        return False
    lengths = np.sqrt(values)
    axes[:] = (vectors * lengths).T
    whitening[:] = (vectors / lengths) @ vectors.T
    return True
