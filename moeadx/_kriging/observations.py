"""Measurements, merged so that each design stands once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

Indices = NDArray[np.intp]


class Observations(NamedTuple):
    """For each design and output: the mean, which is NaN without a measurement, how many there
    are, and their root mean square distance from the mean."""

    X: Floats
    means: Floats
    counts: Floats
    scatters: Floats

    def take(self, rows: Indices) -> Observations:
        return Observations._make(table[rows] for table in self)


def distinct(X: Floats) -> tuple[Indices, Indices]:
    """Each design's first row, in order; and for each row, the place of its design among those."""
    keys = np.ascontiguousarray(X + 0.0).view(f"V{X.itemsize * X.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]


def merged(X: Floats, values: Floats, groups: tuple[Indices, Indices]) -> Observations:
    """`groups` is what `distinct` gives. A value that is not finite is no measurement."""
    (first, which), is_known = groups, np.isfinite(values)
    if len(first) == len(X):
        return Observations(
            X, np.where(is_known, values, np.nan), 1.0 * is_known, np.zeros_like(values)
        )
    counts, means, squares, largest = np.zeros((4, len(first), values.shape[1]))
    np.add.at(counts, which, is_known)
    values, times = np.where(is_known, values, 0), np.maximum(counts, 1)[which]
    np.add.at(means, which, values / times)
    apart = abs(values / 2 - means[which] / 2) * is_known  # halves cannot overflow
    np.maximum.at(largest, which, apart)
    np.add.at(squares, which, np.square(apart / np.maximum(largest[which], 1e-300)) / times)
    return Observations(
        X[first], np.where(counts, means, np.nan), counts, np.sqrt(squares) * largest * 2
    )
