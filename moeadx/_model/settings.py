"""What defines a search, apart from its seed and the user's functions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from moeadx import algorithms
from moeadx._common import checks
from moeadx._core import Floats
from moeadx.algorithms._options import Algorithm

from .outputs import Outputs, read_objectives
from .variables import Variables

COSTLY_BELOW = 10_000  # whoever states a smaller max_evals is counting evaluations
PLAN_FLAGS = ("costly", "open_ended", "by_hand")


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
    outputs: Outputs
    costly: bool = False  # whether an evaluation is worth a model's time
    noisy: bool = False
    open_ended: bool = False  # no budget was stated, so the run may end at any time
    by_hand: bool = False  # the run has a log, or is an `Optimizer` without a budget

    @classmethod
    def read(
        cls,
        bounds: object,
        *,
        integrality: object = None,
        algorithm: str | Algorithm = "auto",
        pop_size: object = None,
        max_evals: object = None,
        n_obj: object = None,
        n_ineq: object = 0,
        n_eq: object = 0,
        eq_tol: object = 1e-4,
        maximize: object = False,
        side_data: object = False,
        objectives: object = None,
        limits: object = None,
        noisy: object = False,
        by_hand: bool = False,
        compiled: bool = False,
    ) -> Settings:
        """`compiled`: `fun` is native or built in."""
        variables = Variables(bounds, integrality)
        if pop_size is not None:
            pop_size = checks.integer("pop_size", pop_size, 2, checks.MAX_POP_SIZE)
        horizon = min(max(1000 * variables.count, 10_000), 200_000)
        if max_evals is not None:
            horizon = checks.integer("max_evals", max_evals, 1, checks.MAX_EVALS)
        n_obj = None if n_obj is None else checks.objective_count(n_obj)
        n_ineq = checks.integer("n_ineq", n_ineq, 0, checks.MAX_CONSTRAINTS)
        n_eq = checks.integer("n_eq", n_eq, 0, checks.MAX_CONSTRAINTS)
        settings = cls(
            variables,
            algorithms.get(algorithm),
            pop_size,
            horizon,
            n_obj,
            n_ineq,
            n_eq,
            checks.number("eq_tol", eq_tol, 0, 1e300),
            checks.flags("maximize", maximize, "objective").tolist(),
            checks.flag("side_data", side_data),
            Outputs.unnamed(n_obj, n_ineq, n_eq),
            not compiled and (by_hand or (max_evals is not None and horizon < COSTLY_BELOW)),
            checks.flag("noisy", noisy),
            max_evals is None,
            by_hand,
        )
        if objectives is not None:
            settings = settings._with_names(read_objectives(objectives), limits)
        elif limits is not None:
            raise ValueError('limits needs objectives, such as objectives={"mass": "min"}')
        if settings.n_obj is not None:
            settings.signs(settings.n_obj)
        return settings

    def _with_names(self, maximised: dict[str, bool | None], limits: object) -> Settings:
        directions = [one for one in maximised.values() if one is not None]
        if self.n_ineq or self.n_eq:
            raise ValueError("with objectives, state constraints in limits, not by n_ineq or n_eq")
        if directions and np.any(self.maximize):
            raise ValueError("objectives says what to maximise, so leave maximize out")
        if self.n_obj not in (None, len(maximised)):
            raise ValueError(
                f"n_obj must be left out or be {len(maximised)}, as in objectives; got {self.n_obj}"
            )
        # A problem file has read its limits already, with its formulas and units.
        outputs = limits if isinstance(limits, Outputs) else Outputs.read(maximised, limits)
        return replace(
            self,
            outputs=outputs,
            n_obj=len(maximised),
            n_ineq=outputs.n_ineq,
            n_eq=outputs.n_eq,
            maximize=directions or self.maximize,
            side_data=True,
        )

    @classmethod
    def from_record(cls, record: dict[str, Any], algorithm: Algorithm) -> Settings:
        """The inverse of `to_record`. An older release's record lacks the newer keys."""
        record = Variables.from_record(record)
        costly, open_ended, by_hand = (checks.flag(k, record.pop(k, False)) for k in PLAN_FLAGS)
        if record.get("objectives"):
            record |= {"limits": dict(record["limits"]), "n_ineq": 0, "n_eq": 0}
        settings = cls.read(**record, algorithm=algorithm, by_hand=by_hand)
        return replace(settings, costly=costly, open_ended=open_ended)

    def signs(self, n_obj: int) -> Floats:
        """What turns the user's objectives into minimised ones, and back."""
        if isinstance(self.maximize, list) and len(self.maximize) != n_obj:
            raise ValueError(
                f"maximize must be one bool, or one for each of the {n_obj} objectives; "
                f"got {self.maximize}"
            )
        return np.where(self.maximize, -1.0, np.ones(n_obj))

    def to_record(self) -> dict[str, Any]:
        """The arguments of `read` but for the algorithm, as JSON values."""
        named, limits = self.outputs.named, self.outputs.limits
        return {
            **self.variables.to_record(),
            "objectives": list(self.outputs.objectives) if named else None,
            "limits": [[name, list(pair)] for name, pair in limits.items()] if named else None,
            "pop_size": self.pop_size,
            "max_evals": self.horizon,
            "n_obj": self.n_obj,
            "n_ineq": self.n_ineq,
            "n_eq": self.n_eq,
            "eq_tol": self.eq_tol,
            "maximize": self.maximize,
            "side_data": self.side_data,
            "noisy": self.noisy,
            **{name: getattr(self, name) for name in PLAN_FLAGS},
        }
