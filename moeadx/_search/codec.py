"""The engine's side of the codec, from the user's variables and rules."""

import numpy as np

from moeadx._core import Floats
from moeadx._core.codec import Block, Codec, Rule
from moeadx._core.issuer import Issuer
from moeadx._core.levels import SEVERAL, Levels
from moeadx._core.mixing import Absence
from moeadx._core.polytope import Polytope, Slide
from moeadx._core.repeats import Repeats
from moeadx._core.store import Store
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings

MOST_LEVELS = 32  # of an integer that counts as small


def repeat_slots(settings: Settings) -> int:
    """Room for the hashes of issued designs. The papers' algorithms allow real-valued repeats."""
    variables = settings.variables
    if settings.noisy and variables.is_discrete:
        levels = np.where(variables.integral, variables.high - variables.low + 1, np.inf)
        if np.log(levels[variables.low < variables.high]).sum() < np.log(4 * settings.horizon):
            return 0  # running out of new designs must not end the measuring
    if variables.is_discrete:
        return min(max(2 ** (2 * settings.horizon).bit_length(), 2**16), 2**22)
    return 2**14 if settings.algorithm.avoid_repeats else 0


def _bounds(domain: Domain) -> tuple[Floats, Floats]:
    """Operators step by the range, so it is cut to what linear constraints leave of it."""
    low, high, region = domain.variables.low.copy(), domain.variables.high.copy(), domain.region
    if region is not None:
        linear = ~region.is_log
        low[region.columns[linear]] = region.narrow_low[linear]
        high[region.columns[linear]] = region.narrow_high[linear]
    return low, high


def build_codec(store: Store, settings: Settings, domain: Domain) -> Codec:
    variables, (low, high) = settings.variables, _bounds(domain)
    rules: list[Rule] = []
    columns, loose = np.arange(variables.count), low < high
    for field in variables.fields:
        if (rule := field.kind.rule(store, columns[field.columns])) is not None:
            rules.append(rule)
            loose[field.columns] &= not isinstance(rule, Block)
    choices = loose & ~variables.ordered
    levels = choices | (loose & variables.integral & (high - low < MOST_LEVELS))
    if not settings.algorithm.bit_operators or levels.sum() < SEVERAL:
        levels = choices
    bits = levels & (high - low == 1)
    if levels.any():
        ordered = (variables.ordered | bits)[levels]
        rules.append(Levels(store, columns[levels], low[levels], high[levels], ordered))
    if (region := domain.region) is not None:
        polytope = Polytope(store, region)
        has_reals = (region.low < region.high)[region.whole.matrix.shape[1] :].any()
        rules += [polytope, Slide(polytope)] if has_reals else [polytope]
    rules += [
        Absence(store, columns[field.columns], field.filler, field.conditions)
        for field in variables.conditional
    ]
    return Codec(
        store,
        low,
        high,
        variables.integral,
        domain.repair,
        numeric=variables.ordered & ~bits,
        rules=rules,
        refusal=domain.excess if domain.may_refuse else None,
    )


def _blur(domain: Domain) -> int:
    """Each projection reaches a corner with other rounding. Narrow ranges need all their bits."""
    low, high = domain.variables.low, domain.variables.high
    is_narrow = (low < high) & (high - low < 1e-3 * abs(high))
    return 0 if domain.region is None or is_narrow.any() else 12


def build_issuer(store: Store, settings: Settings, domain: Domain, seeds: Floats) -> Issuer:
    slots, variables = repeat_slots(settings), settings.variables
    repeats = None
    if slots:
        repeats = Repeats(store, variables.count, slots, variables.is_discrete, _blur(domain))
    return Issuer(build_codec(store, settings, domain), repeats, seeds)
