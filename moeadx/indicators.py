"""Measures of a front's quality.

`F` is a `Result`, its `archive` or `population`, or objectives of shape (k, n_obj). A result knows
which objectives are maximised, and only its feasible designs count. For an array, `maximize` says
so: a bool, or one for each objective. References are in the signs and units of `F`.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats
from moeadx._results.designs import Designs
from moeadx._results.result import Result

__all__ = ["hypervolume", "igd", "igd_plus"]

_Points = Result | Designs | ArrayLike


def _designs(value: object) -> Designs | None:
    return (
        value._front if isinstance(value, Result) else value if isinstance(value, Designs) else None
    )


def _points(name: str, value: _Points, n_obj: int | None = None) -> Floats:
    designs = _designs(value)
    points = checks.floats(name, value) if designs is None else designs.F[designs.feasible]
    if points.ndim != 2 or points.shape[1] < 1 or n_obj not in (None, points.shape[1]):
        raise ValueError(f"{name} must have shape (k, {n_obj or 'n_obj'}), got {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError(f"{name} must be finite, got {points[~np.isfinite(points)][0]}")
    return points


def _signs(maximize: ArrayLike | None, n_obj: int, *fronts: _Points) -> Floats:
    """What turns the objectives into minimised ones."""
    stated = [d._terms.signs for d in map(_designs, fronts) if d is not None]
    if maximize is not None:
        flags = checks.flags("maximize", maximize, "objective")
        if flags.shape not in ((), (n_obj,)):
            raise ValueError(
                f"maximize must be one bool, or one for each of the {n_obj} objectives; "
                f"got {checks.shown(maximize)}"
            )
        stated.append(np.where(np.broadcast_to(flags, n_obj), -1.0, 1.0))
    if any((signs != stated[0]).any() for signs in stated):
        found = " and ".join(str((signs < 0).tolist()) for signs in stated)
        raise ValueError(f"maximize must agree with that of each result given, got {found}")
    return stated[0] if stated else np.ones(n_obj)


def _minimised(F: _Points, reference: _Points, maximize: ArrayLike | None) -> tuple[Floats, Floats]:
    points = _points("F", F)
    targets = _points("reference", reference, points.shape[1])
    if len(targets) == 0:
        raise ValueError("reference must hold at least one point, got none")
    signs = _signs(maximize, points.shape[1], F, reference)
    return points * signs, targets * signs


def igd(F: _Points, reference: _Points, *, maximize: ArrayLike | None = None) -> float:
    """The mean distance from each `reference` point to its nearest in F; infinite for no F."""
    from scipy.spatial import cKDTree

    points, targets = _minimised(F, reference, maximize)
    return float(cKDTree(points).query(targets)[0].mean()) if len(points) else np.inf


def igd_plus(F: _Points, reference: _Points, *, maximize: ArrayLike | None = None) -> float:
    """Like `igd`, but counting only the objectives in which a point of F is worse."""
    points, targets = _minimised(F, reference, maximize)
    nearest = np.full(len(targets), np.inf)
    for point in points:
        np.minimum(nearest, np.square(np.maximum(point - targets, 0)).sum(axis=1), out=nearest)
    return float(np.sqrt(nearest).mean())


def hypervolume(
    F: _Points, reference: ArrayLike | Mapping[str, float], *, maximize: ArrayLike | None = None
) -> float:
    """The volume that F dominates, up to `reference`, the worst values that count.

    That is a point (n_obj,), one number, or for a result a dict by objective.
    """
    moocore = require("moocore", "hypervolume", "hypervolume")
    points, designs = _points("F", F), _designs(F)
    n_obj = points.shape[1]
    if designs is not None and isinstance(reference, Mapping):
        reference = designs._terms.by_objective("reference", reference)
    point = checks.floats("reference", reference)
    if point.shape not in ((), (n_obj,)) or not np.isfinite(point).all():
        raise ValueError(
            f"reference must be one finite number or {n_obj}, got {checks.shown(reference)}"
        )
    signs = _signs(maximize, n_obj, F)
    return float(moocore.hypervolume(points * signs, ref=point * signs)) if len(points) else 0.0


def __dir__() -> list[str]:
    return __all__
