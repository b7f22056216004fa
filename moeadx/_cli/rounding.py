"""Designs with digits that a person can set or weigh, and that a spreadsheet keeps."""

import math

import numpy as np

from moeadx._core import Floats
from moeadx._model.kinds import Real, Shares
from moeadx._model.variables import Variables

RESOLUTION = 1e-4  # of a variable's range; designs any closer are the same experiment
MORE_DIGITS = 5  # that shares may take, where their total or bounds have them


def _digits(span: float) -> int:
    return math.ceil(-math.log10(RESOLUTION) - math.log10(span))


def _real(kind: Real, value: float) -> float:
    span = value * math.log(kind.high / kind.low) if kind.log else kind.high - kind.low
    return round(value, _digits(span))


def _shares(kind: Shares, values: Floats) -> Floats:
    """By the largest remainders, so that they still add up."""
    least = _digits((kind.cell_high - kind.cell_low).max())
    for digits in range(least, least + MORE_DIGITS) if abs(least) < 100 else ():
        exact = values * 10.0**digits
        units = np.floor(exact + 1e-6)
        missing = round(kind.total * 10.0**digits - units.sum())
        units[np.argsort(units - exact, kind="stable")[:missing]] += 1
        found = np.array([round(unit / 10.0**digits, digits) for unit in units.tolist()])
        beyond = np.maximum(kind.cell_low - found, found - kind.cell_high).max()
        if max(beyond, abs(found.sum() - kind.total)) * 10.0**digits < 1e-6:
            return found
    return values


def rounded(X: Floats, variables: Variables) -> Floats:
    """Variables that have a single value keep it."""
    X = X.copy()
    for field in variables.fields:
        kind, at = field.kind, field.columns
        for row in X[:, at] if (variables.low[at] < variables.high[at]).any() else ():
            if isinstance(kind, Shares):
                row[:] = _shares(kind, row)
            elif isinstance(kind, Real) and not kind.discrete:
                row[:] = [_real(kind, value) for value in row.tolist()]
    return X
