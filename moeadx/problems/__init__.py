"""Test problems, written in C, with their true fronts."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import BuiltIn

__all__ = ["Problem", "get", "names"]

_NUMBERS = {
    "ZDT": (1, 2, 3, 4, 6),
    "DTLZ": range(1, 8),
    "UF": range(1, 11),
    "WFG": range(1, 10),
    "LZ09-F": range(1, 10),
    "BT": range(1, 10),
    "MOP": range(1, 8),
}
_THREE_OBJECTIVES = ("UF8", "UF9", "UF10", "LZ09-F6", "BT9", "MOP6", "MOP7")
_TEN_VARIABLES = ("ZDT4", "ZDT6", "LZ09-F6", "LZ09-F7", "LZ09-F8")
# The distance variables lie in [-r, r]; in the problems not listed, in [0, 1].
_RADIUS = {
    **dict.fromkeys(["UF1", "UF2", "UF5", "UF6", "UF7", "BT7"], 1),
    **dict.fromkeys(["LZ09-F2", "LZ09-F3", "LZ09-F4", "LZ09-F5", "LZ09-F9"], 1),
    **dict.fromkeys(["UF4", "UF8", "UF9", "UF10", "LZ09-F6"], 2),
    "ZDT4": 5,
}
_DISTANCE_BIAS = (1e-10, 0.2, 1e-8, 1e-8, 1e-10, 1e-4, 1e-3, 1e-3, 1e-9)
_POSITION_BIAS = {"BT3": 0.02, "BT4": 0.06}


@lru_cache
def _split(name: str) -> tuple[str, int]:
    family, number = re.split(r"(?<=\D)(?=\d+$)", name)
    return family, int(number)


@dataclass(frozen=True)
class Problem:
    """A test problem, from `get`. Call it on a design (n_var,) or on rows (k, n_var)."""

    name: str
    n_var: int
    n_obj: int
    n_position: int | None = None
    distance_bias: float | None = None
    position_bias: float | None = None

    def __post_init__(self) -> None:
        """The C code relies on these checks."""
        family, number = _split(checks.choice("name", self.name, names()))
        n_obj = checks.objective_count(self.n_obj, least=2)
        usual = 3 if self.name in _THREE_OBJECTIVES else 2
        if family not in ("DTLZ", "WFG") and n_obj != usual:
            raise ValueError(f"n_obj must be {usual} for {self.name}, got {n_obj}")
        fewest = n_obj if family in ("ZDT", "DTLZ", "WFG") else 2 * n_obj - 1
        n_var = checks.integer(f"n_var of {self.name}", self.n_var, fewest, checks.MAX_VARIABLES)
        checked: dict[str, Any] = {"n_var": n_var, "n_obj": n_obj}
        if family == "WFG":
            k = checked["n_position"] = checks.integer("n_position", self.n_position, 1, n_var - 1)
            if k % (n_obj - 1):
                raise ValueError(
                    f"n_position must be a multiple of n_obj - 1 = {n_obj - 1}, got {k}"
                )
            if number in (2, 3) and (n_var - k) % 2:
                raise ValueError(
                    f"n_var - n_position must be even for {self.name}, got {n_var - k}"
                )
        if family == "BT":
            checked["distance_bias"] = checks.number(
                "distance_bias", self.distance_bias, 1e-300, 1e3
            )
        if self.name in _POSITION_BIAS:
            checked["position_bias"] = checks.number("position_bias", self.position_bias, 1e-6, 1e3)
        for option in ("n_var", "n_obj", "n_position", "distance_bias", "position_bias"):
            if option not in checked and getattr(self, option) is not None:
                raise ValueError(f"{self.name} takes no {option}, got {getattr(self, option)}")
            object.__setattr__(self, option, checked.get(option))

    @property
    def bounds(self) -> Floats:
        """Shape (n_var, 2)."""
        bounds = np.tile([0.0, 1.0], (self.n_var, 1))
        if self.name.startswith("WFG"):
            bounds[:, 1] = 2 * np.arange(1, self.n_var + 1)
        if self.name in _RADIUS:
            bounds[self.n_obj - 1 :] = -_RADIUS[self.name], _RADIUS[self.name]
        return bounds

    def _objective(self, n_var: int) -> BuiltIn:
        if n_var != self.n_var:
            raise ValueError(f"{self.name} has {self.n_var} variables, got {n_var}")
        family, number = _split(self.name)
        biases = (self.distance_bias or 0.0, self.position_bias or 0.0)
        return BuiltIn(family, number, self.n_var, self.n_obj, self.n_position or 0, *biases)

    def __call__(self, X: Any) -> Floats:
        X = checks.floats("X", X)
        if X.ndim not in (1, 2):
            raise ValueError(f"X must be one design or a row for each, got shape {X.shape}")
        F = self._objective(X.shape[-1]).evaluate_rows(np.atleast_2d(X))
        return F.reshape(*X.shape[:-1], self.n_obj)

    def pareto_front(self, n: int = 1000) -> Floats:
        """`n` evenly spread points of the true front, shape (n, n_obj); UF5's has only 21."""
        from ._true_fronts import true_front

        n = checks.integer("n", n, 2, 10**6)
        return true_front(self.name, self.n_obj, n)


def names() -> tuple[str, ...]:
    """Every name that `get` takes."""
    return tuple(f"{family}{n}" for family, numbers in _NUMBERS.items() for n in numbers)


def get(
    name: str,
    *,
    n_var: int | None = None,
    n_obj: int | None = None,
    n_position: int | None = None,
    distance_bias: float | None = None,
    position_bias: float | None = None,
) -> Problem:
    """The problem of that name, in any letter case.

    DTLZ and WFG take any `n_obj` (by default 3 and 2), WFG its number of position variables, and
    BT the paper's theta and gamma as `distance_bias` and `position_bias`.
    """
    name = checks.choice("name", name.upper() if isinstance(name, str) else name, names())
    family, number = _split(name)
    if n_obj is None:
        n_obj = 3 if family == "DTLZ" or name in _THREE_OBJECTIVES else 2
    n_obj = checks.objective_count(n_obj, least=2)
    usual = 10 if name in _TEN_VARIABLES or family == "MOP" else 30
    if family == "DTLZ":
        usual = n_obj - 1 + {1: 5, 7: 20}.get(number, 10)
    elif family == "WFG":
        n_position = max(2 * (n_obj - 1), 4) if n_position is None else n_position
        usual = checks.integer("n_position", n_position, 1, checks.MAX_VARIABLES) + 20
    elif family == "BT" and distance_bias is None:
        distance_bias = _DISTANCE_BIAS[number - 1]
    if position_bias is None:
        position_bias = _POSITION_BIAS.get(name)
    n_var = usual if n_var is None else n_var
    return Problem(name, n_var, n_obj, n_position, distance_bias, position_bias)


def __dir__() -> list[str]:
    return __all__
