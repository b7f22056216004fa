"""Rules for the variables. Linear ones and counts are kept by construction, others by refusal."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.kinds import Formula
from moeadx._model.constraints import NamedRow
from moeadx._model.kinds import Permutation
from moeadx._model.kinds.items import Items

if TYPE_CHECKING:
    from .scope import Scope

STRICTLY = 1e-9  # of the size of its terms: by so much a row with < stays off its limit
_RELATIONS = ("<", "<=", "==")


class Group(NamedTuple):
    """At `most` so many of the columns have a cell outside their interval in `off` (2, k)."""

    columns: NDArray[np.intp]
    off: Floats
    most: int

    def within(self, low: Floats, high: Floats) -> Group:
        """For narrower bounds, which may leave a column no way to be off."""
        off = np.array(
            [
                np.maximum(self.off[0], low[self.columns]),
                np.minimum(self.off[1], high[self.columns]),
            ]
        )
        is_free = off[0] <= off[1]
        return Group(self.columns[is_free], off[:, is_free], max(self.most - (~is_free).sum(), 0))


class Rulebook:
    """A problem file hands it to the search as `constraints`."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._graph, self._variables = scope, scope.graph, scope.variables
        self._ends = self._variables.ends
        self._kinds = [f.kind for f in self._variables.fields for _ in range(f.kind.width)]
        self.rows: list[NamedRow] = []
        self.groups: list[Group] = []
        self._tests: dict[int, str] = {}  # the rules that no row expresses, with their names
        self._screens: list[int] = []
        self._exempt: set[bytes] = set()

    @property
    def has_tests(self) -> bool:
        return bool(self._tests)

    @property
    def may_refuse(self) -> bool:
        return bool(self._tests or self._screens)

    def add(self, name: str, node: int) -> None:
        graph = self._graph
        if outputs := [j for j in graph.columns_of(node) if j >= self._variables.count]:
            output = self._scope.readings[outputs[0] - self._variables.count]
            raise ValueError(
                f"a rule must be of variables alone, and {output!r} is measured; make a formula "
                "of it, and give that a limit"
            )
        if graph.value(node) == 0:
            raise ValueError("it never holds")
        parts = [node] * (graph.value(node) is None)
        if parts and not self._is_verdict(node):
            raise ValueError('it must be a comparison, such as "a <= 2 * b"')
        seen = set[int]()
        while parts:
            if (part := parts.pop()) not in seen:
                seen.add(part)
                if graph.nodes[part].operation == "and":
                    parts += graph.nodes[part].operands
                else:
                    self._keep(name, part)

    def _is_verdict(self, node: int) -> bool:
        columns = self._graph.columns_of(node)
        is_flag = all(getattr(self._kinds[j], "items", ()) in ((0, 1), (1, 0)) for j in columns)
        operation = self._graph.nodes[node].operation
        return is_flag or operation in (*_RELATIONS, "and", "or", "not", "if")

    def _keep(self, name: str, node: int) -> None:
        relation, operands, _ = self._graph.nodes[node]
        if relation in _RELATIONS:
            terms, constant = self._graph.difference(*operands)
            if (row := self._row(terms)) is not None:
                if not (np.isfinite(row).all() and math.isfinite(constant)):
                    raise ValueError("its numbers are too large")
                size = abs(row) @ abs(self._ends).max(axis=0)
                high = -constant - STRICTLY * size * (relation == "<")
                self.rows.append(NamedRow(name, row, high if relation == "==" else -np.inf, high))
                return
            if (group := self._group(terms, constant, relation)) is not None:
                self.groups.append(group)
            elif relation == "==" and any(map(self._is_smooth, terms)):
                raise ValueError(
                    "an equality of real numbers must be linear; let a formula work out one of "
                    "them from the others, or allow a band, as in 0.9 <= a * b <= 1.1"
                )
        self._tests[node] = name

    def _is_smooth(self, node: int) -> bool:
        return any(not self._kinds[j].discrete for j in self._graph.columns_of(node, True))

    def _row(self, terms: dict[int, float]) -> Floats | None:
        row = np.zeros(self._variables.count)
        for node, factor in terms.items():
            if (j := self._graph.column(node)) is None or isinstance(self._kinds[j], Permutation):
                return None
            row[j] = factor
        return row if terms else None

    def _group(self, terms: dict[int, float], constant: float, relation: str) -> Group | None:
        factors, found = set(terms.values()), [*map(self._off, terms)]
        offs = dict(one for one in found if one is not None)
        if len(factors) != 1 or len(offs) != len(terms):
            return None
        (factor,) = factors
        most = -constant / factor
        if (factor < 0 and relation != "==") or not 0 <= most <= len(offs):
            return None
        most = math.ceil(most - 1e-9) - 1 if relation == "<" else math.floor(most + 1e-9)
        return Group(np.array([*offs], np.intp), np.array([*offs.values()]).T, max(most, 0))

    def _off(self, node: int) -> tuple[int, tuple[float, float]] | None:
        """For a number that is compared with a constant: its column, and the cells that fail."""
        graph = self._graph
        relation, operands, _ = graph.nodes[node]
        if relation == "not" and graph.nodes[operands[0]].operation == "==":
            relation, operands = "!=", graph.nodes[operands[0]].operands
        if relation not in ("<", "<=", "!="):
            return None
        is_above = graph.value(operands[0]) is not None
        j, limit = graph.column(operands[is_above]), graph.value(operands[not is_above])
        if j is None or limit is None or self._kinds[j].log or isinstance(self._kinds[j], Items):
            return None
        step, low, high = self._kinds[j].step, self._variables.low[j], self._variables.high[j]
        cell = round((limit - self._ends[0, j]) / step, 9) if step else limit
        if relation == "<=":  # the limit itself is on
            cell -= (1 if is_above else -1) * STRICTLY * (1 if step else max(-low, high))
        first = cell if relation == "!=" or not is_above else low
        last = cell if relation == "!=" or is_above else high
        first, last = (np.ceil(first), np.floor(last)) if step else (first, last)
        return (j, (first, last)) if max(first, low) <= min(last, high) else None

    def screen(self, conditions: Iterable[tuple[str, str, float]], exempt: Floats) -> None:
        """Limits on known formulas: no design that breaks one is worth trying, but for `exempt`."""
        for name, relation, bound in conditions:
            if relation != "==":
                sides = self._scope.formulas[name], self._graph.constant(bound)
                self._screens.append(
                    self._graph.add("<=", *sides[:: 1 if relation == "<=" else -1])
                )
        self._exempt = {row.tobytes() for row in exempt + 0.0}

    def _total(self, tests: Iterable[int]) -> Formula:
        """1 for each that is broken, and up to 1 more by how far."""
        add, constant = self._graph.add, self._graph.constant
        total = constant(0)
        for test in tests:
            relation, operands, _ = self._graph.nodes[test]
            miss = constant(1)
            if relation in _RELATIONS:
                size = add("+", add("+", *(add("abs", one) for one in operands)), constant(1e-300))
                miss = add("+", miss, add("/", add("abs", add("-", *operands)), size))
            total = add("+", total, add("if", test, constant(0), miss))
        return self._graph.compiled([total])

    @cached_property
    def _totals(self) -> tuple[Formula, Formula]:
        return self._total(self._tests), self._total([*self._tests, *self._screens])

    def excess(self, row: Floats, screened: bool) -> float:
        """Zero if the row keeps the rules that are not linear, and if `screened` the limits."""
        row = np.ascontiguousarray(row[: self._variables.count])
        found = self._totals[screened].at_row(row)
        if found != 0 and screened and (row + 0.0).tobytes() in self._exempt:
            return self.excess(row, False)
        return math.inf if math.isnan(found) else found

    def broken(self, row: Floats) -> str | None:
        """The name of a rule that the row breaks."""
        x = self._variables.public(row[None])[0]
        for one in self.rows:
            if not one.holds(x):
                return one.name
        for test, name in self._tests.items() if self.excess(row, False) else ():
            if not abs(self._graph.compiled([test]).at_row(np.ascontiguousarray(row))) > 0:
                return name
        return None
