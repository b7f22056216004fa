"""Where local search applies, and its sizes."""

import math

import numpy as np

from moeadx._core.engine import Share
from moeadx._core.proposers import Descent
from moeadx._search.parts import Parts
from moeadx._search.sizing import FEW_OBJECTIVES, has_models, n_free

MOST_CONSTRAINTS = 50  # a step takes time in proportion to their square
# The other proposers show first what they gain; and a budget this short has no use for gradients.
WAIT_GENERATIONS, WAIT_GRADIENTS = 5, 4
# A large population waits longer. It is there to explore, which a design far ahead would cut short.
SIZE_FOR_A_GENERATION = 4
WAIT_FOR_MODELS = 500  # designs, during which those get more from each
# With one objective the population gathers in one basin, and only new descents leave it.
LEAST_SHARE, LEAST_SHARE_ALONE, LARGEST_SHARE = 0.005, 0.33, 0.5
WORTH = 6.0  # the other subproblems inherit what a descent finds
# BFGS pairs: fewer with thousands of variables, so that they hold about this many numbers.
MOST_PAIRS, FEWEST_PAIRS, PAIR_NUMBERS = 40, 5, 40_000


def build(parts: Parts) -> Descent | None:
    settings, variables = parts.settings, parts.settings.variables
    reals = np.flatnonzero(variables.smooth)
    if not (
        settings.algorithm.local_search
        and settings.algorithm.scalarization.startswith("tchebycheff")
        and not settings.noisy
        and len(reals)
        and parts.shape.n_obj <= FEW_OBJECTIVES
        and parts.shape.n_eq == 0
        and parts.shape.n_ineq <= MOST_CONSTRAINTS
    ):
        return None
    size, alone = parts.subproblems.size, parts.shape.n_obj == 1
    wait = max(
        max(WAIT_GENERATIONS, size // SIZE_FOR_A_GENERATION) * size, WAIT_GRADIENTS * len(reals)
    )
    # It perfects the reals for values of the other variables that may not last.
    moved = len(reals) / n_free(settings)
    share = Share(
        parts.store,
        "descent",
        LEAST_SHARE_ALONE if alone else LEAST_SHARE,
        LARGEST_SHARE,
        # A step's gain is that of all its probes, and gains are roots.
        worth=WORTH * moved**2 * math.sqrt(len(reals) + 1),
        wait=max(wait, WAIT_FOR_MODELS) if has_models(settings) else wait,
    )
    memory = min(max(PAIR_NUMBERS // len(reals), FEWEST_PAIRS), MOST_PAIRS)
    return Descent(parts.issuer, parts.judge, parts.subproblems, share, reals, memory)
