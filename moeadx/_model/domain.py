"""What a design must satisfy, as far as that is known without calling `fun`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from .constraints import Constraints
from .variables import Variables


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
    return np.where(variables.integral, np.round(inside) + 0.0, inside)


class Domain:
    def __init__(self, variables: Variables, rules: Rules) -> None:
        self.variables = variables
        self.constraints = Constraints(rules.constraints, variables)
        self.repair: Callable[[Floats], Floats] | None = None
        if rules.repair is not None:
            self.repair = partial(_call_repair, checks.function("repair", rules.repair), variables)

    def to_record(self) -> dict[str, int]:
        """How many there are of each rule; a resumed run must bring as many."""
        return {"repair": self.repair is not None, "constraints": len(self.constraints)}
