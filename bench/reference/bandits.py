"""The sliding window, credit assignment and operator selection."""

import math
import random
import statistics
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from .decomposition import plain_sum


class Entry(NamedTuple):
    """FRRMAB paper, figure 1, with the LSIAS paper's layers (figure 3)."""

    operator: int
    reward: float
    ring: int | None = None
    scale: float = 0.5


def new_window(size: int) -> deque[Entry]:
    return deque(maxlen=size)


def rewards_by_operator(window: Sequence[Entry], count: int) -> list[list[float]]:
    rewards: list[list[float]] = [[] for _ in range(count)]
    for entry in window:
        rewards[entry.operator].append(entry.reward)
    return rewards


def rewards_by_ring(window: Sequence[Entry], operator: int, count: int) -> list[list[float]]:
    own = [entry for entry in window if entry.operator == operator]
    return [[entry.reward for entry in own if entry.ring == ring] for ring in range(count)]


def normalized(values: list[float]) -> list[float]:
    total = plain_sum(values)
    return [value / total if total else 0.0 for value in values]


def rank_decay_credit(rewards: list[list[float]], decay: float) -> list[float]:
    """FRRMAB paper, algorithm 1."""
    sums = [math.fsum(own) for own in rewards]
    ranking = sorted(range(len(sums)), key=lambda i: -sums[i])
    return normalized([decay ** ranking.index(i) * total for i, total in enumerate(sums)])


def sum_of_ranks_credit(window: deque[Entry], count: int, decay: float) -> list[float]:
    """SRMAB, as the FRRMAB paper's section II-B describes it."""
    credit = [0.0] * count
    ranked = sorted((entry for entry in window if entry.reward > 0), key=lambda e: -e.reward)
    for rank, entry in enumerate(ranked):
        credit[entry.operator] += decay**rank * (window.maxlen - rank - 1)
    return normalized(credit)


def trimmed_credit(rewards: list[list[float]]) -> list[float]:
    """LSIAS paper, eq. 11."""
    sums = []
    for own in rewards:
        cut = int(0.05 * len(own))
        sums.append(plain_sum(sorted(own, reverse=True)[cut : len(own) - cut]))
    return normalized(sums)


def adaptive_exploration(rewards: list[list[float]], window_size: int) -> float:
    """LSIAS paper, eq. 13."""
    gap = max(map(len, rewards)) - min(map(len, rewards))
    return 3 / (1 + math.exp(-15 * (gap / window_size - 0.25))) + 2


def upper_confidence_choice(
    credit: list[float], rewards: list[list[float]], c: float, kind: str = "ucb"
) -> int:
    """FRRMAB paper, algorithm 2, line 4; and the UCB-Tuned and UCB-V bounds."""

    def bonus(own: list[float]) -> float:
        if not own:
            return math.inf
        ratio = math.log(sum(map(len, rewards))) / len(own)
        if kind == "ucb-tuned":
            return c * math.sqrt(
                ratio * min(0.25, statistics.pvariance(own) + math.sqrt(2 * ratio))
            )
        if kind == "ucb-v":
            return c * math.sqrt(2 * ratio * statistics.pvariance(own)) + 3 * ratio
        return c * math.sqrt(2 * ratio)

    return max(range(len(credit)), key=lambda i: credit[i] + bonus(rewards[i]))


def matched_probabilities(quality: list[float], least: float) -> list[float]:
    """FRRMAB paper, eq. 3."""
    return [least + (1 - len(quality) * least) * q / sum(quality) for q in quality]


def pursued_probabilities(old: list[float], quality: list[float], least: float) -> list[float]:
    """FRRMAB paper, eq. 4, with beta = 0.8."""
    best, most = quality.index(max(quality)), 1 - (len(old) - 1) * least
    return [p + 0.8 * ((most if i == best else least) - p) for i, p in enumerate(old)]


def thompson_update(alpha: float, beta: float, success: bool, c: float) -> tuple[float, float]:
    """DYTS paper, algorithm 1."""
    fade = 1 if alpha + beta < c else c / (c + 1)
    return (alpha + success) * fade, (beta + (not success)) * fade


def thompson_choice(shapes: Sequence[tuple[float, float]], rng: random.Random) -> int:
    """DYTS paper, algorithm 2."""
    samples = [rng.betavariate(alpha, beta) for alpha, beta in shapes]
    return samples.index(max(samples))


def next_centre(centre: float, window: Sequence[Entry], operator: int, keep: float) -> float:
    """LSIAS paper, eqs. 16 and 17."""
    good = [entry.scale for entry in window if entry.operator == operator and entry.reward > 0]
    if not good:
        return centre
    return keep * centre + (1 - keep) * statistics.fmean(f**1.5 for f in good) ** (1 / 1.5)


def cauchy_scale(centre: float, rng: random.Random) -> float:
    """LSIAS paper, eq. 15."""
    while not 0 < (scale := centre + 0.1 * math.tan(math.pi * (rng.random() - 0.5))) <= 1:
        pass
    return scale
