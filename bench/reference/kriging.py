"""The Gaussian process and the expected gain by their definitions, with dense linear algebra."""

import itertools

import numpy as np
from scipy.stats import norm

TERMS = ("smooth", "rough", "effects", "linear", "squares", "products", "bowl", "nugget")
CONSTANT_VARIANCE = 4.0


class Process:
    """The first `n_numbers` coordinates are numbers, and the others categories.

    `hyperparameters` are the logarithms of the terms' variances, then of the relevances. Each value
    is the mean of that many `counts`.
    """

    def __init__(
        self, points: np.ndarray, n_numbers: int, counts: np.ndarray, hyperparameters: np.ndarray
    ) -> None:
        self.points, self.n_numbers = points, n_numbers
        self.variances = dict(zip(TERMS, np.exp(hyperparameters), strict=False))
        self.relevances = np.exp(hyperparameters[len(TERMS) :])
        self.origin = points[:, :n_numbers].mean(axis=0)
        self.matrix = self.covariances(points, points) + np.diag(self.variances["nugget"] / counts)

    def _numbers(self, points: np.ndarray) -> np.ndarray:
        return points[:, : self.n_numbers] - self.origin

    def _bowl(self, points: np.ndarray) -> np.ndarray:
        own, known = ((self._numbers(p) ** 2).sum(axis=1) for p in (points, self.points))
        return own - known.mean()

    def covariances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        n, a, b = self.n_numbers, self._numbers(first), self._numbers(second)
        of_numbers, of_categories = self.relevances[:n], self.relevances[n:]
        differ = first[:, None, n:] != second[:, n:]
        t = np.sqrt(5 * ((a[:, None] - b) ** 2 @ of_numbers + differ @ of_categories))
        linear = (a * of_numbers) @ b.T
        terms = {
            "smooth": (1 + t + t**2 / 3) * np.exp(-t),
            "rough": np.exp(-t),
            "effects": ~differ @ of_categories,
            "linear": linear,
            "squares": (a**2 * of_numbers) @ (b**2).T,
            "products": linear**2,
            "bowl": np.outer(self._bowl(first), self._bowl(second)),
        }
        return CONSTANT_VARIANCE + sum(self.variances[name] * term for name, term in terms.items())

    def posterior(self, values: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means of the true values there, and their covariances."""
        across = self.covariances(points, self.points)
        weights = np.linalg.solve(self.matrix, across.T).T
        return weights @ values, self.covariances(points, points) - weights @ across.T

    def loss(self, values: np.ndarray) -> float:
        """Minus twice the log likelihood, less a constant."""
        return values @ np.linalg.solve(self.matrix, values) + np.linalg.slogdet(self.matrix)[1]


def expected_gain(
    front: np.ndarray, reference: np.ndarray, means: np.ndarray, deviations: np.ndarray
) -> float:
    """The integral, over all that the front leaves undominated, of the chance to dominate it.

    The members' values cut each objective into intervals, and so the space into cells.
    """
    front = front[(front < reference).all(axis=1)]
    edges = [np.unique(np.r_[column, end]) for column, end in zip(front.T, reference, strict=True)]
    intervals = []
    for ends, mean, deviation in zip(edges, means, deviations, strict=True):
        z = (ends - mean) / deviation
        integrals = np.diff(deviation * (norm.pdf(z) + z * norm.cdf(z)), prepend=0)
        intervals.append(list(zip([-np.inf, *ends[:-1]], integrals, strict=True)))
    total = 0.0
    for cell in itertools.product(*intervals):
        corner, integrals = np.transpose(cell)
        if not (front <= corner).all(axis=1).any():
            total += integrals.prod()
    return total
