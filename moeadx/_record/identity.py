"""Which rows are the same measurement, after a spreadsheet or a person has rounded them."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._model.variables import Variables

from .table import Table, widened

MOST_DIGITS = 15
SIEVES = 3  # columns by which most rows are ruled out before any digits are counted
# Rounding that is taken for granted in a design, as a share of its variable's range; and in a
# value, as a share of itself. Coarser numbers must be equal.
COARSEST_DESIGN, COARSEST_VALUE = 0.01, 0.005


def _half_unit(numbers: Floats) -> Floats:
    """Half a unit of each one's last digit, or of its units."""
    found = np.zeros(numbers.shape)
    sizes = np.where(np.isfinite(numbers) & (numbers != 0), abs(numbers), 1.0)
    first = np.minimum(-np.floor(np.log10(sizes)), 290)  # the decimals of its first digit
    for more in reversed(range(MOST_DIGITS)):
        scale = 10.0 ** np.where(
            sizes < 10.0**MOST_DIGITS, np.maximum(first + more, 0), first + more
        )
        scaled = sizes * scale
        found = np.where(abs(scaled - np.round(scaled)) <= 4e-16 * scaled, 0.5 / scale, found)
    return np.asarray(np.maximum(found * (1 + 1e-9), 2e-14 * sizes))


def are_rounded(
    saved: Floats, exact: Floats, coarsest: Floats | float = math.inf
) -> NDArray[np.bool_]:
    """For each row, whether the `saved` numbers may be the `exact` ones with fewer digits."""
    with np.errstate(all="ignore"):
        is_near = abs(saved - exact) <= np.minimum(_half_unit(saved), coarsest)
    is_same = (saved == exact) | (np.isnan(saved) & np.isnan(exact))
    return np.asarray((is_near | is_same).all(axis=-1))


class Index:
    """Finds a table's rows by their design. `spans` are the ranges of its numbers."""

    def __init__(self, table: Table, spans: Floats) -> None:
        self.table, self._reach = table, COARSEST_DESIGN * spans

    @cached_property
    def _sorted(self) -> tuple[int, NDArray[np.intp], Floats]:
        """By the column that tells most rows apart."""
        sample = np.sort(self.table.numbers[:1000], axis=0)
        column = int((np.diff(sample, axis=0) > 0).sum(axis=0).argmax())
        order = np.argsort(self.table.numbers[:, column], kind="stable")
        return column, order, self.table.numbers[order, column]

    def of_design(self, numbers: Floats) -> NDArray[np.intp]:
        column, order, keys = self._sorted
        start = np.searchsorted(keys, numbers[column] - self._reach[column])
        rows = order[start : np.searchsorted(keys, numbers[column] + self._reach[column], "right")]
        for other in range(min(len(numbers), SIEVES)):
            rows = rows[abs(self.table.numbers[rows, other] - numbers[other]) <= self._reach[other]]
        return (
            rows[are_rounded(self.table.numbers[rows], numbers, self._reach)] if len(rows) else rows
        )

    def of_measurement(self, numbers: Floats, values: Floats) -> NDArray[np.intp]:
        if len(rows := self.of_design(numbers)) == 0:
            return rows
        width = max(len(values), len(self.table.measured))
        saved, exact = widened(self.table.values[rows], width), widened(values[None], width)
        return np.asarray(rows[are_rounded(saved, exact, COARSEST_VALUE * abs(exact))])


def n_lost(known: Table, n_own: int, saved: Table) -> int:
    """How many of the last `n_own` known rows a newly `saved` sheet lacks.

    A person who saves a copy that was opened earlier drops the newest rows, and only those. A row
    with either its design or its values is a corrected one, unless it is another known row.
    """
    width = max(len(known.measured), len(saved.measured))
    known_values, saved_values = widened(known.values, width), widened(saved.values, width)
    for count in range(n_own):
        numbers, values = known.numbers[-1 - count], known_values[-1 - count]
        has_design = are_rounded(saved.numbers, numbers) & saved.has_values
        has_values = are_rounded(saved_values, values)
        if (has_design & has_values).any():
            return count
        for row in np.flatnonzero(has_design | (has_values & ~np.isnan(values).all())):
            is_known = are_rounded(saved.numbers[row], known.numbers)
            if not (is_known & are_rounded(saved_values[row], known_values)).any():
                return count
    return n_own


def index_of(variables: Variables, table: Table) -> Index:
    low, high = variables.ends
    is_counted = variables.integral | variables.flags("discrete")
    return Index(table, np.where(is_counted, 0, np.maximum(high - low, 1e-3 * abs(high))))
