"""Where local search applies, and its sizes."""

import numpy as np

from moeadx._core.descent import Descent

from .parts import Parts

FEWEST_GRADIENTS = 10  # that the budget must pay for
MOST_CONSTRAINTS = 50  # a step takes time in proportion to their square
WAIT = 5  # generations, in which the other proposers show what they gain
# BFGS pairs: fewer with thousands of variables, so that they hold about this many numbers.
MOST_PAIRS, FEWEST_PAIRS, PAIR_NUMBERS = 40, 5, 40_000


def build(parts: Parts) -> Descent | None:
    settings, variables = parts.settings, parts.settings.variables
    reals = np.flatnonzero((variables.low < variables.high) & ~variables.integral)
    if not (
        settings.algorithm.local_search
        and settings.algorithm.scalarization.startswith("tchebycheff")
        and not settings.noisy
        and 0 < FEWEST_GRADIENTS * len(reals) <= settings.horizon
        and parts.shape.n_eq == 0
        and parts.shape.n_ineq <= MOST_CONSTRAINTS
    ):
        return None
    return Descent(
        parts.issuer,
        parts.judge,
        parts.subproblems,
        reals,
        wait=WAIT * parts.subproblems.size,
        memory=min(max(PAIR_NUMBERS // len(reals), FEWEST_PAIRS), MOST_PAIRS),
    )
