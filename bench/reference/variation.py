"""Mating and the operators."""

import math
import random
from collections.abc import Sequence

Vector = Sequence[float]
Bounds = Sequence[tuple[float, float]]

MATES = {
    "de/rand/1": 2,
    "de/rand/2": 4,
    "de/current-to-rand/1": 3,
    "de/current-to-rand/2": 5,
    "de/random-base/1": 3,
    "sbx": 2,
    "uniform": 0,
    "de/pure": 2,
    "de/sparse": 2,
    "gaussian": 0,
    "reset": 0,
}


def clip(x: Vector, bounds: Bounds) -> list[float]:
    return [min(max(value, low), high) for value, (low, high) in zip(x, bounds, strict=True)]


def redraw(x: Vector, own: Vector, bounds: Bounds, rng: random.Random) -> list[float]:
    """A value beyond a bound is drawn between that bound and the incumbent's."""
    return [
        value if value == nearest else rng.uniform(nearest, incumbent)
        for value, nearest, incumbent in zip(x, clip(x, bounds), own, strict=True)
    ]


def ranked_mates(pool: Sequence[int], count: int, rng: random.Random) -> list[int]:
    """IRA paper, eq. 9: the nearer the neighbour, the likelier."""
    mates: list[int] = []
    while len(mates) < count:
        rank = rng.randrange(len(pool))
        chance = 0.05 + 0.95 * (1 - 1 / (1 + 0.05 * math.exp(-20 * (rank / len(pool) - 0.7))))
        if rng.random() <= chance and pool[rank] not in mates:
            mates.append(pool[rank])
    return mates


def mutant(operator: str, x: float, r: Vector, f: float, k: float) -> float:
    """FRRMAB paper, section IV-B.1, for one variable."""
    if operator in ("de/rand/1", "de/pure", "de/sparse"):
        return x + f * (r[0] - r[1])
    if operator == "de/rand/2":
        return x + f * (r[0] - r[1]) + f * (r[2] - r[3])
    if operator == "de/current-to-rand/1":
        return x + k * (x - r[0]) + f * (r[1] - r[2])
    if operator == "de/current-to-rand/2":
        return x + k * (x - r[0]) + f * (r[1] - r[2]) + f * (r[3] - r[4])
    return r[0] + f * (r[1] - r[2])


def differential(
    operator: str, x: Vector, mates: list[Vector], f: float, k: float, cr: float, rng: random.Random
) -> list[float]:
    """The mutant, then eq. 11's crossover for the operators that have it."""
    v = [mutant(operator, own, r, f, k) for own, *r in zip(x, *mates, strict=True)]
    if "current" in operator:
        return v
    forced = rng.randrange(len(x))
    return [v[j] if rng.random() <= cr or j == forced else x[j] for j in range(len(x))]


def simulated_binary(first: Vector, second: Vector, eta: float, rng: random.Random) -> list[float]:
    child = []
    for a, b in zip(first, second, strict=True):
        r = rng.random()
        spread = (2 * r) ** (1 / (eta + 1)) if r <= 0.5 else (2 - 2 * r) ** (-1 / (eta + 1))
        spread *= rng.choice((-1, 1))
        child.append(a if rng.random() < 0.5 else (a + b) / 2 + spread * (a - b) / 2)
    return child


def uniform_mutation(x: Vector, bounds: Bounds, rng: random.Random) -> list[float]:
    """DYTS paper, section 3.3, moving each variable with probability 1 / n, either way."""
    return [
        value + rng.uniform(-0.5, 0.5) * (high - low) if rng.random() < 1 / len(x) else value
        for value, (low, high) in zip(x, bounds, strict=True)
    ]


def polynomial_mutation(
    x: Vector, bounds: Bounds, eta: float, bounded: bool, rng: random.Random
) -> list[float]:
    """IRA paper, eqs. 11 and 12; unless `bounded`, the CMA paper's algorithm 2, step 3."""
    child = list(x)
    for j, (low, high) in enumerate(bounds):
        if rng.random() >= 1 / len(x):
            continue
        r = rng.random()
        if r < 0.5:
            room = ((high - x[j]) / (high - low)) ** (eta + 1) * bounded
            step = (2 * r + (1 - 2 * r) * room) ** (1 / (eta + 1)) - 1
        else:
            room = ((x[j] - low) / (high - low)) ** (eta + 1) * bounded
            step = 1 - (2 - 2 * r + (2 * r - 1) * room) ** (1 / (eta + 1))
        child[j] += step * (high - low)
    return clip(child, bounds)
