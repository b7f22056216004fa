"""What is believed of a process before any measurement, for values with a deviation of 1.

Each hyperparameter is a logarithm. Its prior is normal near its centre and exponential further out,
so that a few designs are enough for a fit, and an exact formula still wins.
"""

from __future__ import annotations

import math

import numpy as np

from moeadx._core import Floats
from moeadx._core.models import TERMS

CENTRE, WIDTH, LOWEST, HIGHEST, LONGEST_STEP = range(5)
NUGGET = TERMS.index("nugget")

LENGTH_SCALE = 0.7  # times the root of the number of variables, as distances grow with that
RELEVANCE_WIDTH, RELEVANCE_RANGE, RELEVANCE_STEP = 1.25, (-20.0, 8.0), 2.5  # about the centre
CATEGORY_RELEVANCE = 2.5  # two options tend to differ by more than the two ends of a range
# Each term's likeliest variance at a typical point, and the width of its prior.
VARIANCES = {
    "smooth": (1.0, 2.0),
    "rough": (0.01, 2.5),
    "effects": (1.0, 1.5),
    "linear": (1.0, 1.5),
    "squares": (0.2, 2.5),
    "products": (0.05, 2.5),
    "bowl": (0.1, 2.5),
    "nugget": (1e-4, 3.0),
}
NOISE = 0.03, 1.5  # the nugget's, where measurements are said to be noisy
VARIANCE_RANGE, VARIANCE_STEP = (-26.0, 12.0), 5.0


def prior_of(shares: Floats, n_numbers: int, noisy: bool) -> Floats:
    """A column for each hyperparameter. `shares` is that of the `Space`."""
    relevances = shares / (LENGTH_SCALE**2 * max(shares.sum(), 1))
    relevances[n_numbers:] *= CATEGORY_RELEVANCE
    # A term's size at a variance of 1, where numbers are spread evenly over a unit range.
    linear = max(relevances[:n_numbers].sum(), relevances.min(initial=1)) / 12
    sizes = {
        "effects": relevances[n_numbers:].sum() or 1.0,
        "linear": linear,
        "squares": linear / 15,
        "products": linear**2 / max(n_numbers, 1),
        "bowl": max(n_numbers, 1) / 180,
    }
    believed = VARIANCES | {"nugget": NOISE} if noisy else VARIANCES
    centres = [math.log(believed[term][0] / sizes.get(term, 1.0)) for term in TERMS]
    prior, n_terms = np.empty((LONGEST_STEP + 1, len(TERMS) + len(shares))), len(TERMS)
    prior[CENTRE] = [*centres, *np.log(relevances)]
    prior[WIDTH] = [believed[term][1] for term in TERMS] + [RELEVANCE_WIDTH] * len(shares)
    for row, variance, relevance in zip(
        (LOWEST, HIGHEST), VARIANCE_RANGE, RELEVANCE_RANGE, strict=True
    ):
        prior[row] = prior[CENTRE] + relevance
        prior[row, :n_terms] = [variance - math.log(sizes.get(term, 1.0)) for term in TERMS]
    prior[LONGEST_STEP] = [VARIANCE_STEP] * n_terms + [RELEVANCE_STEP] * len(shares)
    return prior
