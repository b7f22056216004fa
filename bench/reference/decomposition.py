"""Scalarising, replacement and resource allocation."""

import math
import random
from collections.abc import Callable, Iterable, Sequence

Vector = Sequence[float]


def scalarize(
    kind: str, f: Vector, weight: Vector, ideal: Vector, least: float, augmentation: float = 0.0
) -> float:
    """FRRMAB paper, eq. 9; DYTS paper, eq. 2; the weighted sum; and PBI with theta = 5."""
    weight = [w if w > 0 else least for w in weight]
    offsets = [max(value - best, 0.0) for value, best in zip(f, ideal, strict=True)]
    if augmentation:
        offsets = [d + augmentation * plain_sum(offsets) for d in offsets]
    if kind == "tchebycheff-divide":
        weight = [1 / w for w in weight]
    elif kind == "pbi":
        length = math.sqrt(plain_sum(w * w for w in weight))
        weight = [w / length for w in weight]
    terms = [w * d for w, d in zip(weight, offsets, strict=True)]
    if kind.startswith("tchebycheff"):
        return max(terms)
    along = plain_sum(terms)
    if kind == "weighted-sum":
        return along
    aside = [d - along * w for w, d in zip(weight, offsets, strict=True)]
    return along + 5 * math.sqrt(plain_sum(d * d for d in aside))


def plain_sum(values: Iterable[float]) -> float:
    """Left to right. From Python 3.12 on, `sum` corrects its rounding."""
    total = 0.0
    for value in values:
        total += value
    return total


def improvement_rate(before: float, after: float) -> float:
    """FRRMAB paper, eq. 12."""
    return (before - after) / before if before > 0 else 0.0


def limited_replacement(
    pool: Sequence[int], gain: Callable[[int], float], limit: int, rng: random.Random
) -> dict[int, float]:
    """FRRMAB paper, algorithm 3, lines 19 to 29, with c counting replacements."""
    replaced = {}
    for j in rng.sample(pool, len(pool)):
        if len(replaced) == limit:
            break
        if (rate := gain(j)) > 0:
            replaced[j] = rate
    return replaced


def best_gain_replacement(pool: Sequence[int], gain: Callable[[int], float]) -> dict[int, float]:
    """IRA paper, section III-B.3."""
    best = max(pool, key=gain)
    return {best: gain(best)} if gain(best) > 0 else {}


def utility(old: float, gain: float) -> float:
    """FRRMAB paper, eq. 10."""
    return 1.0 if gain > 0.001 else old * (0.95 + 0.05 * gain / 0.001)


def tournaments(utilities: Vector, corners: list[int], size: int, rng: random.Random) -> list[int]:
    """FRRMAB paper, algorithm 3, line 7."""
    chosen, others = list(corners), [i for i in range(len(utilities)) if i not in corners]
    while len(chosen) < size:
        chosen.append(max(rng.choices(others, k=10), key=utilities.__getitem__))
        others.remove(chosen[-1])
    return chosen


def perpendicular_distance(point: Vector, weight: Vector) -> float:
    """IRA paper, eq. 6."""
    along = sum(p * w for p, w in zip(point, weight, strict=True)) / sum(w * w for w in weight)
    return math.dist(point, [along * w for w in weight])


def densities(objectives: list[Vector], weights: list[Vector]) -> list[int]:
    """IRA paper, algorithm 1, lines 1 to 9."""
    ranges = [(min(column), max(column)) for column in zip(*objectives, strict=True)]
    counts = [0] * len(weights)
    for f in objectives:
        point = [(v - low) / (high - low or 1) for v, (low, high) in zip(f, ranges, strict=True)]
        distances = [perpendicular_distance(point, weight) for weight in weights]
        counts[distances.index(min(distances))] += 1
    return counts


def probabilities(gains: Vector, density: Sequence[int], beta: float) -> list[float]:
    """IRA paper, eq. 8; with beta = 1, GRA's eq. 5."""
    return [
        beta * ((gain + 1e-50) / (max(gains) + 1e-50)) + (1 - beta) * (1 - count / max(density))
        for gain, count in zip(gains, density, strict=True)
    ]


def stable_matching(values: list[Vector], distances: list[Vector]) -> list[int]:
    """STM's deferred acceptance. Both tables have a row for each subproblem."""
    untried = [sorted(range(len(row)), key=row.__getitem__, reverse=True) for row in values]
    partner: dict[int, int] = {}
    free = list(range(len(values)))
    while free:
        j = free.pop()
        i = untried[j].pop()
        if i in partner and distances[partner[i]][i] <= distances[j][i]:
            free.append(j)
        else:
            free += [partner[i]] if i in partner else []
            partner[i] = j
    return sorted(partner, key=partner.__getitem__)
