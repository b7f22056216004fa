"""Measures of a front's quality. Rows are points, and all objectives are minimised."""

from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats

__all__ = ["hypervolume", "igd", "igd_plus"]


def _points(name: str, value: Any, n_obj: int | None = None) -> Floats:
    points = checks.floats(name, value)
    if points.ndim != 2 or points.shape[1] < 1 or n_obj not in (None, points.shape[1]):
        raise ValueError(f"{name} must have shape (k, {n_obj or 'n_obj'}), got {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError(f"{name} must be finite, got {points[~np.isfinite(points)][0]}")
    return points


def _pair(F: Any, reference: Any) -> tuple[Floats, Floats]:
    F = _points("F", F)
    reference = _points("reference", reference, F.shape[1])
    if len(reference) == 0:
        raise ValueError("reference must hold at least one point, got none")
    return F, reference


def igd(F: Any, reference: Any) -> float:
    """The mean distance from each `reference` point to its nearest in F; infinite for no F."""
    from scipy.spatial import cKDTree

    F, reference = _pair(F, reference)
    return float(cKDTree(F).query(reference)[0].mean()) if len(F) else np.inf


def igd_plus(F: Any, reference: Any) -> float:
    """Like `igd`, but counting only the objectives in which a point of F is worse."""
    F, reference = _pair(F, reference)
    nearest = np.full(len(reference), np.inf)
    for point in F:
        np.minimum(nearest, np.square(np.maximum(point - reference, 0)).sum(axis=1), out=nearest)
    return float(np.sqrt(nearest).mean())


def hypervolume(F: Any, reference: Any) -> float:
    """The volume that F dominates, up to the `reference` point (n_obj,) or number."""
    moocore = require("moocore", "hypervolume", "hypervolume")
    F, point = _points("F", F), checks.floats("reference", reference)
    if point.shape not in ((), (F.shape[1],)) or not np.isfinite(point).all():
        raise ValueError(
            f"reference must be one finite number or {F.shape[1]}, got {checks.shown(reference)}"
        )
    return float(moocore.hypervolume(F, ref=np.broadcast_to(point, F.shape[1]))) if len(F) else 0.0
