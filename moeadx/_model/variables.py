"""The variables: their bounds, which are whole, and whether a design fits them."""

from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

LARGEST_BOUND = 1e300  # a sum of differences between designs must stay finite
LARGEST_INTEGER = 2.0**52


class Variables:
    def __init__(self, bounds: Any, integrality: Any = None) -> None:
        self.low, self.high = _read_bounds(bounds)
        self.count = len(self.low)
        mask = checks.flags(
            "integrality", False if integrality is None else integrality, "variable"
        )
        if mask.size not in (1, self.count):
            raise ValueError(
                f"integrality must have one entry for each of the {self.count} variables, "
                f"got {mask.size}"
            )
        self.integral = np.broadcast_to(mask, self.count).copy()
        for j in np.flatnonzero(self.integral):
            low, high = np.ceil(self.low[j]), np.floor(self.high[j])
            if low > high or max(abs(low), abs(high)) > LARGEST_INTEGER:
                raise ValueError(
                    f"bounds of integer variable {j} must enclose a whole number and lie within "
                    f"+-2**52, got ({self.low[j]}, {self.high[j]})"
                )
            self.low[j], self.high[j] = low + 0.0, high + 0.0

    @property
    def is_discrete(self) -> bool:
        """Whether designs are likely to come up twice."""
        return bool(self.integral.any() or (self.low == self.high).all())

    def designs(self, name: str, value: object) -> Floats:
        """One design or several, as rows, after checking that each is allowed."""
        X = np.atleast_2d(checks.floats(name, value))
        if X.ndim != 2 or X.shape[1] != self.count:
            raise ValueError(
                f"{name} must hold designs of {self.count} variables, one a row; "
                f"got shape {np.shape(np.asarray(value))}"
            )
        allowed = (self.low <= X) & (self.high >= X) & (~self.integral | (np.floor(X) == X))
        if not allowed.all():
            row, j = np.argwhere(~allowed)[0]
            kind = "a whole number" if self.integral[j] else "a number"
            raise ValueError(
                f"{name}: variable {j} must be {kind} within its bounds "
                f"({self.low[j]}, {self.high[j]}), got {X[row, j]} in design {row}"
            )
        return X

    def made_valid(self, name: str, value: object) -> Floats:
        """What the user's code returned as a design, clipped to the bounds."""
        x = checks.floats(name, value)
        if x.shape != (self.count,) or np.isnan(x).any():
            raise ValueError(
                f"{name} must be one design of {self.count} numbers, none of them NaN; "
                f"got {checks.shown(value)}"
            )
        return np.minimum(np.maximum(x, self.low), self.high)


def _read_bounds(bounds: Any) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if bounds is None:
        raise TypeError("bounds must be a (low, high) pair for each variable, got None")
    pairs = checks.floats("bounds", bounds)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        hint = ""
        if pairs.ndim == 2 and len(pairs) == 2:
            hint = "; if that is (lows, highs), pass list(zip(lows, highs))"
        elif pairs.shape == (2,):
            hint = "; for n variables with those bounds, pass [(low, high)] * n"
        raise ValueError(
            "bounds must be a (low, high) pair for each variable, of shape (n_var, 2); "
            f"got shape {pairs.shape}{hint}"
        )
    checks.integer("the number of variables in bounds", len(pairs), 1, checks.MAX_VARIABLES)
    low, high = pairs[:, 0] + 0.0, pairs[:, 1] + 0.0
    for j in np.flatnonzero(~((low >= -LARGEST_BOUND) & (low <= high) & (high <= LARGEST_BOUND))):
        raise ValueError(
            f"bounds of variable {j} must be finite (within +-1e300) with low <= high, "
            f"got ({low[j]}, {high[j]})"
        )
    if len(pairs) == 2 and (low == high).all() and low[0] < low[1]:
        raise ValueError(
            f"bounds {pairs.tolist()} fix both variables, and look like (lows, highs); "
            "pass a (low, high) pair for each variable, as list(zip(lows, highs)) gives"
        )
    return low, high
