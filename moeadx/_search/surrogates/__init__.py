"""Gaussian processes of the objectives and constraints, as a proposer.

The `memory` holds the rows. For each round the `planner` ranks them (`standing`). The round
(`rounds`) fits `models`, and searches them (`inner`) as far as it has `trust` in them.
"""

from __future__ import annotations

from moeadx._core.proposers import Bridge
from moeadx._search.parts import Parts
from moeadx._search.sizing import can_model


def bridge(parts: Parts) -> Bridge:
    from .planner import Planner  # a search without models need not load them

    assert parts.issued is not None
    planner = Planner(parts, parts.issued)
    return Bridge(parts.issuer, parts.judge, planner, early=True, idle_for=planner.wakes_at)


def build(parts: Parts) -> Bridge | None:
    if parts.issued is None or parts.issuer.codec.is_fixed or not can_model(parts.shape):
        return None
    return bridge(parts)
