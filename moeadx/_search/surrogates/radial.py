"""One output's model: multiquadric radial basis functions with a polynomial tail.

One factorisation gives the leave-one-out errors of every tail on every warp of the values, and the
slope of the likelihood in the kernel's shape. bench/reference/surrogate.py says the same plainly.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from moeadx._core import Floats
from moeadx._core.models import Points, Surface

# The kernel is -sqrt(shift + |stretch * (a - b)|^2), plus the smoothing where a is b. Its *shape*
# is a row of their logarithms. A small shift makes a rough surface, a large one a smooth one.
SHIFT, SMOOTHING, STRETCH = 0, 1, 2
SHIFT_RANGE, SMOOTHING_RANGE, STRETCH_RANGE = (-9.0, 4.0), (-23.0, 1.5), (-4.0, 3.0)
SHIFT_STEP, SMOOTHING_STEP, STRETCH_STEP = 1.0, 3.0, 0.4  # the largest
EVEN_STRETCH = 0.3  # the weight of the prior that all coordinates matter alike
# A longer tail, or a warp, must lower the leave-one-out loss by these factors.
TAIL_PRICE, WARP_PRICE = 1.03, 1.1
OVERSHOOT = 1.5  # of a warped value past all known ones; the way back is exponential
FIRST_SMOOTHING = -14.0  # next to none, until the likelihood asks for more
# A warp's centre lies this far outside the values, and its scale is this, in shares of the distance
# from that end to the median: far and gentle, near and sharp, and from above.
GENTLE, SHARP, ABOVE = (1.0, 0.01), (0.05, 0.001), (0.3, 0.01)
SMALL_RANK, SMALL_SHARE = 8, 0.3  # the logarithm is linear below that share of the first eighth
HALF_STEP_SLOPE = 2.0  # of the likelihood, at which a step is half the largest
SMOOTHING_RATE = 4.0  # its slope is a ratio's logarithm, and so much smaller
EXACT = 1e-7  # as a share of the values' range


def first_shape(n_dim: int) -> Floats:
    return np.array([0.0, FIRST_SMOOTHING] + [0.0] * n_dim)


@cache
def _ranges(length: int) -> Floats:
    return np.transpose([SHIFT_RANGE, SMOOTHING_RANGE] + [STRETCH_RANGE] * (length - STRETCH))


def bounded(shape: Floats) -> Floats:
    low, high = _ranges(len(shape))
    return np.asarray(np.fmin(np.fmax(shape, low), high))


@cache
def _pairs(n_dim: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(n_dim, 1)


class Sample:
    """Points around their mean, in coordinates of about unit size, and the tails that they bear.

    Each tail has the terms of the one before: constant, linear, a round bowl, a bowl along the
    axes, any quadratic. `importance` weighs each point's leave-one-out error.
    """

    def __init__(self, points: Floats, importance: Floats) -> None:
        count, n = points.shape
        self.origin, self.importance = points.mean(axis=0), importance / importance.sum()
        offsets = points - self.origin
        self.size = math.sqrt(np.vdot(offsets, offsets) / offsets.size) or 1.0
        self.points = t = offsets / self.size
        lengths = (n + 1, n + 2, 2 * n + 1, (n + 1) * (n + 2) // 2)
        self.tails = sorted({1, *(length for length in lengths if length <= count - 2)})
        squares = t * t
        terms = [np.ones((count, 1)), t, squares.mean(axis=1, keepdims=True), squares[:, 1:]]
        if self.tails[-1] > 2 * n + 1:
            first, second = _pairs(n)
            terms.append(t[:, first] * t[:, second])
        self.terms = np.hstack(terms)[:, : self.tails[-1]]
        self.in_tail = (np.arange(self.tails[-1]) < np.array(self.tails)[:, None]).astype(float)


class Warps:
    """The values as they are, and as asinh((y - centre) / scale) for a few centres.

    Those are about the logarithm of the size, of the distance from below the least value (gently
    and sharply), and of the distance from above the largest.
    """

    def __init__(self, y: Floats, zero: float) -> None:
        ranked = np.sort(y)
        low, median, high = ranked[0], ranked[len(y) // 2], ranked[-1]
        span = high - low or 1.0
        under, over = max(median - low, 1e-9 * span), max(high - median, 1e-9 * span)
        small = max(SMALL_SHARE * np.sort(np.abs(y - zero))[len(y) // SMALL_RANK], 1e-9 * span)
        gaps, widths = np.transpose([GENTLE, SHARP, ABOVE]) * [under, under, over]
        self.centres = np.array([median, zero, low - gaps[0], low - gaps[1], high + gaps[2]])
        self.scales = np.array([span, small, *widths])
        self.values = (y - self.centres[:, None]) / self.scales[:, None]
        self.values[1:] = np.arcsinh(self.values[1:])
        self.lowest = self.values.min(axis=1) - OVERSHOOT
        self.highest = self.values.max(axis=1) + OVERSHOOT
        self.lowest[0], self.highest[0] = -1e6, 1e6
        if max(abs(low - zero), abs(ranked[1] - zero)) < 1e-9 * span:
            # Two values at zero and none below: a cost, an error or a violation that ends there.
            self.lowest = self.values.min(axis=1)

    def undo(self, values: Floats) -> Floats:
        """For an array of shape (tails, warps, points)."""
        values = np.minimum(np.maximum(values, self.lowest[:, None]), self.highest[:, None])
        values[:, 1:] = np.sinh(values[:, 1:])
        return np.asarray(values * self.scales[:, None] + self.centres[:, None])


def _inverse_factor(matrix: Floats) -> Floats:
    """The inverse of the Cholesky factor. It overwrites the matrix."""
    factor, failed = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return np.asarray(lapack.dtrtri(factor, lower=1, overwrite_c=1)[0])


class Fit:
    """The model of `y` with the tail and the warp that predict best what is left out.

    Errors are judged in asinh(y), so `y` should be of size 1 where it matters. `zero` is where the
    user's own value is zero. Raises LinAlgError if the shape has too little smoothing.
    """

    def __init__(self, sample: Sample, y: Floats, zero: float, shape: Floats) -> None:
        self._sample, self._shape, self._warps = sample, shape, Warps(y, zero)
        self._system = system = _System.of(sample, shape)
        self._means = self._warps.values.mean(axis=1)
        centred = self._warps.values - self._means[:, None]
        moments = centred @ system.basis.T
        weights = (centred @ system.inverse_cholesky.T) @ system.inverse_cholesky
        weights = weights - (sample.in_tail[:, None] * moments) @ system.basis
        whole = np.einsum("ij,ij->j", system.inverse_cholesky, system.inverse_cholesky)
        diagonals = np.maximum(whole - sample.in_tail @ system.basis**2, 1e-13 * whole)
        left_out = self._warps.undo(self._warps.values - weights / diagonals[:, None])  # Rippa 1999

        losses = np.abs(np.arcsinh(left_out) - np.arcsinh(y)) @ sample.importance + 1e-9
        losses[:, 1:] *= WARP_PRICE
        losses *= TAIL_PRICE ** np.arange(len(losses))[:, None]
        tail, warp = divmod(int(losses.argmin()), losses.shape[1])
        self.n_terms, self.warp, self.errors = sample.tails[tail], warp, left_out[tail, warp] - y
        self._weights, self._values = weights[tail, warp], centred[warp]
        self._trace, used = diagonals[tail].sum(), slice(self.n_terms)
        self._coefficients = moments[warp, used] @ system.inverse_tail_cholesky[used, used]
        rest = self._values - sample.terms[:, used] @ self._coefficients
        self.is_polynomial = bool(np.abs(rest).max() <= EXACT * np.abs(self._values).max())

    def surface(self) -> Surface:
        system, warps, warp = self._system, self._warps, self.warp
        stretch, n = system.stretch, len(system.stretch)
        coefficients = np.zeros(max(self.n_terms, 2 * n + 1))
        coefficients[: self.n_terms] = self._coefficients
        squares = np.full(n, coefficients[n + 1] / n)
        squares[1:] += coefficients[n + 2 : 2 * n + 1]
        products = None
        if self.n_terms > 2 * n + 1:
            products = np.zeros((n, n))
            products[_pairs(n)] = coefficients[2 * n + 1 :]
            products /= stretch * stretch[:, None]
        weights = None if self.is_polynomial else -self._weights
        shifted = 0.0 if weights is None else system.constant_shift * self._weights.sum()
        return Surface(
            system.centres,
            weights,
            origin=self._sample.origin,
            stretch=stretch / self._sample.size,
            shift=math.exp(self._shape[SHIFT]),
            constant=coefficients[0] + self._means[warp] + shifted,
            linear=coefficients[1 : n + 1] / stretch,
            squares=squares / stretch**2,
            products=products,
            reach=(warps.lowest[warp], warps.highest[warp]),
            centre=warps.centres[warp],
            scale=warps.scales[warp],
            bent=warp > 0,
        )

    def slopes(self) -> Floats:
        """Of minus the restricted log likelihood, in each entry of the shape.

        For the smoothing it is log(positive part / negative part) instead, which has the same sign
        and does not vanish with the smoothing.
        """
        system, weights = self._system, self._weights
        energy, slopes = weights @ self._values, np.zeros(len(self._shape))
        if self.is_polynomial or not energy > 0:
            return slopes
        precision, basis = (len(weights) - self.n_terms) / energy, system.basis[: self.n_terms]
        misfit = basis.T @ basis
        misfit -= system.inverse_cholesky.T @ system.inverse_cholesky
        misfit += np.outer(precision * weights, weights)
        misfit /= system.multiquadrics
        sums, z = misfit.sum(axis=1), self._sample.points * system.stretch
        slopes[SHIFT] = 0.25 * math.exp(self._shape[SHIFT]) * sums.sum()
        slopes[SMOOTHING] = np.log(self._trace / (precision * (weights @ weights)))
        slopes[STRETCH:] = sums @ (z * z) - np.einsum("ij,ij->j", z, misfit @ z)
        return slopes

    def likelier_shape(self) -> Floats:
        """One step down the slopes. The next round goes on from there, on its own designs."""
        shape, slopes = self._shape.copy(), self.slopes()
        if not np.isfinite(slopes).all():
            return shape
        slopes[STRETCH:] += EVEN_STRETCH * (shape[STRETCH:] - shape[STRETCH:].mean())
        steps = slopes / (np.abs(slopes) + HALF_STEP_SLOPE)
        shape[STRETCH:] -= STRETCH_STEP * steps[STRETCH:]
        shape[SHIFT] -= SHIFT_STEP * steps[SHIFT]
        shape[SMOOTHING] -= min(
            max(SMOOTHING_RATE * slopes[SMOOTHING], -SMOOTHING_STEP), SMOOTHING_STEP
        )
        size = 0.5 * math.log(np.exp(2 * shape[STRETCH:]).mean())  # the shift stands in for it
        shape[STRETCH:] -= size
        shape[SHIFT] -= 2 * size
        return bounded(shape)


class _System(NamedTuple):
    """With the kernel matrix K and a tail's terms P, the weights for y are H y, where
    H = K^-1 - K^-1 P (P' K^-1 P)^-1 P' K^-1 = K^-1 - basis' basis.

    The inverse Cholesky factors are those of K and of P' K^-1 P. A shorter tail takes the first
    rows of `basis`.
    """

    stretch: Floats
    centres: Points
    multiquadrics: Floats
    constant_shift: float  # added to K, which makes it positive definite and leaves H as it is
    inverse_cholesky: Floats
    inverse_tail_cholesky: Floats
    basis: Floats

    @classmethod
    def of(cls, sample: Sample, shape: Floats) -> _System:
        count, n = sample.points.shape
        stretch = np.exp(shape[STRETCH:]) / math.sqrt(n)
        z = sample.points * stretch
        centres = Points(z)
        multiquadrics = cdist(z, z, "sqeuclidean")
        multiquadrics += math.exp(shape[SHIFT])
        np.sqrt(multiquadrics, out=multiquadrics)
        constant_shift = 3 * float(multiquadrics.max())
        kernel = constant_shift - multiquadrics
        kernel.flat[:: count + 1] += math.exp(shape[SMOOTHING])
        inverse_cholesky = _inverse_factor(kernel)
        terms = inverse_cholesky @ sample.terms
        gram = terms.T @ terms
        # Terms may repeat each other: a bit is its own square, and shares have a constant sum.
        gram.flat[:: len(gram) + 1] = gram.diagonal() * (1 + 1e-12) + 1e-9
        inverse_tail_cholesky = _inverse_factor(gram)
        return cls(
            stretch,
            centres,
            multiquadrics,
            constant_shift,
            inverse_cholesky,
            inverse_tail_cholesky,
            (inverse_tail_cholesky @ terms.T) @ inverse_cholesky,
        )
