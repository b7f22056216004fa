"""A problem's formulas: outputs that follow from the variables and from other outputs."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from moeadx._core import Floats
from moeadx._core.kinds import Formula

from .scope import Scope
from .tokens import Token

FORMAT = ".14g"  # so that 0.1 + 0.2 keeps a limit of 0.3, and a spreadsheet keeps the value


def in_order(tokens: Mapping[str, list[Token]]) -> list[str]:
    """The names of these formulas, each after those that it uses."""
    uses = {
        name: [token.word for token in own if token.kind == "name" and token.word in tokens]
        for name, own in tokens.items()
    }
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        raise ValueError(f"they must not go in a circle: {' -> '.join(error.args[1])}") from None


class Formulas:
    """`needs` has the measured outputs that each depends on. One that needs none is *known*."""

    def __init__(self, scope: Scope, names: list[str]) -> None:
        self._graph, self._nodes = scope.graph, {name: scope.formulas[name] for name in names}
        self.readings, self._n_var = list(scope.readings), scope.variables.count
        self.needs: dict[str, list[str]] = {}
        self.columns: dict[str, set[int]] = {}  # of the variables that each depends on
        for name, node in self._nodes.items():
            used = sorted(self._graph.columns_of(node))
            self.needs[name] = [self.readings[j - self._n_var] for j in used if j >= self._n_var]
            self.columns[name] = {j for j in used if j < self._n_var}
        self.known = [name for name, needed in self.needs.items() if not needed]

    def __contains__(self, name: object) -> bool:
        return name in self._nodes

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_all"}

    @cached_property
    def _all(self) -> Formula:
        return self._graph.compiled(list(self._nodes.values()))

    def compiled(self, name: str) -> Formula:
        return self._graph.compiled([self._nodes[name]])

    def _inputs(self, X: Floats, measured: Mapping[str, Floats | float]) -> Floats:
        inputs = np.full((len(X), self._all.n_inputs), np.nan)
        inputs[:, : self._n_var] = X
        for k, name in enumerate(self.readings):
            inputs[:, self._n_var + k] = measured.get(name, np.nan)
        return inputs

    def values(self, X: Floats, measured: Mapping[str, Floats | float]) -> dict[str, Floats]:
        """Each one for the rows of `X`. It is NaN where an output that it needs is not there."""
        found = self._all.of_numbers(self._inputs(X, measured))
        short = [float(format(value, FORMAT)) for value in found.ravel().tolist()]
        return dict(zip(self._nodes, np.reshape(short, found.shape).T, strict=True))

    def value(self, name: str, X: Floats) -> Floats:
        """Of a known one, unrounded."""
        k = list(self._nodes).index(name)
        return self._all.of_numbers(self._inputs(X, {}))[:, k]

    def known_values(self, x: Floats) -> dict[str, float]:
        """For one row of `X`."""
        values = self.values(x[None], {})
        return {name: values[name].item() for name in self.known}
