"""An algorithm is a frozen choice of parts and their parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import OPERATORS, OUT_OF_BOUNDS, SCALARIZATIONS

Operator = Callable[[Floats, Floats, "np.random.Generator"], Any]  # quoted: a slow import
Check = Callable[[str, Any], Any]

MOST_OPERATORS = 64
BANDITS = ("frrmab", "ucb-tuned", "ucb-v", "srmab", "lsias")
CREDITED = (*BANDITS, "pm", "ap")
STEERED = ("nested", "rings")  # neighbourhoods that a bandit chooses among
GROUPWISE = ("stable-matching", "interrelationship")
# Options that these presets read in release 0.1.0, and so still accept.
ONCE_USED = dict.fromkeys(["auto", "frugal"], ("mating_floor",))


def _one_of(*allowed: str) -> Check:
    return partial(checks.choice, allowed=allowed)


def _between(low: float, high: float) -> Check:
    return partial(checks.number, low=low, high=high)


def _whole(low: int, high: int = 10**6) -> Check:
    return partial(checks.integer, low=low, high=high)


def _or_none(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def _count(name: str, value: Any) -> int | float:
    """A count, or as a float a share of the population."""
    if isinstance(value, float) and 0 < value <= 1:
        return value
    return checks.integer(f"{name}, unless a share of pop_size in (0.0, 1.0],", value, 1, 10**6)


def _several(check: Check) -> Check:
    def check_all(name: str, values: Any) -> tuple[Any, ...]:
        if isinstance(values, str) or not isinstance(values, Sequence):
            values = (values,)
        checks.integer(f"the number of {name}", len(values), 1, MOST_OPERATORS)
        return tuple(check(name, value) for value in values)

    return check_all


def _operator(name: str, value: Any) -> str | Operator:
    if callable(value):
        return value  # type: ignore[no-any-return]
    return checks.choice(f"each of {name}, unless a function,", value, OPERATORS)


def _option(default: Any, check: Check, **used_with: Sequence[Any]) -> Any:
    """The option matters only if one of the `used_with` parts has one of the listed values."""
    return field(default=default, metadata={"check": check, "used_with": used_with})


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Algorithm:
    """A choice of parts. Get one from `moeadx.algorithms`; docs/algorithms.md lists the options."""

    name: str = "custom"

    scalarization: str = _option("tchebycheff", _one_of(*SCALARIZATIONS))
    pbi_penalty: float = _option(5.0, _between(0, 1e6), scalarization=["pbi"])
    least_weight: float = _option(1e-4, _between(1e-12, 1))
    augmentation: float = _option(0.0, _between(0, 1))
    weights: str = _option("uniform", _one_of("uniform", "reciprocal"))
    adaptive_weights: bool = _option(
        False, checks.flag, scalarization=["tchebycheff", "tchebycheff-divide", "pbi"]
    )
    scaling: str = _option("guarded", _one_of("none", "guarded", "robust"))
    relaxation: float = _option(0.4, _between(0, 1))
    newton: bool = _option(False, checks.flag)
    archive: bool = _option(True, checks.flag)
    avoid_repeats: bool = _option(False, checks.flag)

    allocation: str = _option("sweep", _one_of("sweep", "dra", "gra", "ira"))
    utility_period: int = _option(50, _whole(1), allocation=["dra"])
    utility_threshold: float = _option(0.001, _between(1e-300, 1e300), allocation=["dra"])
    relative_utility: bool = _option(True, checks.flag, allocation=["dra"])
    tournament_size: int = _option(10, _whole(1, 1000), allocation=["dra"])
    pass_size: int | float = _option(0.2, _count, allocation=["dra"], replacement=GROUPWISE)
    probability_period: int = _option(20, _whole(1), allocation=["gra", "ira"])
    allocation_floor: float = _option(0.0, _between(0, 1), allocation=["gra", "ira"])
    gain_weight: float = _option(0.98, _between(0, 1), allocation=["ira"])

    neighborhood: str = _option("fixed", _one_of("fixed", *STEERED, "ensemble"))
    neighbors: int | float = _option(20, _count, neighborhood=["fixed", *STEERED])
    neighbor_probability: float = _option(0.9, _between(0, 1))
    rings: int = _option(3, _whole(1, 64), neighborhood=STEERED)
    ensemble_sizes: tuple[int | float, ...] = _option(
        (0.05, 0.1, 0.15, 0.2), _several(_count), neighborhood=["ensemble"]
    )
    ensemble_period: int = _option(50, _whole(1), neighborhood=["ensemble"])
    mating: str = _option("uniform", _one_of("uniform", "rank"))
    mating_floor: float = _option(0.05, _between(0.001, 1), mating=["rank"])

    operators: tuple[str | Operator, ...] = _option(("de/rand/1",), _several(_operator))
    f: float = _option(0.5, _between(0, 2))
    k: float = _option(0.5, _between(-1, 1))
    cr: float = _option(1.0, _between(0, 1))
    out_of_bounds: str = _option("clip", _one_of(*OUT_OF_BOUNDS))
    adaptive_f: bool = _option(False, checks.flag)
    f_spread: float = _option(0.1, _between(1e-3, 10), adaptive_f=[True])
    f_power: float = _option(1.5, _between(0.1, 10), adaptive_f=[True])
    crossover_eta: float = _option(20.0, _between(0, 1e6))
    mutation_eta: float = _option(20.0, _between(0, 1e6))
    mutation_rate: float | None = _option(None, _or_none(_between(0, 1)))
    bounded_mutation: bool = _option(True, checks.flag)

    selection: str = _option("uniform", _one_of("uniform", *CREDITED, "thompson", "gain"))
    window: int | float = _option(
        0.5, _count, selection=CREDITED, neighborhood=STEERED, adaptive_f=[True]
    )
    exploration: float | None = _option(
        5.0, _or_none(_between(0, 1e6)), selection=BANDITS, neighborhood=STEERED
    )
    decay: float = _option(1.0, _between(0, 1), selection=[s for s in CREDITED if s != "lsias"])
    trim: float = _option(0.05, _between(0, 0.49), selection=["lsias"], neighborhood=STEERED)
    min_probability: float = _option(0.1, _between(0, 1), selection=["pm", "ap", "gain"])
    adaptation_rate: float = _option(0.8, _between(0, 1), selection=["pm", "ap", "gain"])
    learning_rate: float = _option(0.8, _between(1e-6, 1), selection=["ap"])
    thompson_threshold: float = _option(100.0, _between(2, 1e12), selection=["thompson"])

    replacement: str = _option(
        "limited",
        _one_of("limited", "comparisons", "best-gain", "best-in-pool", "global", *GROUPWISE),
    )
    max_replacements: int | float = _option(
        2, _count, replacement=["limited", "comparisons", "global"]
    )
    global_reach: float = _option(0.4, _between(0, 1), replacement=["global"])
    global_midpoint: float = _option(0.25, _between(0, 1), replacement=["global"])
    related_subproblems: int = _option(2, _whole(1), replacement=["interrelationship"])
    related_solutions: int = _option(8, _whole(1), replacement=["interrelationship"])

    cma_groups: int | float | None = _option(None, _or_none(_count))
    cma_sigma: float = _option(0.5, _between(1e-12, 10))
    cma_shorten: bool = _option(False, checks.flag)
    cma_share: float | None = _option(None, _or_none(_between(1e-3, 0.95)))

    additive: bool = _option(False, checks.flag)
    bit_operators: bool = _option(False, checks.flag)
    local_search: bool = _option(False, checks.flag)
    fill_front: bool = _option(False, checks.flag)

    surrogate: str | None = _option(None, _or_none(_one_of("auto", "always")))

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"name must be a string, got {checks.shown(self.name)}")
        for name, option in _OPTIONS.items():
            object.__setattr__(self, name, option.metadata["check"](name, getattr(self, name)))
        self._refuse_impossible_mixes()

    def _refuse_impossible_mixes(self) -> None:
        learners = {
            f"selection={self.selection!r}": self.selection != "uniform",
            f"neighborhood={self.neighborhood!r}": self.neighborhood != "fixed",
            "adaptive_f=True": self.adaptive_f,
        }
        replacement = f"replacement={self.replacement!r}"
        for part, learns in learners.items():
            if learns and self.replacement in GROUPWISE:
                raise ValueError(
                    f"{part} cannot go with {replacement}: it learns from each child's reward, "
                    "and that replacement judges whole groups"
                )
        if self.replacement in GROUPWISE and self.scalarization == "pbi":
            raise ValueError(f"{replacement} needs a Tchebycheff or weighted-sum scalarization")
        if self.replacement == "global" and self.scalarization in ("tchebycheff", "weighted-sum"):
            raise ValueError(
                f"{replacement} needs scalarization='tchebycheff-divide' or 'pbi': under "
                f"{self.scalarization!r}, an extreme subproblem suits every child best"
            )
        if self.out_of_bounds == "clip-last" and self.bounded_mutation:
            raise ValueError(
                "out_of_bounds='clip-last' needs bounded_mutation=False: bounded mutation is "
                "defined only within the bounds"
            )
        if self.exploration is None and self.selection in ("ucb-tuned", "ucb-v"):
            raise ValueError(
                f"selection={self.selection!r} needs a number for exploration, got None"
            )
        if self._uses("min_probability") and self.min_probability * len(self.operators) > 1:
            raise ValueError(
                f"min_probability must be at most 1/{len(self.operators)} for "
                f"{len(self.operators)} operators, got {self.min_probability}"
            )

    def _uses(self, option: str) -> bool:
        if option.startswith("cma_") and option != "cma_groups":
            return self.cma_groups is not None
        parts = _OPTIONS[option].metadata["used_with"]
        return not parts or any(getattr(self, part) in values for part, values in parts.items())

    def replace(self, **options: Any) -> Algorithm:
        """A copy with other options. One that no chosen part reads is refused."""
        for option in options:
            checks.choice("each option", option, ["name", *_OPTIONS])
        changed = dataclasses.replace(self, **options)
        for option in options:
            if option != "name" and not changed._uses(option):
                parts = _OPTIONS[option].metadata["used_with"]
                needs = " or ".join(f"{part} in {list(values)}" for part, values in parts.items())
                message = f"{option} would have no effect here: it needs {needs or 'cma_groups'}"
                if option not in ONCE_USED.get(self.name, ()):
                    raise ValueError(message)
                checks.warn(message)
        return changed

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        """The options in use. A count of 1 is not a share of 1.0, so numbers go by their text."""
        used = {name: getattr(self, name) for name in _OPTIONS if self._uses(name)}
        return (used.pop("operators"), repr(used))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algorithm) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key[1])

    def __repr__(self) -> str:
        shown = [
            f"{name}={getattr(self, name)!r}"
            for name, option in _OPTIONS.items()
            if self._uses(name) and repr(getattr(self, name)) != repr(option.default)
        ]
        return f"Algorithm({', '.join([f'name={self.name!r}', *shown])})"


_OPTIONS = {option.name: option for option in dataclasses.fields(Algorithm) if option.metadata}


def count_of(value: int | float, size: int) -> int:
    """An option that may be a share of the population, as a count."""
    return max(int(value * size + 1e-9), 1) if isinstance(value, float) else value


def operator_name(operator: str | Operator) -> str:
    if isinstance(operator, str):
        return operator
    return str(getattr(operator, "__name__", type(operator).__name__))


def to_record(algorithm: Algorithm) -> dict[str, Any]:
    """The options in use, as JSON values; a Python operator is only named."""
    record = {name: getattr(algorithm, name) for name in _OPTIONS if algorithm._uses(name)}
    record = {name: list(v) if isinstance(v, tuple) else v for name, v in record.items()}
    record["operators"] = [
        operator if isinstance(operator, str) else {"python": operator_name(operator)}
        for operator in algorithm.operators
    ]
    return record
