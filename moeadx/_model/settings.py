"""What defines a search, apart from its seed and the user's functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moeadx import algorithms
from moeadx._common import checks
from moeadx._core import Floats
from moeadx.algorithms._options import Algorithm

from .variables import Variables


class Shape(NamedTuple):
    """How many values a design has. SciPy's constraints count too."""

    n_obj: int
    n_ineq: int
    n_eq: int

    @property
    def n_con(self) -> int:
        return self.n_ineq + self.n_eq


@dataclass(frozen=True)
class Settings:
    variables: Variables
    algorithm: Algorithm
    pop_size: int | None
    horizon: int  # the budget that sizes and schedules are planned for
    n_obj: int | None
    n_ineq: int  # those that `fun` returns
    n_eq: int
    eq_tol: float
    maximize: bool | list[bool]
    side_data: bool
    costly: bool = False  # whether an evaluation is worth a model's time
    noisy: bool = False

    @classmethod
    def read(
        cls,
        bounds: Any,
        *,
        integrality: Any,
        algorithm: Any,
        pop_size: Any,
        max_evals: Any,
        n_obj: Any,
        n_ineq: Any,
        n_eq: Any,
        eq_tol: Any,
        maximize: Any,
        side_data: Any,
    ) -> Settings:
        variables = Variables(bounds, integrality)
        if pop_size is not None:
            pop_size = checks.integer("pop_size", pop_size, 2, checks.MAX_POP_SIZE)
        if max_evals is None:
            max_evals = min(max(1000 * variables.count, 10_000), 200_000)
        settings = cls(
            variables,
            algorithms.get(algorithm),
            pop_size,
            checks.integer("max_evals", max_evals, 1, checks.MAX_EVALS),
            None if n_obj is None else checks.objective_count(n_obj),
            checks.integer("n_ineq", n_ineq, 0, checks.MAX_CONSTRAINTS),
            checks.integer("n_eq", n_eq, 0, checks.MAX_CONSTRAINTS),
            checks.number("eq_tol", eq_tol, 0, 1e300),
            checks.flags("maximize", maximize, "objective").tolist(),
            checks.flag("side_data", side_data),
        )
        if settings.n_obj is not None:
            settings.signs(settings.n_obj)
        return settings

    @classmethod
    def from_record(cls, record: dict[str, Any], algorithm: Algorithm) -> Settings:
        """The inverse of `to_record`. An older release's record lacks the newer keys."""
        return cls.read(**record, algorithm=algorithm)

    def signs(self, n_obj: int) -> Floats:
        """What turns the user's objectives into minimised ones, and back."""
        if isinstance(self.maximize, list) and len(self.maximize) != n_obj:
            raise ValueError(
                f"maximize must be one bool, or one for each of the {n_obj} objectives; "
                f"got {self.maximize}"
            )
        return np.where(np.broadcast_to(self.maximize, n_obj), -1.0, 1.0)

    def to_record(self) -> dict[str, Any]:
        """The arguments of `read` but for the algorithm, as JSON values."""
        return {
            "bounds": np.column_stack([self.variables.low, self.variables.high]).tolist(),
            "integrality": self.variables.integral.tolist(),
            "pop_size": self.pop_size,
            "max_evals": self.horizon,
            "n_obj": self.n_obj,
            "n_ineq": self.n_ineq,
            "n_eq": self.n_eq,
            "eq_tol": self.eq_tol,
            "maximize": self.maximize,
            "side_data": self.side_data,
        }
