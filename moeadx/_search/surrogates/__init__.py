"""Surrogate models of the objectives and constraints, as a proposer.

For each round the `planner` ranks the known designs (`standing`). The round (`rounds`) fits a
`landscape` of `radial` models, and searches it (`inner`) as far as it has `trust` in them.
"""

from __future__ import annotations

from moeadx._core.proposers import Bridge
from moeadx._search.parts import Parts
from moeadx._search.sizing import model_start

MOST_OBJECTIVES, MOST_CONSTRAINTS = 16, 500  # beyond these, models take more time than they save


def build(parts: Parts) -> Bridge | None:
    size = model_start(parts.settings)
    if not size or parts.issuer.codec.is_fixed:
        return None
    if parts.shape.n_obj > MOST_OBJECTIVES or parts.shape.n_con > MOST_CONSTRAINTS:
        return None
    from .planner import Planner  # it needs SciPy

    return Bridge(parts.issuer, parts.judge, Planner(parts, size), early=True)
