"""One output's model: a Gaussian process, on the warp that best predicts what is left out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moeadx._core import Floats
from moeadx._core.models import TERMS, Likelihood, Process

from . import priors, warps
from .observations import Indices

FEWEST_KNOWN = 3  # designs: with fewer, none can be left out to test a model
MOST_RELEVANCES = 128  # with more coordinates, all keep the prior's length scale
STEPS, TOLERANCE = 15, 0.3  # of Newton's method from the prior, and the least fall worth a step
STEPS_AFTER_SWITCH = 3
WARP_PRICE = 1.1  # a logarithm must lower the leave-one-out loss by this factor
EXACT = 1e-3  # a loss that no warp need improve on


class Sample(NamedTuple):
    """Designs as points, with one output's mean, count and scatter at each.

    `importance` weighs each one's error. Numbers are measured in units of `size`.
    """

    points: Floats
    n_numbers: int
    y: Floats
    counts: Floats
    scatters: Floats
    importance: Floats
    is_noisy: bool
    size: float = 1.0

    def take(self, rows: Indices) -> Sample:
        columns = "points", "y", "counts", "scatters", "importance"
        return self._replace(**{name: getattr(self, name)[rows] for name in columns})


class Start(NamedTuple):
    """An earlier fit, to go on from for some `steps`."""

    warp: int
    hyperparameters: Floats
    steps: int


class Fit:
    """Errors are judged in asinh(y), so `y` should be of size 1 where it matters.

    `zero` is where the user's own value is zero; None rules out the warps. The process has room to
    believe `spare` more points.
    """

    def __init__(
        self, sample: Sample, prior: Floats, zero: float | None, start: Start | None, spare: int = 0
    ) -> None:
        self.sample, self._prior, self._target = sample, prior, np.arcsinh(sample.y)
        self.process = Process(sample.points, sample.n_numbers, sample.counts, sample.size, spare)
        self.warps = warps.Warps(sample.y, zero or 0.0)
        is_flat = not self.warps.values[0].any()  # it tells nothing, so the prior stands
        begin = start or Start(0, prior[priors.CENTRE], STEPS)
        if zero is None:
            begin = begin._replace(warp=0)
        losses = self._maximise(Start(0, prior[priors.CENTRE], 0) if is_flat else begin)
        own = Start(self.warp, self.hyperparameters, 0)
        loss, losses[own.warp] = losses[own.warp], np.inf
        rival = int(losses.argmin())
        if zero is None or is_flat or begin.steps == 0 or loss < EXACT:
            return
        # Hyperparameters suit the warp that they were fitted on, so a first fit tries another too.
        if start is None or losses[rival] < loss:
            steps = STEPS if start is None else STEPS_AFTER_SWITCH
            if not self._maximise(Start(rival, own.hyperparameters, steps))[rival] < loss:
                self._maximise(own)

    def _maximise(self, start: Start) -> Floats:
        """Returns each warp's leave-one-out loss under the hyperparameters that it finds."""
        sample = self.sample
        self.warp, self.hyperparameters = start.warp, start.hyperparameters.copy()
        freedom, scatter = sample.counts.sum() - len(sample.y), 0.0
        if freedom:
            warped = sample.scatters * self.warps.slopes(self.warp, sample.y)
            scatter = min(float(sample.counts @ np.square(warped)), 1e100)
        n_free = len(TERMS) + self.process.n_dim * (self.process.n_dim <= MOST_RELEVANCES)
        values = self.warps.values
        likelihood = Likelihood(
            self.process, values[self.warp], self._prior, n_free, scatter, freedom
        )
        if likelihood.maximise(self.hyperparameters, start.steps, TOLERANCE) == np.inf:
            raise np.linalg.LinAlgError("no nugget makes the covariance positive definite")
        errors, self.error_variances = self.process.left_out(values)
        self.errors = errors[self.warp]  # in the process's units
        if sample.is_noisy:
            # The best warp evens out the noise: its errors are the likeliest, in the units of y.
            sizes = np.sqrt((np.square(errors) / self.error_variances).mean(axis=1))
            slopes = [np.log(self.warps.slopes(w, sample.y)).mean() for w in range(warps.COUNT)]
            losses = sizes * np.exp(np.log(self.error_variances).mean() / 2 - np.array(slopes))
        else:
            misses = np.abs(np.arcsinh(self.warps.undo_each(values - errors)) - self._target)
            losses = misses @ sample.importance / sample.importance.sum()
        losses[1:] *= WARP_PRICE
        return np.asarray(losses)

    @property
    def nugget(self) -> float:
        return float(np.exp(self.hyperparameters[priors.NUGGET]))
