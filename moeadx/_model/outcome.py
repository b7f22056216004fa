"""The values of designs, read from what `fun` returns or what the caller tells."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .constraints import Constraints
from .outputs import Outputs
from .settings import Settings

TRUTH_VALUES = (
    "a constraint is True or False. Constraints hold at or below zero, so True counts as violated; "
    "give the amount of the violation, or pass a test of the design as allowed="
)


class Outcome(NamedTuple):
    """One design a row. `objectives` has no columns if the designs did not show how many."""

    objectives: Floats
    inequalities: Floats
    equalities: Floats
    data: list[Any] | None
    doubt: str = ""  # a warning for the user, whom a worker cannot reach

    def row(self, index: int) -> Outcome:
        rows = slice(index, index + 1)
        data = None if self.data is None else self.data[rows]
        return Outcome(self.objectives[rows], self.inequalities[rows], self.equalities[rows], data)

    def take(self, rows: NDArray[np.intp]) -> Outcome:
        data = None if self.data is None else [self.data[row] for row in rows]
        return Outcome(self.objectives[rows], self.inequalities[rows], self.equalities[rows], data)

    def joined(self, constraints: Constraints, outputs: list[Any] | None) -> Outcome:
        """With the `outputs` of SciPy's constraints."""
        if not outputs:
            return self
        inequalities, equalities = constraints.split(outputs)
        return self._replace(
            inequalities=np.hstack([self.inequalities, inequalities]),
            equalities=np.hstack([self.equalities, equalities]),
        )


def from_arrays(
    outputs: Outputs, F: Floats, name: str, G: object, data: list[Any] | None
) -> Outcome:
    """`G` is called `name` in messages; None stands for values that are not known."""
    count, n_ineq, n_con = len(F), outputs.n_ineq, outputs.n_ineq + outputs.n_eq
    if G is None and not n_con:
        return Outcome(F, F[:, :0], F[:, :0], data)
    if G is None:
        if F.size and np.isfinite(F).all(axis=1).any():
            raise ValueError(f"{name} must hold the {n_con} constraints, got None")
        G = np.full((count, n_con), np.nan)
    values = checks.floats(name, G)
    if values.shape != (count, n_con) and (values.size != count * n_con or 1 not in (count, n_con)):
        raise ValueError(
            f"{name} must be n_ineq + n_eq = {n_con} values for each design, "
            f"got shape {values.shape} for {count}"
        )
    values, doubt = values.reshape(count, n_con), TRUTH_VALUES * _has_truth_values(G)
    return Outcome(F, values[:, :n_ineq], values[:, n_ineq:], data, doubt)


def _has_truth_values(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_truth_values, value))
    return isinstance(value, bool) or getattr(value, "dtype", None) == np.bool_


def from_dicts(outputs: Outputs, dicts: list[Any], source: str, may_lack: bool = False) -> Outcome:
    """None in place of a dict is a failed design."""
    failed = dict.fromkeys(outputs.measured)
    F, G, data = zip(
        *(outputs.from_dict(failed if is_blank(one) else one, source, may_lack) for one in dicts),
        strict=True,
    )
    values, n_ineq = np.array(G), outputs.n_ineq
    return Outcome(np.array(F), values[:, :n_ineq], values[:, n_ineq:], list(data))


def is_blank(value: object) -> bool:
    """Whether it stands for all of a failed design's values."""
    return value is None or (isinstance(value, float | np.floating) and not np.isfinite(value))


def dict_rows(outputs: Outputs, given: Any, count: int, source: str) -> list[Any]:
    """A dict for each design, from a list of dicts, a dict of columns or a data frame."""
    if not hasattr(given, "items"):
        return side_rows(f"with objectives=, what {source} gives for a batch", given, count)
    rows: list[dict[str, object]] = [{} for _ in range(count)]
    for name, column in given.items():
        is_column = _length(column) == count
        if not is_column and name in outputs.measured and count > 1:
            raise ValueError(
                f"the output {name!r} of {source} must have a value for each of the {count} "
                f"designs, got {checks.shown(column)}"
            )
        for row, value in zip(rows, column if is_column else [column] * count, strict=True):
            row[name] = value
    return rows


def _length(column: Any) -> int | None:
    try:
        return None if isinstance(column, Mapping | str | bytes) else len(column)
    except TypeError:
        return None


def side_rows(name: str, data: Any, count: int) -> list[Any]:
    if _length(data) != count:
        raise ValueError(
            f"{name} must be a sequence with an item for each of the {count} designs, "
            f"got {checks.shown(data)}"
        )
    return list(data)


def numbers(name: str, value: object) -> Floats:
    """As `checks.floats`, but None is NaN, and a lone None or NaN among rows is a row of them."""
    if isinstance(value, list | tuple):
        width = next((n for one in value if (n := _length(one))), None)
        blank = np.nan if width is None else [np.nan] * width
        value = [
            blank
            if one is None or (width and is_blank(one))
            else (numbers(name, one) if isinstance(one, list | tuple) else one)
            for one in value
        ]
    return checks.floats(name, value)


def given_outcome(
    names: tuple[str, str, str],
    values: tuple[Any, Any, Any],
    X: Floats,
    settings: Settings,
    constraints: Constraints,
    may_lack: bool = False,
) -> Outcome:
    """Objectives, constraints and side data that the caller worked out for the rows X."""
    F, G, data = values
    is_table = hasattr(F, "columns") and settings.outputs.named
    if is_table or any(
        isinstance(one, Mapping) for one in (F if isinstance(F, list | tuple) else [F])
    ):
        if not settings.outputs.named:
            raise TypeError(f"{names[0]} can hold dicts only with objectives=, which names them")
        if G is not None or data is not None:
            raise ValueError(f"{names[0]} holds all outputs, so leave {names[1]} and data out")
        outcome = from_dicts(
            settings.outputs, _told(settings.outputs, F, len(X), names[0]), names[0], may_lack
        )
    else:
        if data is not None and not settings.side_data:
            raise ValueError(f"{names[2]} needs side_data=True")
        data = None if data is None else side_rows(names[2], data, len(X))
        F = _told_objectives(names[0], F, len(X), settings.n_obj)
        outcome = from_arrays(settings.outputs, F, names[1], G, data)
    if outcome.doubt:
        checks.warn(outcome.doubt)
    return outcome.joined(constraints, constraints.evaluate(X))


def _told(outputs: Outputs, given: Any, count: int, name: str) -> list[Any]:
    if count == 1 and isinstance(given, Mapping) and not _length(given.get(outputs.objectives[0])):
        return [given]
    return dict_rows(outputs, given, count, name)


def _told_objectives(name: str, given: object, count: int, n_obj: int | None) -> Floats:
    F = numbers(name, [given] if given is None else given)
    if F.ndim < 2 and F.size == count:
        if not np.isfinite(F).any():
            return np.empty((count, 0))
        if count == 1 or n_obj == 1:  # else it may as well be one design's objectives
            return F.reshape(count, 1)
    shape, F = F.shape, np.atleast_2d(F)
    if F.ndim != 2 or len(F) != count or not F.size:
        raise ValueError(
            f"{name} must have a row of objectives for each of the {count} designs, got shape "
            f"{shape}" + "; for a single objective, set n_obj=1" * (F.size == count)
        )
    return F
