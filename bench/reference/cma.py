"""CMA-ES: the CMA paper's appendices B and C. NumPy does the matrix algebra."""

import math
import random
from collections.abc import Sequence

import numpy as np


class Model:
    def __init__(self, subproblem: int, mean: Sequence[float], sigma: float = 0.5) -> None:
        n = len(mean)
        self.subproblem, self.mean, self.sigma = subproblem, np.array(mean), sigma
        self.generation = 0
        self.covariance, self.path, self.sigma_path = np.eye(n), np.zeros(n), np.zeros(n)
        self.size = 4 + int(3 * math.log(n))

    def sample(self, rng: random.Random) -> list[list[float]]:
        """Eq. 13."""
        variances, axes = np.linalg.eigh(self.covariance)
        normal = np.array([[rng.gauss(0, 1) for _ in self.mean] for _ in range(self.size)])
        return (self.mean + self.sigma * (normal * np.sqrt(variances)) @ axes.T).tolist()

    def shortened(self, x: Sequence[float], whitening: np.ndarray) -> np.ndarray:
        """For `cma_shorten`: the incumbent, moved in until it is no further than a long sample."""
        n, step = len(self.mean), np.array(x) - self.mean
        length, longest = np.linalg.norm(whitening @ step) / self.sigma, n**0.5 + 2 * n / (n + 2)
        return self.mean + step * longest / max(length, longest)

    def update(self, ranked: list[Sequence[float]], whitening: np.ndarray | None = None) -> None:
        """Eqs. 14 to 16, for the samples and the incumbent, best first."""
        n, parents = len(self.mean), self.size // 2
        w = np.array([math.log((self.size + 1) / 2) - math.log(i + 1) for i in range(parents)])
        w /= w.sum()
        mass = 1 / (w @ w)
        c_sigma = (mass + 2) / (n + mass + 5)
        d_sigma = 1 + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1) + c_sigma
        c_c = (4 + mass / n) / (n + 4 + 2 * mass / n)
        c_1 = 2 / ((n + 1.3) ** 2 + mass)
        c_mu = min(1 - c_1, 2 * (mass - 2 + 1 / mass) / ((n + 2) ** 2 + mass))
        expected = math.sqrt(2) * math.gamma((n + 1) / 2) / math.gamma(n / 2)
        if whitening is None:
            variances, axes = np.linalg.eigh(self.covariance)
            whitening = axes / np.sqrt(variances) @ axes.T

        y = (np.array(ranked[:parents]) - self.mean) / self.sigma
        self.mean = self.mean + self.sigma * w @ y
        self.generation += 1
        self.sigma_path *= 1 - c_sigma
        self.sigma_path += math.sqrt(c_sigma * (2 - c_sigma) * mass) * whitening @ (w @ y)
        length = np.linalg.norm(self.sigma_path)
        young = math.sqrt(1 - (1 - c_sigma) ** (2 * self.generation))
        h = float(length / young < (1.4 + 2 / (n + 1)) * expected)
        self.path = (1 - c_c) * self.path + h * math.sqrt(c_c * (2 - c_c) * mass) * w @ y
        self.sigma *= math.exp(min(c_sigma / d_sigma * (length / expected - 1), 100))
        self.covariance = (
            (1 - c_1 - c_mu) * self.covariance
            + c_1 * (np.outer(self.path, self.path) + (1 - h) * c_c * (2 - c_c) * self.covariance)
            + c_mu * (y.T * w) @ y
        )

    def must_restart(self) -> bool:
        variances, axes = np.linalg.eigh(self.covariance)
        if not 0 < variances[-1] < 1e14 * variances[0]:
            return True
        j, steps = (
            self.generation % len(self.mean),
            self.sigma * np.sqrt(self.covariance.diagonal()),
        )
        along_axis = 0.1 * self.sigma * math.sqrt(variances[j]) * axes[:, j]
        return bool(
            (self.mean + 0.2 * steps == self.mean).any()
            or (self.mean + along_axis == self.mean).all()
            or not 1e-15 < steps.max() < 1e4
        )
