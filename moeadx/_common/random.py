"""Seeding."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import checks


def read_rng(rng: Any) -> np.random.Generator:
    """A generator of our own, seeded from the user's."""
    try:
        source = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a whole number of at least 0 or a numpy.random.Generator, "
            f"got {checks.shown(rng)}"
        ) from None
    return np.random.Generator(np.random.PCG64(source.integers(2**63, size=4)))
