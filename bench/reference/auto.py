"""Parts that no paper has: two operators, gain selection and the shares of the budget."""

import math
import random
from collections.abc import Sequence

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


def root_of_lead(earlier: Sequence[Vector], f: Vector) -> float:
    """The part of a design's gain that the archive gives, in unscaled objectives."""
    lead = min(max(a - b for a, b in zip(other, f, strict=True)) for other in earlier)
    return math.sqrt(min(max(lead, 0), 0.1))


class Budget:
    """`shares` has each proposer's least share, largest share and worth."""

    def __init__(self, shares: dict[str, tuple[float, float, float]]) -> None:
        self.shares, self.outcomes = shares, 0
        self.gains = dict.fromkeys([*shares, "breeder"], 0.0)
        self.designs = dict(self.gains)
        self.divide({name: worth for name, (_, _, worth) in shares.items()}, 1.0)

    def learn(self, owner: str | None, gain: float) -> None:
        """A random design has no owner."""
        if owner is not None:
            self.gains[owner] += gain
            self.designs[owner] += 1
        self.outcomes += 1
        if self.outcomes % 8 or not self.designs["breeder"]:
            return
        rate = self.gains["breeder"] / (self.designs["breeder"] + 1)
        for recent in self.gains, self.designs:
            for name in recent:
                recent[name] *= 1 - 8 / max(self.outcomes / 10, 100)
        claims = {
            name: (worth * self.gains[name] + 2 * rate) / (self.designs[name] + 2)
            for name, (_, _, worth) in self.shares.items()
        }
        self.divide(claims, rate)

    def divide(self, claims: dict[str, float], rate: float) -> None:
        total = sum(claims.values()) + rate + 0.004
        above = {
            name: min(max(claims[name] / total, least), most) - least
            for name, (least, most, _) in self.shares.items()
        }
        room = 0.95 - sum(least for least, _, _ in self.shares.values())
        cut = room / max(sum(above.values()), room)
        self.sizes = {name: self.shares[name][0] + cut * above[name] for name in above}
