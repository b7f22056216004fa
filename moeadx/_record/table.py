"""A log's rows as arrays, and one that is to be added."""

from __future__ import annotations

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats


class Entry(NamedTuple):
    """A design's row in the engine's form, its outputs by name, and why it failed, if it did.

    An output that is None is still to be measured, and so are all if there are none.
    """

    x: Floats
    outputs: dict[str, object]
    error: str = ""
    numbers: Floats | None = None  # those that were really tried, if `x` is not exactly that
    is_outside: bool = False  # of the bounds, so that `x` is no valid row
    is_retry: bool = False  # it takes the place of this design's earlier failures


class Table(NamedTuple):
    X: Floats  # in the engine's form
    numbers: Floats  # the same, as in the user's `X`
    measured: list[str]
    values: Floats  # a column for each of those; NaN where there is none
    errors: NDArray[np.object_]  # text; empty unless the design failed
    side: dict[str, NDArray[np.object_]]  # None for an empty cell
    lines: NDArray[np.intp]

    @property
    def size(self) -> int:
        return len(self.X)

    @property
    def failed(self) -> NDArray[np.bool_]:
        return self.errors.astype(bool)

    @property
    def has_values(self) -> NDArray[np.bool_]:
        """The rows in which anything has been filled in."""
        return np.asarray(self.failed | ~np.isnan(self.values).all(axis=1))

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_] | slice) -> Table:
        side = {name: column[rows] for name, column in self.side.items()}
        X, numbers, values = self.X[rows], self.numbers[rows], self.values[rows]
        return Table(X, numbers, self.measured, values, self.errors[rows], side, self.lines[rows])

    def joined(self, other: Table) -> Table:
        if not (self.size and other.size):
            return other if other.size else self
        both, width = (self, other), max(len(self.measured), len(other.measured))
        side = {
            name: np.concatenate([one.side.get(name, np.full(one.size, None)) for one in both])
            for name in self.side | other.side
        }
        return Table(
            np.vstack([self.X, other.X]),
            np.vstack([self.numbers, other.numbers]),
            max(self.measured, other.measured, key=len),
            np.vstack([widened(one.values, width) for one in both]),
            np.concatenate([self.errors, other.errors]),
            side,
            np.concatenate([self.lines, other.lines]),
        )

    def digest(self) -> int:
        return digest(self.numbers, self.values, self.failed)


def widened(values: Floats, width: int) -> Floats:
    """Objectives without names come first, and have no columns while every design has failed."""
    return np.hstack([np.full((len(values), width - values.shape[1]), np.nan), values])


def digest(numbers: Floats, values: Floats, failed: NDArray[np.bool_], before: int = 0) -> int:
    """A checksum of designs and their outcomes, which can go on from that of earlier rows."""
    cells = np.column_stack([numbers, values, failed]) + 0.0
    return zlib.crc32(cells[~np.isnan(cells)].astype("<f8").tobytes(), before)
