"""Each variable's total effect on an output, over the bounds (Sobol's index, by Jansen's sum)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moeadx._core import Floats
from moeadx._model.kinds import Permutation
from moeadx._model.variables import Variables

from .models import Function

WORK, SAMPLES = 600_000, (128, 8192)  # cells in all predictions; the samples for each variable


class Effects(NamedTuple):
    """For each factor: its share of the sum of the total effects, and a trend from -1, where the
    output always falls as it rises, to 1."""

    shares: Floats
    trends: Floats


def factors(variables: Variables) -> dict[str, slice]:
    """The columns of each: one, or all of a permutation."""
    found = {name: slice(j, j + 1) for j, name in enumerate(variables.columns)}
    for field in variables.fields:
        if isinstance(field.kind, Permutation):
            found = {k: at for k, at in found.items() if k not in field.labels}
            found[field.name] = field.columns
    return dict(sorted(found.items(), key=lambda item: item[1].start))


def _even_points(n_dim: int, power: int) -> Floats:
    """2^power of Sobol's sequence, shifted at random."""
    from scipy.stats.qmc import Sobol

    points = Sobol(min(n_dim, Sobol.MAXDIM), scramble=False).random_base2(power)
    shifts = np.random.default_rng(0).random(n_dim)
    return np.asarray((points[:, np.arange(n_dim) % points.shape[1]] + shifts) % 1)


def total_effects(variables: Variables, function: Function, effort: float = 1.0) -> Effects:
    """A constant output shares equally."""
    groups = list(factors(variables).values())
    count = np.clip(effort * WORK / ((len(groups) + 1) * variables.count), *SAMPLES)
    one, other = np.hsplit(_even_points(2 * variables.count, int(np.log2(count))), 2)
    sizes, trends = np.zeros((2, len(groups)))
    with np.errstate(all="ignore"):
        before = function(variables.from_unit(one)) / 2
        unit = np.abs(before[np.isfinite(before)]).max(initial=1e-300)
        for i, at in enumerate(groups):
            mixed = one.copy()
            mixed[:, at] = other[:, at]
            change = (function(variables.from_unit(mixed)) / 2 - before) / unit
            change[~np.isfinite(change)] = 0
            sizes[i] = change @ change
            rises = np.sign(other[:, at.start] - one[:, at.start])
            trends[i] = (change * abs(change)) @ rises / (sizes[i] or 1)
    if not 0 < sizes.sum() < np.inf:
        sizes = np.array([(variables.low[at] < variables.high[at]).any() + 1e-300 for at in groups])
    return Effects(sizes / sizes.sum(), trends)
