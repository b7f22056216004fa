"""Problems that are drawn at random, so that no part of the search was tuned on one of them.

Each family is a function from a generator to a `Case`.
"""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numba
import numpy as np
from moocore import filter_dominated
from scipy import LowLevelCallable

import moeadx
from moeadx._common.simplex import uniform

BOWL, RIDGE, VALLEY, RIPPLES, STEPS = range(5)  # the distance from the Pareto set
CONVEX, SPHERE, PIECES, INVERTED = range(4)  # the front


class Case(NamedTuple):
    arguments: dict[str, Any]  # of `minimize`
    front: np.ndarray | None  # None if only the runs together show it


@numba.njit
def _front(shape: int, t: np.ndarray, f: np.ndarray) -> None:
    rest = 1.0
    for k in range(len(t)):
        part = np.sin(t[k] * np.pi / 2) if shape == SPHERE else t[k]
        f[k] = rest * part
        rest *= np.sqrt(max(1 - part * part, 0.0)) if shape == SPHERE else 1 - part
    f[len(t)] = rest
    if shape == CONVEX:
        f[:] = f * f
    elif shape == PIECES:
        f[len(t)] += 0.15 * np.sin(5 * np.pi * t[0]) ** 2
    elif shape == INVERTED:
        f[:] = 1 - f


@cache
def _compiled() -> Any:
    @numba.cfunc("intc(intc, CPointer(double), intc, CPointer(double), voidptr)")
    def function(n: int, x_at: Any, m: int, f_at: Any, data: Any) -> int:
        x, f = numba.carray(x_at, n), numba.carray(f_at, m)
        table = numba.carray(data, (n + 7, n), np.float64)
        distance, shape, is_rotated = int(table[0, 0]), int(table[0, 1]), table[0, 2]
        centre, steepness, period, bend, phase, scale = (
            table[1], table[2], table[3], table[4], table[5], table[6]
        )  # fmt: skip
        y = x - centre
        for j in range(m - 1, n):
            if bend[j]:
                y[j] -= 0.3 * np.sin(bend[j] * x[0] + phase[j])
        g, before = 0.0, 0.0
        for j in range(m - 1, n):
            z = y[j]
            if is_rotated:
                z = 0.0
                for i in range(m - 1, n):
                    z += table[7 + j, i] * y[i]
            if distance == RIDGE:
                g += steepness[j] * abs(z)
            elif distance == VALLEY:
                g += z * z + 30 * (z - 2 * before - 4 * before * before) ** 2 * (j >= m)
            elif distance == STEPS:
                g += steepness[j] * (np.floor(abs(z) * 200) / 200) ** 2
            else:
                g += steepness[j] * z * z
            if distance == RIPPLES:
                g += 0.1 * (1 - np.cos(2 * np.pi * z / period[j]))
            before = z
        _front(int(shape), x[: m - 1], f)
        for k in range(m):
            f[k] = scale[k] * (f[k] + g)
        return 0

    return function


def continuous(
    rng: np.random.Generator,
    n: int,
    distance: int = BOWL,
    shape: int = CONVEX,
    n_obj: int = 2,
    *,
    rotated: bool = False,
    condition: float = 1.0,
    winding: float = 0.0,
    scales: float = 1.0,
    even: bool = False,
) -> Case:
    """The first n_obj - 1 variables place a design on the front, and the others lift it off."""
    table, first = np.zeros((n + 7, n)), n_obj - 1
    table[0, :3], table[1] = (distance, shape, rotated), rng.uniform(0.3, 0.7, n)
    table[2], table[3] = rng.permutation(np.geomspace(1, condition, n)), rng.uniform(0.07, 0.25, n)
    if even:
        table[3] = table[3, 0]
    table[4], table[5] = winding * rng.uniform(0.5, 1, n), rng.uniform(0, 2 * np.pi, n)
    table[6] = scales ** rng.uniform(-1, 1, n)
    table[7 + first :, first:] = np.linalg.qr(rng.normal(size=(n - first,) * 2))[0]
    fun = LowLevelCallable(_compiled().ctypes, table.ctypes.data_as(ctypes.c_void_p))
    arguments = {"fun": fun, "bounds": [(0, 1)] * n, "n_obj": n_obj}
    return Case(arguments, _true_front(shape, n_obj) * table[6, :n_obj])


@cache
def _true_front(shape: int, n_obj: int) -> np.ndarray:
    points = np.array(uniform(500 * n_obj, n_obj))
    if shape == PIECES:
        points[:, 1] += 0.15 * np.sin(5 * np.pi * points[:, 0]) ** 2
    by_shape = {
        CONVEX: points**2,
        SPHERE: points / np.linalg.norm(points, axis=1, keepdims=True),
        PIECES: points,
        INVERTED: 1 - points,
    }
    return filter_dominated(by_shape[shape])


def _batched(fun: Callable[..., Any], bounds: Any, front: Any = None, **options: Any) -> Case:
    return Case({"fun": fun, "bounds": bounds, "batched": True, **options}, front)


def curved_equality(rng: np.random.Generator, n: int = 10) -> Case:
    """Two directions to maximise on a shifted sphere: the front is a quarter circle."""
    axes, centre = np.linalg.qr(rng.normal(size=(n, 2)))[0], rng.uniform(-0.5, 0.5, n)
    angles = np.linspace(0, np.pi / 2, 500)

    def fun(X: np.ndarray) -> Any:
        return (centre - X) @ axes, np.square(X - centre).sum(axis=1) - 1

    return _batched(fun, [(-2, 2)] * n, -np.c_[np.cos(angles), np.sin(angles)], n_eq=1)


def thin_shell(rng: np.random.Generator, n: int = 12) -> Case:
    centre, slope = rng.uniform(0.3, 0.5, n - 1), rng.uniform(0, 0.2, n - 1)

    def fun(X: np.ndarray) -> Any:
        square = np.square(X[:, 1:] - centre - slope * X[:, :1]).sum(axis=1)
        return np.c_[X[:, 0] + square, 1 - X[:, 0] + square], (square - 0.2) * (square - 0.202)

    return _batched(fun, [(0, 1)] * n, np.linspace([0.2, 1.2], [1.2, 0.2], 500), n_ineq=1)


def nk_landscape(rng: np.random.Generator, k: int, n: int = 50) -> Case:
    """Each bit's part in each objective depends on k other bits too."""
    others = 1 + rng.random((2, n, n - 1)).argsort(axis=2)[..., :k]
    links = (np.arange(n)[:, None] + np.pad(others, [(0, 0), (0, 0), (1, 0)])) % n
    parts, powers = rng.random((2, n, 2 ** (k + 1))), 2 ** np.arange(k + 1)

    def fun(X: np.ndarray) -> np.ndarray:
        patterns = X.astype(int)[:, links] @ powers
        return parts[np.arange(2)[:, None], np.arange(n), patterns].mean(axis=2)

    return _batched(fun, [(0, 1)] * n, integrality=True)


def knapsack(rng: np.random.Generator, n: int = 150) -> Case:
    values, weights = rng.uniform(1, 9, (n, 2)), rng.uniform(1, 9, n)
    capacity = rng.uniform(0.3, 0.7) * weights.sum()

    def fun(X: np.ndarray) -> Any:
        return -X @ values, X @ weights - capacity

    return _batched(fun, [(0, 1)] * n, integrality=True, n_ineq=1)


def quadratic_assignment(rng: np.random.Generator, n: int = 20) -> Case:
    places, flows = rng.random((n, 2)) @ [1, 1j], rng.random((n * n, 2)) ** 3

    def fun(design: dict[str, np.ndarray]) -> np.ndarray:
        at = places[design["order"]]
        return abs(at[:, :, None] - at[:, None]).reshape(len(at), -1) @ flows

    return _batched(fun, {"order": moeadx.Permutation(n)})


def tour(rng: np.random.Generator, n: int = 30) -> Case:
    maps = rng.random((2, n, 2)) @ [1, 1j]

    def fun(design: dict[str, np.ndarray]) -> np.ndarray:
        at = maps[:, design["order"]]
        return abs(at - np.roll(at, 1, axis=2)).sum(axis=2).T

    return _batched(fun, {"order": moeadx.Permutation(n)})


Family = Callable[[np.random.Generator], Case]


def _family(
    n: int, distance: int = BOWL, shape: int = CONVEX, n_obj: int = 2, **rest: Any
) -> Family:
    return partial(continuous, n=n, distance=distance, shape=shape, n_obj=n_obj, **rest)


REALS: dict[str, list[Family]] = {
    "Shifted": [_family(30), _family(12, RIDGE, PIECES), _family(12, BOWL, SPHERE, 3)],
    "Rotated": [
        _family(15, rotated=True, condition=1e4),
        _family(10, VALLEY, SPHERE, rotated=True),
    ],
    "Rotated, not smooth": [
        _family(10, RIDGE, rotated=True, condition=30),
        _family(10, STEPS, SPHERE, rotated=True, condition=1e3),
    ],
    "Even ripples": [_family(12, RIPPLES, even=True), _family(30, RIPPLES, SPHERE, even=True)],
    "Uneven ripples": [_family(12, RIPPLES), _family(8, RIPPLES, SPHERE, rotated=True)],
    "Winding": [_family(20, winding=15), _family(10, RIDGE, SPHERE, winding=6)],
    "Odd fronts": [
        _family(10, BOWL, INVERTED, 3, scales=1e3),
        _family(10, RIDGE, PIECES, scales=1e3, winding=3),
    ],
    "Many objectives": [
        _family(14, BOWL, SPHERE, 8, scales=30),
        _family(12, RIPPLES, INVERTED, 6),
        _family(25, BOWL, SPHERE, 10),
    ],
}
OTHERS: dict[str, list[Family]] = {
    "Constraints": [curved_equality, thin_shell],
    "NK": [partial(nk_landscape, k=2), partial(nk_landscape, k=5)],
    "Knapsack": [knapsack],
    "Assignment": [quadratic_assignment],
    "Tour": [tour],
}
