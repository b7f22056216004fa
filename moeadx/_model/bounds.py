"""Unnamed variables: a (low, high) pair for each, and which are whole."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .kinds.base import LARGEST_BOUND, LARGEST_INTEGER


def read_bounds(bounds: object, integrality: object) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    low, high = _read_pairs(bounds)
    mask = checks.flags("integrality", False if integrality is None else integrality, "variable")
    if mask.size not in (1, len(low)):
        raise ValueError(
            f"integrality must have one entry for each of the {len(low)} variables, got {mask.size}"
        )
    if mask.shape == (1,) and len(low) > 1 and np.asarray(integrality).dtype != bool:
        checks.warn(
            f"integrality={checks.shown(integrality)} is a mask, not an index, and applies to all "
            f"{len(low)} variables; pass True or False for each"
        )
    integral = np.full(len(low), mask)
    for j in np.flatnonzero(integral):
        least, most = np.ceil(low[j]), np.floor(high[j])
        if least > most or max(abs(least), abs(most)) > LARGEST_INTEGER:
            raise ValueError(
                f"bounds of integer variable {j} must enclose a whole number and lie within "
                f"+-2**52, got ({low[j]}, {high[j]})"
            )
        low[j], high[j] = least + 0.0, most + 0.0
    return low, high, integral


def _read_pairs(bounds: Any) -> tuple[Floats, Floats]:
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
