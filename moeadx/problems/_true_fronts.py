"""The Pareto fronts of the test problems, from their definitions."""

from collections.abc import Callable

import numpy as np

from moeadx._common import simplex
from moeadx._core import Floats

Curve = Callable[[Floats], Floats]

ZDT6_START = 0.28077531881537  # the least value of its first objective
MOST_SPACED = 5000

# The second objective as a function of the first, where it is not 1 - sqrt(f1).
CURVES: dict[str, Curve] = {
    **dict.fromkeys(["ZDT2", "ZDT6", "UF4", "LZ09-F9", "MOP2"], lambda t: 1 - t**2),
    **dict.fromkeys(["UF5", "UF6", "UF7"], lambda t: 1 - t),
    "ZDT3": lambda t: 1 - np.sqrt(t) - t * np.sin(10 * np.pi * t),
    "BT5": lambda t: (1 - t) * (1 - t * np.sin(8.5 * np.pi * t)),
    "MOP4": lambda t: 1 - np.sqrt(t) * np.cos(2 * np.pi * t) ** 2,
}
SPHERES = ("DTLZ2", "DTLZ3", "DTLZ4", "UF8", "UF10", "LZ09-F6", "BT9", "MOP3", "MOP7")


def record_lows(curve: Curve, at: Floats) -> Floats:
    """Maps [0, 1] evenly onto the places where a curve is lower than ever before."""
    t = np.linspace(0, 1, max(2**17, 8 * len(at)) + 1)
    values = curve(t)
    lows = t[np.concatenate([[True], values[1:] < np.minimum.accumulate(values)[:-1]])]
    return np.asarray(lows[np.rint(at * (len(lows) - 1)).astype(int)])


def products(down: Floats, across: Floats) -> Floats:
    """The shape of DTLZ and WFG fronts: objective m - i is across[i] times the downs before it."""
    ones = np.ones((len(down), 1))
    return np.asarray(
        (np.hstack([ones, down.cumprod(axis=1)]) * np.hstack([across, ones]))[:, ::-1]
    )


def cube(n: int, dimensions: int) -> Floats:
    """Evenly spread points in the unit cube, from one corner to the opposite one."""
    if dimensions == 1:
        return np.linspace(0, 1, n)[:, None]
    from scipy.stats import qmc

    return np.vstack([qmc.Halton(dimensions, scramble=False).random(n - 1), np.ones(dimensions)])


def two_objectives(name: str, n: int) -> Floats:
    curve, t = CURVES.get(name, lambda t: 1 - np.sqrt(t)), np.linspace(0, 1, n)
    if name == "ZDT6":
        t = np.linspace(ZDT6_START, 1, n)
    elif name == "UF5":
        t = np.unique(np.rint(20 * t)) / 20
    elif name == "UF6":
        t = np.linspace(0, 0.5, n - 1)
        t = np.concatenate([[0], np.where(t <= 0.25, t + 0.25, t + 0.5)])
    elif name in ("ZDT3", "BT5", "MOP4"):
        t = record_lows(curve, t)
    return np.column_stack([t, curve(t)])


def dtlz7(n_obj: int, n: int) -> Floats:
    def dip(t: Floats) -> Floats:
        return np.asarray(-t * (1 + np.sin(3 * np.pi * t)))

    x = record_lows(dip, cube(n, n_obj - 1))
    return np.column_stack([x, 2 * n_obj + dip(x).sum(axis=1)])


def uf9(n: int) -> Floats:
    """Two triangles: the plane f1 + f2 + f3 = 1 without the middle half of each level."""
    points = simplex.uniform(n, 3).copy()
    base = points[:, 0] + points[:, 1]
    points[:, 0] = np.where(points[:, 0] <= points[:, 1], 0, base / 2) + points[:, 0] / 2
    points[:, 1] = base - points[:, 0]
    return points


def convex_wfg(name: str, n_obj: int, n: int) -> Floats:
    def last(t: Floats) -> Floats:
        if name == "WFG1":
            return np.asarray(1 - t + np.sin(10 * np.pi * t) / (10 * np.pi))
        return np.asarray(1 - t * np.cos(5 * np.pi * t) ** 2)

    spaced = n_obj > 2 and n <= MOST_SPACED  # equal steps in x crowd the front's edges
    x = cube(10 * n if spaced else n, n_obj - 1)
    if name == "WFG2":
        x[:, 0] = record_lows(last, x[:, 0])
    shape = products(1 - np.cos(x * np.pi / 2), 1 - np.sin(x * np.pi / 2))
    shape[:, -1] = last(x[:, 0])
    return np.vstack([shape[:1], simplex.spread_out(shape, n - 1, shape[:1])]) if spaced else shape


def true_front(name: str, n_obj: int, n: int) -> Floats:
    if name.startswith("WFG"):
        if name == "WFG3":
            x = np.column_stack([np.linspace(0, 1, n), np.full((n, n_obj - 2), 0.5)])
            shape = products(x, 1 - x)
        elif name in ("WFG1", "WFG2"):
            shape = convex_wfg(name, n_obj, n)
        else:
            shape = true_front("DTLZ2", n_obj, n)
        return np.asarray(shape * 2 * np.arange(1, n_obj + 1))
    if name in SPHERES:
        directions = simplex.uniform(n, n_obj)
        return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True))
    if name in ("DTLZ1", "MOP6"):
        return simplex.uniform(n, n_obj) * (0.5 if name == "DTLZ1" else 1.0)
    if name in ("DTLZ5", "DTLZ6"):
        angles = np.column_stack([np.linspace(0, 1, n), np.full((n, n_obj - 2), 0.5)]) * np.pi / 2
        return products(np.cos(angles), np.sin(angles))
    if name == "DTLZ7":
        return dtlz7(n_obj, n)
    return uf9(n) if name == "UF9" else two_objectives(name, n)
