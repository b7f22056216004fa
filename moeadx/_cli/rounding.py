"""Designs with digits that a person can set or weigh, and that a spreadsheet keeps."""

import math

import numpy as np

from moeadx._core import Floats
from moeadx._model.formulas.rules import Rulebook
from moeadx._model.kinds import Real, Shares
from moeadx._model.variables import Variables

RESOLUTION = 1e-4  # of a variable's range; designs any closer are the same experiment
MORE_DIGITS = 5  # that it may take to keep a total, a bound or a rule
TRIES = 60  # of rounding up or down at random, for each number of digits


def _digits(span: float) -> int:
    return math.ceil(-math.log10(RESOLUTION) - math.log10(span))


def _digits_of(kind: Real, value: float) -> int:
    return _digits(value * math.log(kind.high / kind.low) if kind.log else kind.high - kind.low)


def _shares(kind: Shares, values: Floats, more: int, blur: Floats) -> Floats:
    """By the largest remainders, so that they still add up."""
    least = _digits((kind.cell_high - kind.cell_low).max()) + more
    for digits in range(least, least + MORE_DIGITS) if abs(least) < 100 else ():
        exact = values * 10.0**digits
        units = np.floor(exact + 1e-6)
        missing = round(kind.total * 10.0**digits - units.sum())
        units[np.argsort((units - exact) * (1 + 2 * blur), kind="stable")[:missing]] += 1
        found = np.array([round(unit / 10.0**digits, digits) for unit in units.tolist()])
        beyond = np.maximum(kind.cell_low - found, found - kind.cell_high).max()
        if max(beyond, abs(found.sum() - kind.total)) * 10.0**digits < 1e-6:
            return found
    return values


class Rounding:
    """Variables that have a single value keep it, and the rows of `exact` stay as they are."""

    def __init__(self, variables: Variables, rules: Rulebook | None, exact: Floats) -> None:
        self.variables, self._rules, self._exact = variables, rules, exact
        self._rng = np.random.default_rng(0)
        # Numbers that must add up need the same digits.
        tied = (
            {j for row in rules.rows if row.lb == row.ub for j in row.A.nonzero()[0]}
            if rules
            else ()
        )
        spans = [variables.high[j] - variables.low[j] for j in tied]
        self._least = dict.fromkeys(
            map(int, tied), max(map(_digits, filter(None, spans)), default=0)
        )

    def row_of(self, x: Floats) -> Floats:
        """For a row of `X`. Where the nearest round numbers break a rule, others are tried."""
        variables, rules = self.variables, self._rules
        given = variables.nearest(x[None])[0]
        if (given == self._exact).all(axis=1).any():
            return np.asarray(given)
        for attempt in range(1 + TRIES * MORE_DIGITS):
            blur = (self._rng.random(len(x)) - 0.5) * 0.998 * bool(attempt)
            row = variables.nearest(self._rounded(x, attempt // TRIES, blur)[None])[0]
            if rules is None or not (rules.broken(row) or rules.excess(row, True)):
                return np.asarray(row)
        return np.asarray(given)

    def _rounded(self, x: Floats, more: int, blur: Floats) -> Floats:
        variables, x = self.variables, x.copy()
        for field in variables.fields:
            kind, at = field.kind, field.columns
            if not (variables.low[at] < variables.high[at]).any():
                continue
            if isinstance(kind, Shares):
                x[at] = _shares(kind, x[at], more, blur[at])
            elif isinstance(kind, Real) and not kind.discrete:
                for j in range(at.start, at.stop):
                    digits = max(_digits_of(kind, x.item(j)), self._least.get(j, -400)) + more
                    x[j] = round(x.item(j) + blur.item(j) * 10.0 ** -max(digits, -300), digits)
        return x
