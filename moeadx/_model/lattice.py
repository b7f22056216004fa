"""Whole solutions of linear equations, by Lenstra, Lenstra and Lovasz's reduction."""

import math

import numpy as np

from moeadx._core import Floats

WEIGHT = 1e6  # of the rows, so that any vector which they take to zero is among the shortest
LAST_WEIGHT = 1e3
LOVASZ = 0.9
MOST_STEPS = 200_000


def solve_whole(matrix: Floats, totals: Floats) -> tuple[Floats, Floats | None]:
    """Short whole vectors that the matrix takes to zero, and one that it takes to `totals`, if
    one is found (Aardal, Hurkens and Lenstra). The matrix's entries should be about one.
    """
    found = _short_kernel(np.column_stack([matrix, -totals]))
    solutions = found[abs(found[:, -1]) == 1]
    solution = solutions[0, :-1] * solutions[0, -1] if len(solutions) else None
    return found[found[:, -1] == 0, :-1], solution


def _short_kernel(matrix: Floats) -> Floats:
    """The last entry counts for much, so that only one vector has it."""
    n = matrix.shape[1]
    basis, lengths = np.eye(n), np.diag([1.0] * (n - 1) + [LAST_WEIGHT])
    # Row k holds vector k in the Gram-Schmidt axes, so it ends at the diagonal.
    lower = np.linalg.qr(np.vstack([lengths, WEIGHT * matrix]))[1].T.copy()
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
