"""Calling the user's function, and reading what it returns. This runs on the workers too."""

import contextlib
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from .constraints import Constraints


class Outcome(NamedTuple):
    """The values of some designs, one a row."""

    objectives: Floats
    inequalities: Floats
    equalities: Floats
    data: list[Any] | None


class Raised(NamedTuple):
    """An exception from the user's code, on its way back from a worker."""

    error: Exception
    trace: str


# One design that failed without even showing how many values it has.
FAILED = None


def blame(error: BaseException, designs: Floats) -> None:
    with contextlib.suppress(AttributeError):
        error.design = designs  # type: ignore[attr-defined]
        error.add_note(
            f"moeadx was evaluating {checks.shown(designs)}, kept as the exception's .design. "
            "Its .partial_result holds the work so far; on_error='skip' carries on instead."
        )


@dataclass(frozen=True)
class Evaluation:
    fun: Callable[..., Any]
    args: tuple[Any, ...]
    constraints: Constraints
    n_ineq: int
    n_eq: int
    side_data: bool
    batched: bool
    skip_errors: bool

    @property
    def is_plain(self) -> bool:
        """Whether `call` returns nothing but objectives and constraints."""
        return not self.constraints and not self.side_data

    def call(self, x: Floats) -> Any:
        """All of the user's code, for one design or, when batched, for rows."""
        if not self.constraints:
            return self.fun(x, *self.args)
        extra = [self.constraints.evaluate(row) for row in np.atleast_2d(x)]
        return self.fun(x, *self.args), extra

    def __call__(self, X: Floats) -> list[Outcome | Raised | None]:
        """Evaluates rows: all at once when batched, and otherwise there is only one."""
        try:
            output = self.call(X.copy() if self.batched else X[0].copy())
        except Exception as error:
            if not self.skip_errors:
                return [Raised(error, traceback.format_exc())]
            if len(X) == 1:
                return [FAILED]
            return [outcome for row in X for outcome in self(row[None])]
        return [self.read(output, len(X))]

    def recover(self, error: Exception, x: Floats) -> Any:
        """An output to go on with, after `call` raised."""
        if self.skip_errors:
            return (np.nan, None) if self.constraints else np.nan
        blame(error, x)
        raise error

    def read(self, output: Any, count: int = 1) -> Outcome | None:
        extra = None
        if self.constraints:
            output, extra = output
        if count == 1 and isinstance(output, float) and np.isnan(output):
            return FAILED
        n_con, data = self.n_ineq + self.n_eq, None
        parts = ["objectives"] + ["constraints"] * bool(n_con) + ["data"] * self.side_data
        if len(parts) == 1:
            output = (output,)
        elif not isinstance(output, tuple | list) or len(output) != len(parts):
            raise ValueError(f"fun must return ({', '.join(parts)}), got {checks.shown(output)}")
        elif count == 1 and isinstance(output[0], float):
            if np.isnan(output[0]):
                return FAILED
            raise ValueError(
                f"fun must return ({', '.join(parts)}), with the objectives as one sequence; "
                f"got {checks.shown(output)}"
            )
        if self.side_data:
            data = side_rows("fun's side data", output[-1], count) if self.batched else [output[-1]]
        F = self._objectives(output[0], count)
        G = np.empty((count, 0))
        if n_con:
            G = constraint_rows("the constraints that fun returns", output[1], count, n_con)
        return combine(F, G, self.n_ineq, data, self.constraints, extra)

    def _objectives(self, output: Any, count: int) -> Floats:
        try:
            F = checks.floats("fun", output)
        except TypeError:
            F = np.empty(0)
        if not self.batched and np.squeeze(F).ndim == 1:
            F = F.reshape(1, -1)
        if F.ndim == 2 and len(F) == count and F.shape[1] >= 2:
            return F
        expected = "a sequence of two or more numbers, one for each objective"
        if self.batched:
            expected = f"a row of two or more objectives for each design: shape ({count}, n_obj)"
        hint = ""
        if isinstance(output, tuple) and any(hasattr(part, "__len__") for part in output):
            hint = "; to return (objectives, constraints), set n_ineq or n_eq"
            hint += ", and to join columns, use numpy.column_stack" * self.batched
        raise ValueError(f"fun must return {expected}; got {checks.shown(output)}{hint}")


def constraint_rows(name: str, value: Any, count: int, n_con: int) -> Floats:
    G = checks.floats(name, value)
    if G.shape != (count, n_con) and not (G.size == count * n_con and 1 in (count, n_con)):
        raise ValueError(
            f"{name} must be n_ineq + n_eq = {n_con} values for each design, "
            f"got shape {G.shape} for {count}"
        )
    return G.reshape(count, n_con)


def side_rows(name: str, data: Any, count: int) -> list[Any]:
    if isinstance(data, dict | str) or not hasattr(data, "__len__") or len(data) != count:
        raise ValueError(
            f"{name} must be a sequence with an item for each of the {count} designs, "
            f"got {checks.shown(data)}"
        )
    return list(data)


def combine(
    F: Floats,
    G: Floats,
    n_ineq: int,
    data: list[Any] | None,
    constraints: Constraints,
    outputs: list[list[Any]] | None,
) -> Outcome:
    """Joins the user's own constraint values with each row's `outputs` of SciPy's constraints."""
    inequalities, equalities = G[:, :n_ineq], G[:, n_ineq:]
    if outputs:
        more_inequalities, more_equalities = zip(*map(constraints.split, outputs), strict=True)
        inequalities = np.hstack([inequalities, more_inequalities])
        equalities = np.hstack([equalities, more_equalities])
    return Outcome(F, inequalities, equalities, data)


def given_outcome(
    names: tuple[str, str, str],
    values: tuple[Any, Any, Any],
    X: Floats,
    n_ineq: int,
    n_eq: int,
    side_data: bool,
    constraints: Constraints,
) -> Outcome:
    """Objectives, constraints and side data that the caller worked out for the designs X."""
    F, G, data = np.atleast_2d(checks.floats(names[0], values[0])), values[1], values[2]
    if F.ndim != 2 or len(F) != len(X) or F.shape[1] < 2:
        raise ValueError(
            f"{names[0]} must have a row of two or more objectives for each of the {len(X)} "
            f"designs, got shape {F.shape}"
        )
    if G is None and n_ineq + n_eq:
        if np.isfinite(F).all(axis=1).any():
            raise ValueError(f"{names[1]} must hold the {n_ineq + n_eq} constraints, got None")
        G = np.full((len(X), n_ineq + n_eq), np.nan)
    G = constraint_rows(names[1], np.empty((len(X), 0)) if G is None else G, len(X), n_ineq + n_eq)
    if data is not None and not side_data:
        raise ValueError(f"{names[2]} needs side_data=True")
    data = None if data is None else side_rows(names[2], data, len(X))
    outputs = [constraints.evaluate(x) for x in X] if constraints else None
    return combine(F, G, n_ineq, data, constraints, outputs)
