"""Objectives in Python and NumPy, for benchmarks that must not use the built-in C ones."""

import math
from collections.abc import Sequence

import numpy as np


def uf1(x: Sequence[float]) -> tuple[float, float]:
    n = len(x)
    y = [x[j - 1] - math.sin(6 * math.pi * x[0] + j * math.pi / n) for j in range(2, n + 1)]
    even, odd = y[::2], y[1::2]
    return (
        x[0] + 2 * sum(v * v for v in odd) / len(odd),
        1 - math.sqrt(x[0]) + 2 * sum(v * v for v in even) / len(even),
    )


def uf1_rows(X: np.ndarray) -> np.ndarray:
    n, t = X.shape[1], X[:, 0]
    y = np.square(X[:, 1:] - np.sin(6 * np.pi * t[:, None] + np.arange(2, n + 1) * np.pi / n))
    return np.column_stack([t + 2 * y[:, 1::2].mean(1), 1 - np.sqrt(t) + 2 * y[:, ::2].mean(1)])


def trivial(x: np.ndarray) -> tuple[float, float]:
    return x[0], 1.0 - x[0] + x[1]
