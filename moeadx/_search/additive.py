"""Additive models as proposers: one for the bits, small integers and choices, one for each tour."""

from __future__ import annotations

import numpy as np

from moeadx._core import Floats
from moeadx._core.additive import Additive
from moeadx._core.levels import Levels
from moeadx._core.permutation import Order
from moeadx._core.terms import LevelTerms, LinkTerms, Terms

from .parts import Parts

FEWEST_VARIABLES = 8  # below this, the operators try all that a model would
MOST_OUTPUTS = 64  # each move on the model costs a sum for each
MOST_EFFECTS = 2**21


def _linear_rows(parts: Parts, terms: Terms) -> tuple[Floats, Floats, Floats]:
    """What each term adds to the linear constraints on its block alone, and their limits."""
    region = parts.domain.region
    if region is None or not isinstance(terms, LevelTerms):
        return np.empty((terms.count, 0)), np.empty(0), np.empty(0)
    (columns, values), whole = terms.values, region.columns[: region.whole.matrix.shape[1]]
    rows = region.whole.take(abs(region.whole.matrix) @ ~np.isin(whole, columns) == 0)
    matrix = np.zeros((parts.settings.variables.count, len(rows.floor)))
    matrix[whole] = rows.matrix.toarray().T
    effects = matrix[columns] * values[:, None]
    rounding = 1e-12 * abs(effects).sum(axis=0)
    return effects, rows.floor - rounding, rows.ceiling + rounding


def _build(parts: Parts, name: str, terms: Terms) -> Additive | None:
    outputs = parts.judge.n_obj + parts.judge.n_con
    if parts.domain.region is not None:
        outputs += len(parts.domain.region.whole.floor)
    fits = outputs <= MOST_OUTPUTS and terms.count * outputs <= MOST_EFFECTS
    if not (parts.settings.algorithm.additive and fits and terms.size >= FEWEST_VARIABLES):
        return None
    known = _linear_rows(parts, terms)
    return Additive(
        name, parts.issuer, terms, parts.judge, parts.subproblems, parts.archive, *known
    )


def build_for_levels(parts: Parts) -> Additive | None:
    blocks = [block for block in parts.issuer.codec.blocks if isinstance(block, Levels)]
    return _build(parts, "additive", LevelTerms(blocks[0])) if blocks else None


def build_for_links(parts: Parts) -> Additive | None:
    """For the longest permutation."""
    blocks = [block for block in parts.issuer.codec.blocks if isinstance(block, Order)]
    if not blocks:
        return None
    return _build(parts, "additive-links", LinkTerms(max(blocks, key=lambda block: block.size)))
