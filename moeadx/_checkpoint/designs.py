"""Tables of evaluated designs, as a checkpoint's lasting part holds them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import Rows
from moeadx._search.search import Search

from .file import Arrays

Selection = NDArray[Any] | slice


def expect(name: str, array: NDArray[Any], dtype: type, shape: tuple[int, ...]) -> None:
    if array.dtype != dtype or array.shape != shape:
        raise ValueError(
            f"{name} must be {np.dtype(dtype)} of shape {shape}, got {array.dtype} {array.shape}"
        )


def expect_rows(name: str, X: Floats, search: Search) -> None:
    """Each row must lie within the bounds, and be whole where it has to be."""
    variables = search.settings.variables
    expect(name, X, np.float64, (len(X), variables.count))
    inside = (variables.low <= X) & (variables.high >= X)
    if not (inside & (~variables.integral | (np.floor(X) == X))).all():
        raise ValueError(f"{name} must lie within the bounds, and be whole where they are integers")


def expect_ids(name: str, ids: NDArray[np.int64], count: int, search: Search) -> None:
    expect(name, ids, np.int64, (count,))
    if not ((ids >= 0) & (ids < search.issuer.next_id)).all():
        raise ValueError(f"{name} must be ids that were issued")


class Table(NamedTuple):
    x: Floats
    f: Floats  # minimised; infinite for a failed design
    g: Floats
    violation: Floats
    id: NDArray[np.int64]

    @classmethod
    def of(cls, rows: Rows, which: Selection, search: Search) -> Table:
        X = search.unpadded(rows.X[which])
        return cls(X, rows.F[which], rows.G[which], rows.violations[which], rows.ids[which])

    @classmethod
    def checked(cls, name: str, arrays: Arrays, like: Rows, search: Search) -> Table:
        table = cls(*(arrays[f"{name}.{column}"] for column in cls._fields))
        count = len(table.x)
        expect_rows(f"the designs of the {name}", table.x, search)
        expect(f"{name}.f", table.f, np.float64, (count, like.F.shape[1]))
        expect(f"{name}.g", table.g, np.float64, (count, like.G.shape[1]))
        expect(f"{name}.violation", table.violation, np.float64, (count,))
        expect_ids(f"{name}.id", table.id, count, search)
        if not (table.violation >= 0).all():
            raise ValueError("a violation is negative or not a number")
        if not np.isfinite(table.f[table.violation < np.inf]).all():
            raise ValueError(f"the {name} has objectives that are not finite")
        return table

    def named(self, name: str) -> Arrays:
        return {f"{name}.{column}": array for column, array in self._asdict().items()}

    def take(self, which: Selection) -> Table:
        return Table._make(column[which] for column in self)

    def followed_by(self, other: Table) -> Table:
        return Table._make(map(np.concatenate, zip(self, other, strict=True)))

    def put(self, rows: Rows, where: Selection) -> None:
        rows.X[where, : self.x.shape[1]] = self.x
        rows.F[where], rows.G[where], rows.violations[where], rows.ids[where] = self[1:]
