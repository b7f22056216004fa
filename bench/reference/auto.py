"""Parts that no paper has: two operators, gain selection and CMA-ES's share of the budget."""

import math
import random

from .variation import Bounds, Vector


def gaussian_step(x: Vector, bounds: Bounds, rng: random.Random) -> list[float]:
    child, j = list(x), rng.randrange(len(x))
    low, high = bounds[j]
    child[j] += rng.gauss(0, 0.3 * math.exp(-16 * rng.random() ** 2) * (high - low))
    return child


def reset(x: Vector, bounds: Bounds, rng: random.Random) -> list[float]:
    child, j = list(x), rng.randrange(len(x))
    child[j] = rng.uniform(*bounds[j])
    return child


def mean_gain(old: float, reward: float, rate: float) -> float:
    """The running mean of the rewards' square roots."""
    return (1 - rate) * old + rate * math.sqrt(reward)


def cma_share(own_gain: float, other_gain: float, least: float) -> float:
    """Half of the designs for equal gains, and less with the square of a shortfall."""
    return max(min(2 * (own_gain / (own_gain + other_gain)) ** 2, 0.5), least)
