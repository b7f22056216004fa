"""CMA-ES as a proposer: its strategy parameters, its groups of subproblems, its eigendecomposition.

A model is one normal distribution N(m, sigma^2 C), which searches for one group of subproblems.
"""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import CmaEs, Share
from moeadx._search.parts import Parts
from moeadx._search.threads import one_thread
from moeadx.algorithms._options import Algorithm, count_of

WORST_CONDITION = 1e14  # the condition number of C beyond which a model restarts
# With `cma_share`, the models get a share of the evaluations by what they gain. Beyond this many
# variables a full C is learnt too slowly to be worth one.
MOST_VARIABLES_FOR_SHARE = 100
# Designs for each variable before that share begins: earlier, CMA-ES draws the population into the
# first basin that it finds.
SHARE_WAIT = 500
# The relative change in the covariance after which it is decomposed again.
STALE_AFTER, STALE_AFTER_WITH_SHARE = 0.1, 0.4
LARGEST_SHARE = 0.5


def strategy_parameters(n: int, stale_after: float) -> tuple[dict[str, float], Floats]:
    """CMA paper, appendix C: `Rates` in _core/papers/cma.pxd, and the recombination weights."""
    generation_size = 4 + int(3 * math.log(n))  # lambda; the better half are the mu parents
    weights = math.log((generation_size + 1) / 2) - np.log(np.arange(1, generation_size // 2 + 1))
    weights /= weights.sum()
    mu_eff = 1 / float(np.square(weights).sum())
    c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
    c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
    rates = {
        "generation_size": generation_size,
        "parents": len(weights),
        "mu_eff": mu_eff,
        "c_sigma": c_sigma,
        "d_sigma": 1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma,
        "c_c": (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n),
        "c_1": c_1,
        "c_mu": min(1 - c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff)),
        # E|N(0, I)|, which the length of p_sigma is compared with
        "expected_norm": math.sqrt(2) * math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2)),
        "stale_after": stale_after,
    }
    return rates, weights


def groups(weights: Floats, count: int) -> NDArray[np.intp]:
    """K-means on the weight vectors: each subproblem's group, from zero with none empty."""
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
    """With C = B D^2 B^T, fills `axes` with (B D)^T and `whitening` with C^(-1/2).

    False if C is not finite, not positive definite or too ill-conditioned.
    """
    if not np.isfinite(covariance).all():
        return False
    with one_thread():
        try:
            eigenvalues, B = np.linalg.eigh(covariance, "U")
        except np.linalg.LinAlgError:
            return False
        if not 0 < eigenvalues[-1] / WORST_CONDITION < eigenvalues[0]:
            return False
        D = np.sqrt(eigenvalues)
        axes[:] = (B * D).T
        whitening[:] = (B / D) @ B.T
    return True


def model_count(algorithm: Algorithm, size: int, n_free: int) -> int:
    """The paper's K; zero where CMA-ES does not run."""
    if algorithm.cma_groups is None or n_free == 0:
        return 0
    if algorithm.cma_share is not None and n_free > MOST_VARIABLES_FOR_SHARE:
        return 0
    return min(count_of(algorithm.cma_groups, size), size)


def build(parts: Parts) -> CmaEs | None:
    algorithm, n_free = parts.settings.algorithm, parts.issuer.codec.n_free
    count, share = model_count(algorithm, parts.subproblems.size, n_free), None
    if count == 0:
        return None
    if algorithm.cma_share is not None:
        share = Share(
            parts.store, "cma", algorithm.cma_share, LARGEST_SHARE, wait=SHARE_WAIT * n_free
        )
    return CmaEs(
        parts.issuer,
        parts.judge,
        parts.subproblems,
        parts.allocation,
        groups(np.ascontiguousarray(parts.subproblems.weights), count),
        *strategy_parameters(n_free, STALE_AFTER if share is None else STALE_AFTER_WITH_SHARE),
        sigma=algorithm.cma_sigma,
        share=share,
        shorten=algorithm.cma_shorten,
        decompose=decompose,
    )
