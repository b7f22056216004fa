"""What `fun` returns, by name: which outputs are objectives, and which have limits."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

if TYPE_CHECKING:
    from .formulas.definitions import Formulas

Objectives = Mapping[str, str] | Sequence[str]
Limits = Mapping[str, Sequence[float | None]]
_Values = TypeVar("_Values", float, Floats)

DIRECTIONS = {
    **dict.fromkeys(("min", "minimize", "minimise"), False),
    **dict.fromkeys(("max", "maximize", "maximise"), True),
}


class MissingOutput(ValueError):
    """A design lacks an output, and nothing suggests that its name was mistyped."""


class Condition(NamedTuple):
    """One column of G."""

    name: str
    relation: str
    bound: float

    def excess(self, value: _Values) -> _Values:
        return self.bound - value if self.relation == ">=" else value - self.bound

    def value(self, excess: float) -> float:
        return self.bound - excess if self.relation == ">=" else self.bound + excess


@dataclasses.dataclass(frozen=True)
class Outputs:
    """Unless `named`, the names are f1.., g1.. and h1.., as far as their number is known."""

    named: bool
    objectives: tuple[str, ...]
    limits: dict[str, tuple[float | None, float | None]]
    n_ineq: int
    n_eq: int
    # Only a problem file has these. `units` has each output that it lists, with or without one.
    units: dict[str, str] = dataclasses.field(default_factory=dict)
    formulas: Formulas | None = None

    @classmethod
    def read(cls, names: Iterable[str], limits: object) -> Outputs:
        outputs = cls(True, tuple(names), _read_limits(limits), 0, 0)
        n_eq = sum(condition.relation == "==" for condition in outputs.conditions)
        return dataclasses.replace(outputs, n_ineq=len(outputs.conditions) - n_eq, n_eq=n_eq)

    @classmethod
    def unnamed(cls, n_obj: int | None, n_ineq: int, n_eq: int) -> Outputs:
        return cls(False, tuple(f"f{k + 1}" for k in range(n_obj or 0)), {}, n_ineq, n_eq)

    def sized(self, n_obj: int, n_ineq: int, n_eq: int) -> Outputs:
        """For a search's `Shape`, which also counts SciPy's constraints."""
        if self.named:
            return dataclasses.replace(self, n_ineq=n_ineq, n_eq=n_eq)
        return self.unnamed(n_obj, n_ineq, n_eq)

    @cached_property
    def conditions(self) -> list[Condition]:
        """The limits as constraints: the inequalities, then the equalities."""
        inequalities, equalities = [], []
        for name, (low, high) in self.limits.items():
            if low is not None and low == high:
                equalities.append(Condition(name, "==", low))
            else:
                sides = (">=", low), ("<=", high)
                inequalities += [Condition(name, sign, at) for sign, at in sides if at is not None]
        return inequalities + equalities

    @cached_property
    def columns(self) -> dict[int, Condition]:
        """Where each condition is in G: SciPy's inequalities come before the equalities."""
        n_own = sum(condition.relation != "==" for condition in self.conditions)
        return {k + (k >= n_own) * (self.n_ineq - n_own): c for k, c in enumerate(self.conditions)}

    def in_engine(self, signs: Floats) -> list[tuple[int, str, float, float]]:
        """Each column of F and G that is an output's: which, and the factor and shift to it."""
        found = [(k, name, float(signs[k]), 0.0) for k, name in enumerate(self.objectives)]
        for k, (name, relation, bound) in self.columns.items():
            sign = -1.0 if relation == ">=" else 1.0
            found.append((len(signs) + k, name, sign, -sign * bound))
        return found

    @cached_property
    def measured(self) -> tuple[str, ...]:
        """The outputs that the search needs: the objectives, then the others with a limit."""
        return tuple(dict.fromkeys([*self.objectives, *self.limits]))

    @property
    def known(self) -> list[str]:
        """The formulas of variables alone."""
        return self.formulas.known if self.formulas else []

    @cached_property
    def readings(self) -> tuple[str, ...]:
        """What must really be measured, for the search to have the `measured` ones."""
        needs = self.formulas.needs if self.formulas else {}
        return tuple(dict.fromkeys(k for name in self.measured for k in needs.get(name, [name])))

    @property
    def constraint_labels(self) -> tuple[str, ...]:
        """One for each column of G, such as "stress <= 250"."""
        labels = [f"g{k + 1}" for k in range(self.n_ineq)] + [f"h{k + 1}" for k in range(self.n_eq)]
        for column, (name, relation, bound) in self.columns.items():
            labels[column] = f"{name} {relation} {bound:.15g}"
        return tuple(labels)

    def from_dict(
        self, given: object, source: str = "fun", may_lack: bool = False
    ) -> tuple[list[float], list[float], dict[str, object]]:
        """A design's objectives, its `conditions`' values, and all outputs but the objectives.

        None counts as NaN. So does an output that is left out where a limit is broken, or
        that it `may_lack`.
        """
        if not hasattr(given, "items"):
            raise ValueError(
                f"with objectives=, {source} must give a dict with "
                f"{', '.join(map(repr, self.measured))}; got {checks.shown(given)}"
            )
        if type(given) is dict and not self.limits:  # a cheap function would feel the long way
            f, rest = [], given.copy()
            for name in self.objectives:
                if not isinstance(value := rest.pop(name, None), float):
                    break
                f.append(value)
            else:
                return f, [], rest
        rest = dict(given.items())
        values = {name: _number(source, name, rest.get(name)) for name in self.measured}
        g = [condition.excess(values[condition.name]) for condition in self.conditions]
        for name in self.measured:
            if name not in rest:
                hint = checks.suggestion(name, [key for key in rest if key not in values])
                is_excused = may_lack and not rest.keys().isdisjoint(values)
                if hint or not (is_excused or any(excess > 0 for excess in g)):
                    raise (ValueError if hint else MissingOutput)(
                        f"{source} gave no output {name!r}, only {checks.shown(list(rest))}{hint}"
                    )
        for name in self.objectives:
            rest.pop(name, None)
        rest.update((name, values[name]) for name in self.limits if name in rest)
        return [values[name] for name in self.objectives], g, rest

    def to_dict(self, f: Floats, g: Floats, data: object = None) -> dict[str, object]:
        """The inverse of `from_dict`; `f` has the user's signs. Unnamed, it leaves `data` out."""
        outputs: dict[str, object] = dict(zip(self.objectives, f.tolist(), strict=True))
        if not self.named:
            return outputs | dict(zip(self.constraint_labels, g.tolist(), strict=False))
        rest = data if isinstance(data, dict) else {}
        for column, condition in self.columns.items():
            # Adding the bound back would round. But G may be a mean, and `data` one call's.
            value, excess = rest.get(condition.name), float(g[column])
            exact = isinstance(value, float) and condition.excess(value) == excess
            outputs.setdefault(condition.name, value if exact else condition.value(excess))
        return outputs | {name: value for name, value in rest.items() if name not in outputs}

    def side_data(self, data: object) -> object:
        """What `from_dict` kept, less the outputs that have a limit."""
        if not self.named:
            return data
        rest = data if isinstance(data, dict) else {}
        return {name: value for name, value in rest.items() if name not in self.limits}


def _number(source: str, name: str, value: object) -> float:
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**1000):
        return float(value)
    if value is None:
        return math.nan
    array = checks.floats(f"the output {name!r} of {source}", value)
    if array.size != 1:
        raise ValueError(
            f"the output {name!r} of {source} must be one number, got {checks.shown(value)}"
        )
    return float(array.item())


def read_objectives(objectives: object) -> dict[str, bool | None]:
    """Whether each is maximised; None where only names are given."""
    names = [objectives] if isinstance(objectives, str) else objectives
    if not isinstance(names, Mapping | list | tuple) or not all(isinstance(n, str) for n in names):
        raise TypeError(
            'objectives must be a dict such as {"mass": "min", "life": "max"}, or a list of names; '
            f"got {checks.shown(objectives)}"
        )
    if len(set(names)) != len(names):
        raise ValueError(f"objectives must name each output once, got {checks.shown(objectives)}")
    checks.integer("the number of objectives", len(names), 1, checks.MAX_OBJECTIVES)
    if not isinstance(names, Mapping):
        if all(name in DIRECTIONS for name in names):
            raise ValueError(
                'objectives must name the outputs, as in {"mass": "min"}; for a fun that returns '
                f"a sequence, use maximize=. Got {checks.shown(objectives)}"
            )
        return dict.fromkeys(names)
    return {name: _is_maximised(name, word) for name, word in names.items()}


def target_advice(name: str) -> str:
    return (
        f"to aim at a value such as 60, give it a band in limits: {name} = "
        f"{{ low = 59, high = 61 }} in a problem file, or limits={{{name!r}: (59, 61)}}"
    )


def _is_maximised(name: str, word: object) -> bool:
    key = word.lower() if isinstance(word, str) else getattr(word, "__name__", None)
    if key not in DIRECTIONS:
        is_target = not isinstance(word, str) or key in ("target", "match", "equal", "near")
        raise ValueError(
            f'objectives[{name!r}] must be "min" or "max", got {checks.shown(word)}'
            + f"; {target_advice(name)}" * is_target
        )
    return DIRECTIONS[key]


def _read_limits(limits: object) -> dict[str, tuple[float | None, float | None]]:
    if limits is None:
        return {}
    if not isinstance(limits, Mapping) or not all(isinstance(name, str) for name in limits):
        raise TypeError(
            f'limits must be a dict such as {{"stress": (None, 250)}}, got {checks.shown(limits)}'
        )
    checks.integer("the number of limits", len(limits), 0, checks.MAX_CONSTRAINTS // 2)
    pairs = {name: _read_limit(f"limits[{name!r}]", pair) for name, pair in limits.items()}
    return {name: pair for name, pair in pairs.items() if pair != (None, None)}


def _read_limit(name: str, pair: object) -> tuple[float | None, float | None]:
    ends = pair.tolist() if isinstance(pair, np.ndarray) else pair
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise TypeError(
            f"{name} must be a (low, high) pair, with None for an open end; "
            f"got {checks.shown(pair)}"
        )
    low, high = (
        open_end if end is None else checks.number(f"each end of {name}", end, -math.inf)
        for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if low > high or low == math.inf or high == -math.inf:
        raise ValueError(f"{name} must have low <= high and be satisfiable, got {(low, high)}")
    return (low if low > -math.inf else None, high if high < math.inf else None)
