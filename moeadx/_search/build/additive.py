"""Additive models as proposers: one for the bits, small integers and choices, one for each tour."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Share
from moeadx._core.kinds import Discrete, Order
from moeadx._core.proposers import Additive, Components, EdgeComponents, ValueComponents
from moeadx._search.parts import Parts

FEWEST_VARIABLES = 8  # below this, the operators try all that a model would
MOST_OUTPUTS = 64  # each move on the model costs a sum for each
MOST_EFFECTS = 2**21
LEAST_SHARE, LARGEST_SHARE = 0.02, 0.4


def _linear_rows(parts: Parts, components: Components) -> tuple[Floats, Floats, Floats]:
    """What each component adds to the linear constraints on its block alone, and their limits."""
    region = parts.domain.region
    if region is None or not isinstance(components, ValueComponents):
        return np.empty((components.count, 0)), np.empty(0), np.empty(0)
    (columns, values), whole = components.values, region.columns[: region.whole.matrix.shape[1]]
    rows = region.whole.take(abs(region.whole.matrix) @ ~np.isin(whole, columns) == 0)
    matrix = np.zeros((parts.settings.variables.count, len(rows.floor)))
    matrix[whole] = rows.matrix.toarray().T
    effects = matrix[columns] * values[:, None]
    rounding = 1e-12 * abs(effects).sum(axis=0)
    return effects, rows.floor - rounding, rows.ceiling + rounding


def _build(parts: Parts, name: str, components: Components) -> Additive | None:
    outputs = parts.judge.n_obj + parts.judge.n_con
    if parts.domain.region is not None:
        outputs += len(parts.domain.region.whole.floor)
    fits = outputs <= MOST_OUTPUTS and components.count * outputs <= MOST_EFFECTS
    if not (parts.settings.algorithm.additive and fits and components.size >= FEWEST_VARIABLES):
        return None
    known = _linear_rows(parts, components)
    share = Share(parts.store, name, LEAST_SHARE, LARGEST_SHARE)
    return Additive(
        name, parts.issuer, components, parts.judge, parts.subproblems, parts.archive, share, *known
    )


def build_for_values(parts: Parts) -> Additive | None:
    blocks = [block for block in parts.issuer.codec.blocks if isinstance(block, Discrete)]
    return _build(parts, "additive", ValueComponents(blocks[0])) if blocks else None


def build_for_edges(parts: Parts) -> Additive | None:
    """For the longest permutation."""
    blocks = [block for block in parts.issuer.codec.blocks if isinstance(block, Order)]
    if not blocks:
        return None
    return _build(
        parts, "additive-links", EdgeComponents(max(blocks, key=lambda block: block.size))
    )
