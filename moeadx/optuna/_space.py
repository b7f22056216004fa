"""The variables of a study, as far as its completed trials show them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._model.kinds import Choice, Integer, Kind, Real

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution
    from optuna.trial import FrozenTrial

MOST_BRANCHES = 32  # a parameter with more values would explain any absence by chance
# A range that changes twice within this many uses follows other parameters. One that changes more
# rarely was edited, and its newest form holds.
QUICK_CHANGE = 10

When = dict[str, list[int]]
Design = dict[str, Any]


def _kind(distribution: Any, when: When | None = None) -> Kind:
    """A categorical parameter's variable is the position of its choice."""
    if hasattr(distribution, "choices"):
        return Choice(range(len(distribution.choices)), ordered=False, when=when)
    kind = Integer if isinstance(distribution.low, int) else Real
    low, high = distribution.low, distribution.high
    return kind(low, high, step=distribution.step, log=distribution.log, when=when)


def _number(distribution: Any, value: Any) -> Any:
    return int(distribution.to_internal_repr(value)) if hasattr(distribution, "choices") else value


def _branches(distribution: Any) -> range:
    """The values of the variable, if other parameters may depend on it."""
    if hasattr(distribution, "choices"):
        return range(len(distribution.choices))
    if isinstance(distribution.low, int):
        values = range(distribution.low, distribution.high + 1, distribution.step)
        return range(0) if values[MOST_BRANCHES:] else values
    return range(0)


class Parameter(NamedTuple):
    """With no `distribution`, its range varies, and the variable is the place within that range."""

    variable: str  # a parameter's own name may be any text
    distribution: BaseDistribution | None
    when: When

    def kind(self) -> Kind:
        if self.distribution is None:
            return Real(0, 1, when=self.when)
        return _kind(self.distribution, self.when)

    def value(self, design: Design, distribution: Any) -> Any:
        """The parameter's value. KeyError if the design has none for that distribution."""
        value = design[self.variable]
        if self.distribution is None:
            kind = _kind(distribution)
            return kind.value(kind.from_unit(np.array([[value]]))[0])
        if distribution != self.distribution:
            raise KeyError(distribution)
        return distribution.choices[value] if hasattr(distribution, "choices") else value

    def of_value(self, value: Any, distribution: BaseDistribution) -> Any:
        """The inverse of `value`."""
        if self.distribution is not None:
            return _number(distribution, value)
        kind = _kind(distribution)
        offset = kind.to_cells(np.array([[value]], float)).item() - kind.cell_low.item()
        return min(max(offset / ((kind.cell_high - kind.cell_low).item() or 1.0), 0.0), 1.0)


@dataclass
class _Range:
    distribution: BaseDistribution
    uses_since_change: int = QUICK_CHANGE
    varies: bool = False


class Space:
    def __init__(self) -> None:
        self._ranges: dict[str, _Range] = {}
        self._unsupported: set[str] = set()
        # For each set of parameters that a trial had: the values that its possible parents took.
        self._patterns: dict[frozenset[str], set[tuple[str, int]]] = {}
        self._parameters: dict[str, Parameter] | None = {}

    def observe(self, trial: FrozenTrial) -> None:
        """Takes in a completed trial. A failed one may have stopped before its last parameter."""
        distributions = {k: d for k, d in trial.distributions.items() if self._follow(k, d)}
        values = {
            (name, _number(distribution, trial.params[name]))
            for name, distribution in distributions.items()
            if _branches(distribution)
        }
        pattern = frozenset(distributions)
        if pattern not in self._patterns or not values <= self._patterns[pattern]:
            self._patterns.setdefault(pattern, set()).update(values)
            self._parameters = None

    def _follow(self, name: str, distribution: BaseDistribution) -> bool:
        """Notes the parameter's range, and returns whether it can be searched."""
        known = self._ranges.get(name)
        if name in self._unsupported:
            return False
        if known and known.distribution == distribution:
            known.uses_since_change += 1
            return True
        self._parameters = None
        try:
            _kind(distribution)
        except ValueError as error:
            checks.warn(f"the parameter {name!r} is drawn at random, since {error}")
            self._unsupported.add(name)
            self._ranges.pop(name, None)
            return False
        if known:
            varies = known.varies or known.uses_since_change < QUICK_CHANGE
            self._ranges[name] = _Range(distribution, 0, varies)
        else:
            self._ranges[name] = _Range(distribution)
        return True

    def parameters(self) -> dict[str, Parameter]:
        if self._parameters is None:
            variables = {name: f"p{i}" for i, name in enumerate(self._ranges)}
            self._parameters = {
                name: Parameter(
                    variables[name],
                    None if known.varies else known.distribution,
                    {variables[k]: values for k, values in self._condition(name).items()},
                )
                for name, known in self._ranges.items()
            }
        return self._parameters

    def _condition(self, name: str) -> When:
        """The parent whose value tells when the parameter is there, if there is one.

        Otherwise every design has a value for it, which some trials do not use.
        """
        present = [pattern for pattern in self._patterns if name in pattern]
        absent = [pattern for pattern in self._patterns if name not in pattern]
        if not absent:
            return {}
        with_it, without_it = (
            set[tuple[str, int]]().union(*(self._patterns[pattern] for pattern in patterns))
            for patterns in (present, absent)
        )
        undecided = {parent for parent, _ in with_it & without_it}
        appearances = Counter(parent for pattern in present for parent in pattern)
        candidates = []
        for parent in sorted({parent for parent, _ in without_it} - undecided):
            known = self._ranges.get(parent)
            if known and not known.varies and appearances[parent] == len(present):
                branches = _branches(known.distribution)
                values = [value for value in branches if (parent, value) not in without_it]
                candidates += [(len(branches), {parent: values})] if values else []
        return min(candidates, key=lambda candidate: candidate[0], default=(0, {}))[1]
