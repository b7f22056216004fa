"""What the rows say of other designs, in the user's own units."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from moeadx._core import Floats
from moeadx._core.engine import farthest
from moeadx._model.variables import Variables

from .coordinates import Space, space_around, squared_distances
from .fit import FEWEST_KNOWN, Fit, Sample, Start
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
FEWEST_JUDGES, WILD = 30, 0.05  # designs that test a model; the share at each end that is clipped
FEWEST_TO_REUSE = 60  # designs, from which a part of them keeps about the same hyperparameters


@dataclass(frozen=True, eq=False)
class Prediction:
    """By output, with an entry for each design: the expected value, and the standard deviation of
    the true value about it. The noise of a measurement comes on top of that."""

    mean: dict[str, Floats]
    std: dict[str, Floats]


class LeftOut(NamedTuple):
    """Each design's value, what the others predict of it, and the share of the variation that such
    predictions explain."""

    measured: Floats
    predicted: Floats
    explained: float


def _spread_choice(sample: Sample, count: int) -> Sample:
    if len(sample.y) <= count:
        return sample
    return sample.take(farthest(sample.points, count, [0], np.sqrt(sample.counts)).astype(np.intp))


class OutputModel:
    """Of the first output in `known`, which has a value at each design."""

    def __init__(self, variables: Variables, known: Observations, noisy: bool) -> None:
        self._space, X = space_around(variables, known.X)
        if len(X) > MOST_TO_KNOW:  # first, or a crowd would set the units
            weights = np.sqrt(known.counts[:, 0])
            rows = farthest(self._space.embed(X), MOST_TO_KNOW, [0], weights).astype(np.intp)
            known, X = known.take(rows), X[rows]
        embed, y, self._noisy = self._space.embed, known.means[:, 0] / 4, noisy  # no overflow
        self._centre = np.sort(y)[len(y) // 2]
        apart = np.sort(abs(y - self._centre))
        self._unit = np.median(apart[apart > 0]) if apart[-1] else abs(self._centre) or 0.25
        scaled, zero = (np.clip((one - self._centre) / self._unit, -FAR, FAR) for one in (y, 0))
        scatters = np.minimum(known.scatters[:, 0] / 4 / self._unit, FAR)
        counts, alike = known.counts[:, 0].copy(), np.ones(len(y))
        sample = Sample(embed(X), embed.n_numbers, scaled, counts, scatters, alike, noisy)
        prior = prior_of(self._space.shares, embed.n_numbers, noisy)
        self._prior, self._zero = prior, zero
        self._fit = fit = Fit(_spread_choice(sample, MOST_TO_FIT), prior, zero, None)
        if len(y) > MOST_TO_FIT:
            start = Start(fit.warp, fit.hyperparameters, 0)
            self._fit = Fit(sample, prior, zero, start)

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
        return self._in_units(mean), 4 * (self._unit * std)

    def _in_units(self, values: Floats) -> Floats:
        return np.asarray(4 * (self._centre + self._unit * values))

    def medians(self, rows: Floats) -> Floats:
        """Far quicker than the means, and the same unless the model is on a logarithm."""
        fit = self._fit
        return self._in_units(fit.warps.undo(fit.warp, fit.process.means(self._space.embed(rows))))

    def left_out(self) -> LeftOut:
        """A search crowds its designs, and a crowd predicts itself; so the lonelier half judge."""
        fit, sample = self._fit, self._fit.sample
        values = fit.warps.values[fit.warp]
        predicted = fit.warps.undo(fit.warp, values - fit.errors)
        apart = squared_distances(sample.points, sample.n_numbers).min(axis=1)
        judges = np.argsort(-apart, kind="stable")[: max(len(apart) // 2, FEWEST_JUDGES)]
        pairs = (values, values - fit.errors), (sample.y, predicted)  # warped, and as they are
        explained = min(_explained(own[judges], said[judges]) for own, said in pairs)
        return LeftOut(self._in_units(sample.y), self._in_units(predicted), explained)

    def of_part(self, share: float, rng: np.random.Generator) -> OutputModel:
        """The model of a random `share` of the designs."""
        part, fit = copy.copy(self), self._fit
        count = min(len(fit.sample.y), MOST_TO_FIT)
        rows = rng.permutation(len(fit.sample.y))[: max(int(share * count), FEWEST_KNOWN)]
        start = None if count <= FEWEST_TO_REUSE else Start(fit.warp, fit.hyperparameters, 1)
        part._fit = Fit(fit.sample.take(rows), self._prior, self._zero, start)
        return part


def _explained(measured: Floats, predicted: Floats) -> float:
    """The share of the variance, which no single wild value decides."""
    low, high = np.quantile(measured, [WILD, 1 - WILD])
    if low < high:
        room = (high - low) * ((low <= measured) & (measured <= high))
        measured, predicted = (
            np.clip(measured, low, high),
            np.clip(predicted, low - room, high + room),
        )
    variance = measured.var()
    return max(1 - float(np.mean(np.square(measured - predicted)) / variance), 0) if variance else 0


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
