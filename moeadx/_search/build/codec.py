"""The engine's side of the codec, from the user's variables and rules."""

from functools import partial

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Block, Codec, Issuer, Repeats, Rule, Store
from moeadx._core.kinds import SEVERAL, Absence, Discrete, Polytope, Slide, Sparsity
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings

MOST_VALUES = 32  # of an integer that counts as small
# Slots in the table of issued designs. Real-valued ones repeat only their recent ancestors.
REAL_SLOTS, FEWEST_SLOTS, MOST_FIRST_SLOTS = 2**14, 2**16, 2**22


def repeat_slots(settings: Settings) -> int:
    """The first size of the table of issued designs. The papers allow real-valued repeats."""
    variables = settings.variables
    if settings.noisy and variables.is_discrete:
        counts = np.where(variables.integral, variables.high - variables.low + 1, np.inf)
        if np.log(counts[variables.low < variables.high]).sum() < np.log(4 * settings.horizon):
            return 0  # running out of new designs must not end the measuring
    if variables.is_discrete:
        return min(max(2 ** (2 * settings.horizon).bit_length(), FEWEST_SLOTS), MOST_FIRST_SLOTS)
    return REAL_SLOTS if settings.algorithm.avoid_repeats else 0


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
        rule = field.kind.rule(store, columns[field.columns])
        is_held = (variables.low[field.columns] == variables.high[field.columns]).all()
        if rule is not None and not (is_held and isinstance(rule, Block)):
            rules.append(rule)
            loose[field.columns] &= not isinstance(rule, Block)
    choices = loose & ~variables.ordered
    few = choices | (loose & variables.integral & (high - low < MOST_VALUES))
    if not settings.algorithm.bit_operators or few.sum() < SEVERAL:
        few = choices
    bits = few & (high - low == 1)
    if few.any():
        ordered = (variables.ordered | bits)[few]
        rules.append(Discrete(store, columns[few], low[few], high[few], ordered))
    polytope = None
    if (region := domain.region) is not None:
        polytope = Polytope(store, region)
        has_reals = (region.low < region.high)[region.whole.matrix.shape[1] :].any()
        rules += [polytope, Slide(polytope)] if has_reals else [polytope]
    groups = [group.within(low, high) for group in domain.book.groups] if domain.book else []
    if groups := [group for group in groups if len(group.columns) > group.most]:
        rules.append(Sparsity(store, groups, low, high, polytope))
    rules += [
        Absence(store, columns[field.columns], field.placeholder, field.conditions)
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
        refusal=partial(domain.excess, is_new=True) if domain.may_refuse else None,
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
