"""The surrogate model and its infill, by their definitions: one linear system for each fit."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

TAILS = ("constant", "linear", "round", "axial", "quadratic")


def terms(points: np.ndarray, tail: str) -> np.ndarray:
    """The polynomials of a tail, a column for each."""
    x = list(points.T)
    squares = [column**2 for column in x]
    more = {
        "constant": [],
        "linear": x,
        "round": [*x, sum(squares)],
        "axial": [*x, *squares],
        "quadratic": [*x, *squares, *(a * b for a, b in combinations(x, 2))],
    }
    return np.column_stack([np.ones(len(points)), *more[tail]])


class Model:
    """Multiquadrics, -sqrt(shift + |stretch (a - b)|^2), and a polynomial tail."""

    def __init__(self, tail: str, shift: float, smoothing: float, stretch: np.ndarray) -> None:
        self.tail, self.shift, self.smoothing, self.stretch = tail, shift, smoothing, stretch

    def kernel(self, A: np.ndarray, B: np.ndarray) -> np.ndarray:
        return -np.sqrt(self.shift + (((A[:, None] - B) * self.stretch) ** 2).sum(axis=2))

    def system(self, points: np.ndarray) -> np.ndarray:
        """Its last rows make the weights orthogonal to the tail."""
        K = self.kernel(points, points) + self.smoothing * np.eye(len(points))
        P = terms(points, self.tail)
        return np.block([[K, P], [P.T, np.zeros((P.shape[1], P.shape[1]))]])

    def solve(self, points: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        """The weights, and the tail's coefficients."""
        system = self.system(points)
        return np.split(np.linalg.solve(system, np.pad(y, (0, len(system) - len(y)))), [len(y)])

    def fit(self, points: np.ndarray, y: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        weights, coefficients = self.solve(points, y)
        return lambda X: self.kernel(X, points) @ weights + terms(X, self.tail) @ coefficients

    def left_out(self, points: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Each value, as a fit to all the others predicts it."""
        fits = (self.fit(np.delete(points, i, axis=0), np.delete(y, i)) for i in range(len(y)))
        return np.array([fit(point[None])[0] for fit, point in zip(fits, points, strict=True)])

    def unlikelihood(self, points: np.ndarray, y: np.ndarray) -> float:
        """Minus the restricted log likelihood at the best variance, but for a constant."""
        weights, coefficients = self.solve(points, y)
        misfit = (len(y) - len(coefficients)) * np.log(weights @ y)
        return 0.5 * (misfit + np.linalg.slogdet(self.system(points))[1])


def lead(front: np.ndarray, point: np.ndarray) -> float:
    """The additive epsilon by which the point is ahead of the front."""
    return min(max(member - point) for member in front)


def rooms(front: np.ndarray, point: np.ndarray) -> list[float]:
    """How much worse each objective alone may get, before a member dominates the point."""
    found = []
    for k, value in enumerate(point):
        in_the_way = [member[k] for member in front if np.delete(member <= point, k).all()]
        found.append(min([max(1.1, value + 0.1), *in_the_way]) - value)
    return found


def gain(front: np.ndarray, point: np.ndarray) -> float:
    if (ahead := lead(front, point)) <= 0:
        return ahead
    return float(np.sqrt(min(ahead, 1) * np.prod(rooms(front, point)) ** (1 / len(point))))


def infill(
    front: np.ndarray,
    candidates: np.ndarray,
    places: np.ndarray,
    known: np.ndarray,
    gap: float,
    count: int,
) -> list[int]:
    """Takes the candidate that gains most among those far enough from all known designs, believes
    its predicted objectives, and repeats."""
    chosen: list[int] = []
    while len(chosen) < count:
        taken, believed = np.vstack([known, places[chosen]]), np.vstack([front, candidates[chosen]])
        free = [i for i, at in enumerate(places) if np.linalg.norm(taken - at, axis=1).min() > gap]
        if not free:
            break
        chosen.append(max(free, key=lambda i: gain(believed, candidates[i])))
    return chosen
