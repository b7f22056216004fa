"""The algorithms that are our own."""

from typing import Any

from ._derive import derive
from ._options import Algorithm
from ._papers import ira


def auto(**options: Any) -> Algorithm:
    """The default: needs no tuning, and copes with objectives of any scale."""
    return derive(
        ira(),
        "auto",
        options,
        scaling="robust",
        adaptive_weights=True,
        newton=True,
        avoid_repeats=True,
        augmentation=1e-4,
        mating="uniform",
        operators=("de/pure", "de/sparse", "sbx", "reset"),
        selection="gain",
        min_probability=0.04,
        adaptation_rate=0.005,
        cma_groups=1,
        cma_sigma=0.2,
        cma_shorten=True,
        cma_share=0.1,
        additive=True,
        bit_operators=True,
        local_search=True,
        fill_front=True,
        surrogate="auto",
    )


def frugal(**options: Any) -> Algorithm:
    """`auto` with surrogate models at any budget."""
    return derive(auto(), "frugal", options, surrogate="always")
