"""SciPy's constraint objects, as values that are at most zero, or zero."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from .variables import Variables


class Constraints:
    def __init__(self, constraints: Any, variables: Variables) -> None:
        self._variables, n_var = variables, variables.count
        if not isinstance(constraints, list | tuple):
            constraints = [] if constraints is None else [constraints]
        self._takes_design = [hasattr(one, "fun") for one in constraints]
        self._parts = [_read(one, f"constraints[{i}]", n_var) for i, one in enumerate(constraints)]

    def __len__(self) -> int:
        return len(self._parts)

    def evaluate(self, x: Floats) -> list[Any]:
        """Runs the user's functions, each on its own copy of the design for this row."""
        numbers = self._variables.public(x[None])[0]
        return [
            np.array(function(self._variables.decode(x) if takes_design else numbers))
            for (function, _, _), takes_design in zip(self._parts, self._takes_design, strict=True)
        ]

    def split(self, outputs: list[Any]) -> tuple[Floats, Floats]:
        """What `evaluate` gave, as inequalities and equalities."""
        inequalities, equalities = [], []
        for i, (output, (_, low, high)) in enumerate(zip(outputs, self._parts, strict=True)):
            values = checks.floats(f"the value of constraints[{i}]", output).ravel()
            if len(low) not in (1, len(values)):
                raise ValueError(
                    f"constraints[{i}] must return one value for each of its {len(low)} limits, "
                    f"got {len(values)}"
                )
            if len(low) != len(values):
                low, high = low.repeat(len(values)), high.repeat(len(values))
            equal = low == high
            lower, upper = ~equal & (low > -np.inf), ~equal & (high < np.inf)
            inequalities += [low[lower] - values[lower], values[upper] - high[upper]]
            equalities.append(values[equal] - low[equal])
        return np.concatenate(inequalities), np.concatenate(equalities)


def _read(constraint: Any, name: str, n_var: int) -> tuple[Callable[..., Any], Floats, Floats]:
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise TypeError(
            f"{name} must be a LinearConstraint or NonlinearConstraint of scipy.optimize, got "
            f"{checks.shown(constraint)}; or let fun return the constraints, and set n_ineq, n_eq"
        )
    low, high = np.broadcast_arrays(
        checks.floats(f"{name}.lb", constraint.lb).ravel(),
        checks.floats(f"{name}.ub", constraint.ub).ravel(),
    )
    if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
        raise ValueError(f"{name} must have lb <= ub and be satisfiable, got {low} and {high}")
    if hasattr(constraint, "fun"):
        return checks.function(f"{name}.fun", constraint.fun), low, high
    if not hasattr(constraint, "A"):  # scipy.optimize.Bounds
        return np.asarray, low, high
    if constraint.A.shape[1] != n_var:
        raise ValueError(
            f"{name}.A must have a column for each of the {n_var} variables, "
            f"got shape {constraint.A.shape}"
        )
    return constraint.A.dot, low, high
