"""SciPy's constraint objects, as values that are at most zero, or zero."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .kinds import Permutation
from .variables import Variables

ROUNDING = 1e-11  # of the size of its terms: a linear row that misses by less is at its limit


@dataclass(frozen=True)
class Linear:
    """low <= matrix @ X <= high"""

    name: str
    matrix: Any  # sparse, whose sums do not depend on the size of a batch, as BLAS's do
    low: Floats
    high: Floats
    may_widen: NDArray[np.bool_]  # the rows to which eq_tol applies
    sizes: Any = None  # the matrix's absolute values

    def row_name(self, row: int) -> str:
        return self.name if len(self.low) == 1 else f"row {row} of {self.name}"

    def __call__(self, X: Floats) -> Floats:
        values = (self.matrix @ X.T).T
        nearest = np.minimum(np.maximum(values, self.low), self.high)
        if (nearest == values).all():
            return np.asarray(values)
        rounding = ROUNDING * (self.sizes @ abs(X.T)).T
        return np.asarray(np.where(abs(values - nearest) <= rounding, nearest, values))


class NamedRow(NamedTuple):
    """As a `LinearConstraint` of one row, with a name for messages."""

    name: str
    A: Floats
    lb: float
    ub: float
    keep_feasible: bool = True

    def holds(self, x: Floats) -> bool:
        rounding = ROUNDING * (abs(self.A) @ abs(x))
        return bool(self.lb - rounding <= self.A @ x <= self.ub + rounding)


class _Part:
    """One of SciPy's objects."""

    def __init__(self, constraint: Any, name: str, variables: Variables) -> None:
        if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
            raise TypeError(
                f"{name} must be a LinearConstraint or NonlinearConstraint of scipy.optimize, got "
                f"{checks.shown(constraint)}; or let fun return the constraints, and set n_ineq, "
                "n_eq"
            )
        low, high = np.broadcast_arrays(
            checks.floats(f"{name}.lb", constraint.lb).ravel(),
            checks.floats(f"{name}.ub", constraint.ub).ravel(),
        )
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise ValueError(f"{name} must have lb <= ub and be satisfiable, got {low} and {high}")
        self.name, self.low, self.high = name, low.copy(), high.copy()
        self.kept = np.asarray(getattr(constraint, "keep_feasible", False), bool).ravel()
        self.function: Callable[[Any], Any]
        if hasattr(constraint, "fun"):
            self.function = checks.function(f"{name}.fun", constraint.fun)
        else:
            self.function = _linear(constraint, name, low, high, variables)
        self._sides: dict[int, tuple[NDArray[np.intp], Floats, Floats, int]] = {}

    def sides(self, count: int) -> tuple[NDArray[np.intp], Floats, Floats, int]:
        """For each column of G its value, sign and limit; and how many are inequalities."""
        if count not in self._sides:
            if len(self.low) not in (1, count):
                raise ValueError(
                    f"{self.name} must return one value for each of its {len(self.low)} limits, "
                    f"got {count}"
                )
            low, high = np.broadcast_to(self.low, count), np.broadcast_to(self.high, count)
            equal = np.flatnonzero(low == high)
            lower = np.flatnonzero((low < high) & (low > -np.inf))
            upper = np.flatnonzero((low < high) & (high < np.inf))
            signs = np.repeat([-1.0, 1.0], [len(lower), len(upper) + len(equal)])
            limits = signs * np.r_[low[lower], high[upper], low[equal]]
            self._sides[count] = np.r_[lower, upper, equal], signs, limits, len(lower) + len(upper)
        return self._sides[count]

    def split(self, outputs: Any) -> tuple[Floats, Floats]:
        """The inequalities and the equalities, with a row for each design's output."""
        if not isinstance(self.function, Linear):
            name = f"the value of {self.name}"
            outputs = checks.floats(name, [checks.floats(name, one).ravel() for one in outputs])
        which, signs, limits, n_ineq = self.sides(outputs.shape[1])
        G = signs * outputs.take(which, axis=1) - limits
        return G[:, :n_ineq], G[:, n_ineq:]

    def excess(self, outputs: Any) -> float:
        """By how much one design misses the inequalities with `keep_feasible`."""
        G, count = self.split(outputs)[0][0], outputs[0].size
        if self.kept.size not in (1, count):
            raise ValueError(
                f"{self.name}.keep_feasible must be one bool, or one for each of its {count} "
                f"values; got {self.kept.size}"
            )
        if self.kept.size > 1:
            G = G[self.kept[self.sides(count)[0][: len(G)]]]
        total = float(np.maximum(G, 0.0).sum())
        return np.inf if np.isnan(total) else total


def _linear(constraint: Any, name: str, low: Floats, high: Floats, variables: Variables) -> Linear:
    from scipy import sparse

    # A scipy.optimize.Bounds has no matrix.
    given = constraint.A if hasattr(constraint, "A") else sparse.identity(variables.count)
    matrix: Any = (
        sparse.csr_array(given, dtype=float, copy=True)
        if sparse.issparse(given)
        else np.atleast_2d(checks.floats(f"{name}.A", given))
    )
    if matrix.ndim != 2 or matrix.shape[1] != variables.count:
        raise ValueError(
            f"{name}.A must have a column for each of the {variables.count} variables, "
            f"got shape {matrix.shape}"
            + f"; they are {checks.shown(variables.columns)}"
            * variables.named
        )
    if len(low) not in (1, matrix.shape[0]):
        raise ValueError(f"{name} must have one limit or {matrix.shape[0]}, got {len(low)}")
    sizes = np.ravel(abs(matrix).sum(axis=0))
    if not np.isfinite(sizes).all():
        raise ValueError(f"{name}.A must be finite, got {checks.shown(given)}")
    for field in variables.fields:
        listed = isinstance(field.kind, Permutation)
        if (listed or field.conditions) and sizes[field.columns].any():
            raise ValueError(
                f"{name} cannot involve {field.name!r}, which is a permutation or may be absent; "
                "use allowed, or a NonlinearConstraint"
            )
    low, high = (np.broadcast_to(limit, matrix.shape[0]).copy() for limit in (low, high))
    matrix = sparse.csr_array(matrix)
    return Linear(name, matrix, low, high, low == high, abs(matrix))


class Constraints:
    def __init__(self, constraints: Any, variables: Variables) -> None:
        if not isinstance(constraints, list | tuple):
            constraints = [] if constraints is None else [constraints]
        self._variables = variables
        self._parts = [
            _Part(one, one.name if isinstance(one, NamedRow) else f"constraints[{i}]", variables)
            for i, one in enumerate(constraints)
        ]
        self.linear = [part.function for part in self._parts if isinstance(part.function, Linear)]

    def __len__(self) -> int:
        return len(self._parts)

    def _call(self, part: _Part, rows: Floats) -> Any:
        if isinstance(part.function, Linear):
            return part.function(self._variables.public(rows))
        return [np.array(part.function(self._variables.decode(row))) for row in rows]

    def evaluate(self, rows: Floats) -> list[Any]:
        """For one row or several. The user's functions each get their own copy of a design."""
        return [self._call(part, np.atleast_2d(rows)) for part in self._parts]

    def split(self, outputs: list[Any]) -> tuple[Floats, Floats]:
        """What `evaluate` gave, as inequalities and equalities with a row for each design."""
        pairs = [part.split(output) for part, output in zip(self._parts, outputs, strict=True)]
        if len(pairs) == 1:
            return pairs[0]
        inequalities, equalities = zip(*pairs, strict=True)
        return np.hstack(inequalities), np.hstack(equalities)

    def to_keep(self, linear_too: bool) -> list[Callable[[Floats], float]]:
        """For each constraint with `keep_feasible`, by how much a row misses it."""
        parts = [p for p in self._parts if linear_too or not isinstance(p.function, Linear)]
        for part in parts:
            if part.kept.all() and (part.low == part.high).any():
                checks.warn(
                    f"keep_feasible has no effect on the equalities of {part.name}: fun may get "
                    "designs that break them"
                )

        def excess(part: _Part) -> Callable[[Floats], float]:
            return lambda row: part.excess(self._call(part, row[None]))

        return [excess(part) for part in parts if part.kept.any()]
