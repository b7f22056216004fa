"""Short whole vectors that a matrix takes to zero, by Lenstra, Lenstra and Lovasz's reduction."""

import math

import numpy as np

from moeadx._core import Floats

WEIGHT = 1e6  # of the rows, so that any vector which they take to zero is among the shortest
LOVASZ = 0.9
MOST_STEPS = 200_000


def short_kernel(matrix: Floats) -> Floats:
    """One a row. The matrix's entries should be at most about one."""
    n = matrix.shape[1]
    basis = np.eye(n)
    # Row k holds vector k in the Gram-Schmidt axes, so it ends at the diagonal.
    lower = np.linalg.qr(np.vstack([basis, WEIGHT * matrix]), mode="r").T.copy()
    k = 1
    for _ in range(MOST_STEPS):
        if k >= n:
            break
        _shorten(basis, lower, k, k - 1)
        across, up = lower[k, k - 1], lower[k, k]
        if across**2 + up**2 < LOVASZ * lower[k - 1, k - 1] ** 2:
            basis[[k - 1, k]], lower[[k - 1, k]] = basis[[k, k - 1]], lower[[k, k - 1]]
            turn = np.array([[across, -up], [up, across]]) / math.hypot(across, up)
            lower[k - 1 :, k - 1 : k + 1] = lower[k - 1 :, k - 1 : k + 1] @ turn
            lower[k - 1, k], k = 0.0, max(k - 1, 1)
        else:
            for other in range(k - 2, -1, -1):
                _shorten(basis, lower, k, other)
            k += 1
    return basis[(abs(basis @ matrix.T) <= 1e-14 * (abs(basis) @ abs(matrix.T))).all(axis=1)]


def _shorten(basis: Floats, lower: Floats, k: int, other: int) -> None:
    if times := round(lower.item(k, other) / lower.item(other, other)):
        basis[k] -= times * basis[other]
        lower[k] -= times * lower[other]
