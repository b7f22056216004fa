"""What a design must satisfy, as far as that is known without calling `fun`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from .constraints import Constraints, Linear
from .formulas.rules import Rulebook
from .variables import Variables

if TYPE_CHECKING:
    from .linear import Region  # it needs SciPy


class Rules(NamedTuple):
    """The arguments as the user gave them. They hold functions, so no checkpoint saves them."""

    constraints: object = ()
    repair: object = None
    allowed: object = None


def _call_repair(repair: Callable[[Floats], object], variables: Variables, x: Floats) -> Floats:
    name, design = "what repair returns", repair(variables.decode(x))
    if variables.named:
        if not isinstance(design, Mapping):
            raise TypeError(f"{name} must be a dict, as it got; got {checks.shown(design)}")
        return variables.encode(name, design, clip=True)
    x = variables.read_numbers(name, design)
    inside = np.minimum(np.maximum(x, variables.low), variables.high)
    if (x != inside).any() and (abs(x - inside) > 1e-9 * (variables.high - variables.low)).any():
        checks.warn(
            "repair returned a design outside the bounds; it is clipped, which may undo the repair"
        )
    return np.asarray(np.where(variables.integral, np.round(inside) + 0.0, inside))


def _sums(variables: Variables) -> list[Linear]:
    """The equalities that belong to a kind of variable."""
    found = []
    for field in variables.fields:
        for coefficients, total in field.kind.sums():
            row, limit = np.zeros((1, variables.count)), np.array([total])
            row[0, field.columns] = coefficients
            found.append(Linear(f"the sum of {field.name!r}", row, limit, limit, np.zeros(1, bool)))
    return found


def _region(variables: Variables, linear: list[Linear], eq_tol: float) -> Region | None:
    if not linear:
        return None
    from .linear import find_region

    return find_region(variables, linear, eq_tol)


class Domain:
    """Nothing in it changes, so searches over the same variables may share one."""

    def __init__(self, variables: Variables, rules: Rules, eq_tol: float) -> None:
        self.variables, self._rules, self._eq_tol = variables, rules, eq_tol
        self.book = book = rules.constraints if isinstance(rules.constraints, Rulebook) else None
        self.constraints = Constraints(rules.constraints if book is None else book.rows, variables)
        self.repair: Callable[[Floats], Floats] | None = None
        if rules.repair is not None:
            self.repair = partial(_call_repair, checks.function("repair", rules.repair), variables)
        self._allowed = None if rules.allowed is None else checks.function("allowed", rules.allowed)
        sums = _sums(variables)
        self.linear = self.constraints.linear + sums
        whole = _region(variables, self.linear, eq_tol)
        self.region = whole or _region(variables, sums, eq_tol)
        self._tests = self.constraints.to_keep(linear_too=not whole or self.repair is not None)
        self.calls_user = bool(self._tests) or self._allowed is not None or self.repair is not None
        self.may_refuse = (
            bool(self._tests or (book and book.may_refuse)) or self._allowed is not None
        )

    @property
    def is_polytope(self) -> bool:
        """Whether the bounds and the `linear` rows say all that a design must keep."""
        has_others = len(self.constraints) > len(self.constraints.linear)
        return not (has_others or self.calls_user or (self.book and self.book.has_tests))

    def held(self, given: object) -> Domain:
        return Domain(self.variables.held(given), self._rules, self._eq_tol)

    def excess(self, row: Floats, is_new: bool = False) -> float:
        """Zero if `fun` may get this design, and more the further it is from one that it may.

        One that `is_new` must also keep the limits that can be checked beforehand.
        """
        excess = 0.0 if self.book is None else self.book.excess(row, is_new)
        for test in self._tests:
            excess += test(row)
        return 1.0 + excess if excess or not self.allows(row) else 0.0

    def allows(self, row: Floats) -> bool:
        """The verdict of `allowed` alone."""
        if self._allowed is None:
            return True
        verdict = self._allowed(self.variables.decode(row))
        if not isinstance(verdict, bool | np.bool_) and not (
            isinstance(verdict, int | np.integer) and verdict in (0, 1)
        ):
            raise TypeError(f"allowed must return True or False, got {checks.shown(verdict)}")
        return bool(verdict)

    def to_record(self) -> dict[str, int]:
        """How many there are of each rule; a resumed run must bring as many."""
        return {
            "repair": self.repair is not None,
            "constraints": len(self.constraints),
            "allowed": self._allowed is not None,
        }
