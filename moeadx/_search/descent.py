"""Where local search applies, and its sizes."""

import numpy as np

from moeadx._core.descent import Descent

from . import surrogates
from .parts import Parts
from .sizing import FEW_OBJECTIVES

MOST_CONSTRAINTS = 50  # a step takes time in proportion to their square
# The other proposers show first what they gain; and a budget this short has no use for gradients.
WAIT_GENERATIONS, WAIT_GRADIENTS = 5, 4
# A large population waits longer. It is there to explore, which a design far ahead would cut short.
SIZE_FOR_A_GENERATION = 4
WAIT_FOR_MODELS = 500  # designs, during which those get more from each
# Designs between descents that do not pay, for each one spent. With one objective the population
# gathers in one basin, and only new descents leave it.
MOST_REST, MOST_REST_ALONE = 200.0, 2.0
LONG_RUN = 1000  # designs for each variable, by which descents have found most of what they can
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
    return Descent(
        parts.issuer,
        parts.judge,
        parts.subproblems,
        reals,
        wait=max(wait, WAIT_FOR_MODELS) if surrogates.start_size(settings) else wait,
        memory=min(max(PAIR_NUMBERS // len(reals), FEWEST_PAIRS), MOST_PAIRS),
        most_rest=MOST_REST_ALONE if alone else MOST_REST,
        long_run=np.inf if alone else LONG_RUN * max(len(reals), 10),
    )
