"""What the rows say of other designs, in the user's own units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from moeadx._core import Floats
from moeadx._core.engine import farthest
from moeadx._model.variables import Variables

from .coordinates import Space, space_around
from .fit import Fit, Sample, Start
from .observations import Observations
from .priors import prior_of

# Designs that set the hyperparameters, and that the process then knows. Each is a spread choice.
MOST_TO_FIT, MOST_TO_KNOW = 200, 500
FAR = 1e12  # in typical distances from the median
NODES = 24  # of the quadrature over a warp
# Fitted hyperparameters flatter the n designs that they were fitted on. With d variables, a
# variance is multiplied by 1 + (DOUBT + d) / n + (FEW_DESIGNS / n)^2.
DOUBT, FEW_DESIGNS = 3.0, 24.0
# Errors were tested only over the usual distance between known designs, which a search makes small.
# Further out, a variance grows with the distance, by at most this factor.
REMOTEST = 5.0


@dataclass(frozen=True, eq=False)
class Prediction:
    """By output, with an entry for each design: the expected value, and the standard deviation of
    the true value about it. The noise of a measurement comes on top of that."""

    mean: dict[str, Floats]
    std: dict[str, Floats]


def _spread_choice(sample: Sample, count: int) -> Sample:
    if len(sample.y) <= count:
        return sample
    return sample.take(farthest(sample.points, count, [0], np.sqrt(sample.counts)).astype(np.intp))


class OutputModel:
    """Of the first output in `known`, which has a value at each design."""

    def __init__(self, variables: Variables, known: Observations, noisy: bool) -> None:
        self._space, X = space_around(variables, known.X)
        embed, y, self._noisy = self._space.embed, known.means[:, 0] / 4, noisy  # no overflow
        self._centre = np.sort(y)[len(y) // 2]
        apart = np.sort(abs(y - self._centre))
        self._unit = np.median(apart[apart > 0]) if apart[-1] else abs(self._centre) or 0.25
        scaled, zero = (np.clip((one - self._centre) / self._unit, -FAR, FAR) for one in (y, 0))
        scatters = np.minimum(known.scatters[:, 0] / 4 / self._unit, FAR)
        counts, alike = known.counts[:, 0].copy(), np.ones(len(y))
        sample = Sample(embed(X), embed.n_numbers, scaled, counts, scatters, alike, noisy)
        prior = prior_of(self._space.shares, embed.n_numbers, noisy)
        self._fit = fit = Fit(_spread_choice(sample, MOST_TO_FIT), prior, zero, None)
        if len(y) > MOST_TO_FIT:
            start = Start(fit.warp, fit.hyperparameters, 0)
            self._fit = Fit(_spread_choice(sample, MOST_TO_KNOW), prior, zero, start)

    def __call__(self, rows: Floats) -> tuple[Floats, Floats]:
        """The means and the standard deviations."""
        fit, points = self._fit, self._space.embed(rows)
        means, variances = fit.process.predict(points)
        variances += 0 if self._noisy else fit.nugget
        variances *= _inflation(fit, self._space) * _remoteness(fit.sample, points)
        nodes, weights = np.polynomial.hermite_e.hermegauss(NODES)
        values = fit.warps.undo(fit.warp, means[:, None] + np.sqrt(variances)[:, None] * nodes)
        weights /= weights.sum()
        mean = (values * weights).sum(axis=1)
        std = np.sqrt((np.square(values - mean[:, None]) * weights).sum(axis=1))
        return 4 * (self._centre + self._unit * mean), 4 * (self._unit * std)


def _inflation(fit: Fit, space: Space) -> float:
    """At least the ratio of the leave-one-out errors' squares to their predicted variances."""
    seen = max(float(np.mean(np.square(fit.errors) / fit.error_variances)), 1.0)
    count = len(fit.errors)
    return seen * (1 + (DOUBT + float(space.shares.sum())) / count + (FEW_DESIGNS / count) ** 2)


def _remoteness(sample: Sample, points: Floats) -> Floats:
    """Each point's distance from the known ones, by its numbers, over the usual one among those."""
    known = np.unique(sample.points[:, : sample.n_numbers], axis=0)
    if len(known) < 2:
        return np.ones(len(points))
    tree = KDTree(known)
    usual = np.median(tree.query(known, 2)[0][:, 1])
    distances = tree.query(np.clip(points[:, : sample.n_numbers], -FAR, FAR))[0]
    return np.asarray(np.clip(distances / max(usual, 1e-100), 1, REMOTEST))
