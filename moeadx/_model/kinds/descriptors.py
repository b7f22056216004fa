"""Numbers that describe a choice's options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .base import LARGEST_BOUND

MOST_NUMBERS = 10**7  # in a table
MOST_COORDINATES = 24  # more descriptors give way to their principal components
LEAF = 4  # options that a tree need not tell apart


def _by_option(given: Any, options: Sequence[Any]) -> Any:
    if hasattr(given, "columns") and hasattr(given, "index"):
        if not given.index.is_unique:
            twice = given.index[given.index.duplicated()][0]
            raise ValueError(f"descriptors must have one row for each option, got {twice!r} twice")
        given = dict(zip(given.index, given.to_numpy().tolist(), strict=True))
    if not isinstance(given, Mapping):
        return given
    try:
        return [given[option] for option in options]
    except KeyError as error:
        raise ValueError(
            f"descriptors must describe each option, got nothing for {error}"
        ) from None
    except TypeError:
        raise TypeError("descriptors must be a list of rows where options cannot be keys") from None


def read(given: Any, options: Sequence[Any]) -> Floats:
    """A row for each option."""
    rows = _by_option(given, options)
    if not isinstance(rows, list | tuple | np.ndarray) or len(rows) != len(options):
        raise TypeError(
            "descriptors must be a dict of lists by option, a data frame indexed by option, or a "
            f"row for each of the {len(options):,} options; got {checks.shown(given)}"
        )
    try:
        table = checks.floats("descriptors", rows).reshape(len(options), -1)
        if 0 < table.size <= MOST_NUMBERS and (abs(table) <= LARGEST_BOUND).all():
            return table.copy()
    except (TypeError, ValueError):
        pass
    for option, row in zip(options, rows, strict=True):
        numbers = checks.floats(f"descriptors[{option!r}]", row)
        if not 0 < numbers.size == np.size(rows[0]) or not (abs(numbers) <= LARGEST_BOUND).all():
            raise ValueError(
                f"descriptors[{option!r}] must be {max(np.size(rows[0]), 1)} finite numbers, as "
                f"many as the first option has; got {checks.shown(row)}"
            )
    raise ValueError(
        f"descriptors must hold at most {MOST_NUMBERS:,} numbers, got {checks.shown(given)}"
    )


def points(table: Floats) -> Floats | None:
    """Coordinates from 0 to 1. None if nothing tells the options apart."""
    table = table[:, np.ptp(table, axis=0) > 0]
    table = (table - table.min(axis=0)) / np.ptp(table, axis=0)
    if table.shape[1] > MOST_COORDINATES:
        left, sizes, _ = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
        table = (left * sizes)[:, :MOST_COORDINATES][:, sizes[:MOST_COORDINATES] > 1e-9 * sizes[0]]
        # Rounded, since the last bits depend on the number of BLAS threads.
        table = np.round((table - table.min(axis=0)) / np.ptp(table[:, 0]), 6)
    return np.ascontiguousarray(table) if table.shape[1] else None


def neighborly_order(points: Floats) -> NDArray[np.intp]:
    """The options as the leaves of a k-d tree hold them, so that near ones stand together."""
    if points.shape[1] == 1:
        return np.argsort(points[:, 0], kind="stable")
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points, LEAF).indices)
