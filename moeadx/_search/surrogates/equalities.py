"""Moves designs onto the predicted equalities, which a search can only come near."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moeadx._core import Floats
from moeadx._core.surface import Landscape
from moeadx._model.variables import Variables

NEWTON_STEPS, DIFFERENCE, LONGEST_STEP = 3, 1e-5, 0.1  # both as shares of the ranges


def corrected(
    X: Floats, model: Landscape, variables: Variables, features: Callable[[Floats], Floats]
) -> Floats:
    """Newton's method with the shortest steps, in the real variables that are not at a bound."""
    surfaces, span = model.equalities(), variables.high - variables.low
    reals = np.flatnonzero(variables.ordered & ~variables.integral & (span > 0))
    if not surfaces or len(reals) == 0 or len(X) == 0:
        return X
    low, high, span = variables.low[reals], variables.high[reals], span[reals]
    moves = np.zeros((1 + len(reals), variables.count))
    moves[1 + np.arange(len(reals)), reals] = DIFFERENCE * span
    for _ in range(NEWTON_STEPS):
        places = features((X[:, None] + moves).reshape(-1, variables.count))
        values = np.stack([one.predict(places).reshape(len(X), -1) for one in surfaces], axis=1)
        slopes = (values[..., 1:] - values[..., :1]) / DIFFERENCE
        slopes *= ((low < X[:, reals]) & (X[:, reals] < high))[:, None]
        if not np.isfinite(slopes).all():
            break
        steps = (np.linalg.pinv(slopes, 1e-6) @ values[..., :1])[..., 0]
        steps = np.clip(steps, -LONGEST_STEP, LONGEST_STEP)
        X[:, reals] = np.clip(X[:, reals] - steps * span, low, high)
    return X
