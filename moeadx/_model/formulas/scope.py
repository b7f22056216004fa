"""What the names in a formula stand for."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

from moeadx._common import checks
from moeadx._model.fields import Field
from moeadx._model.kinds.items import Items
from moeadx._model.variables import Variables

from .graph import Graph

# A text is a number far beyond those that anyone compares it with.
FIRST_TEXT, TEXT_STEP = 1e305, 1e296


class Value(NamedTuple):
    """Nodes of the graph: one, or one for each item of an array."""

    nodes: list[int]
    texts: Collection[str] = ()  # those that it can be
    is_array: bool = False


class Scope:
    """Variables, formulas and `outputs`. An output becomes an input of the graph when it is used.

    If it `is_open`, any other name is an output too, unless it looks like a slip.
    """

    def __init__(self, variables: Variables, outputs: Collection[str], is_open: bool) -> None:
        self.variables, self.graph = variables, Graph(variables.decodings)
        self._fields = {field.name: field for field in variables.fields}
        self._outputs, self.is_open = outputs, is_open
        self.formulas: dict[str, int] = {}
        self.readings: list[str] = []  # the outputs among the graph's inputs, in order
        self._texts: dict[str, float] = {}

    def code_of(self, text: str) -> float:
        return self._texts.setdefault(text, FIRST_TEXT + TEXT_STEP * len(self._texts))

    def value_of(self, name: str) -> Value:
        if name in self._fields:
            return self._variable(self._fields[name])
        if name in self.formulas:
            return Value([self.formulas[name]])
        if name not in self._outputs:
            if name == "pi":
                return Value([self.graph.constant(math.pi)])
            self._expect_unknown(name)
        if name not in self.readings:
            self.readings.append(name)
        return Value([self.graph.input(self.variables.count + self.readings.index(name))])

    def _expect_unknown(self, name: str) -> None:
        known = [*self._fields, *self.formulas, *self._outputs]
        stem = name.rstrip("0123456789")
        siblings = [one for one in known if one.rstrip("0123456789") == stem]
        hint = checks.suggestion(name, known) or "".join(
            f"; did you mean {one!r}?" for one in siblings[:1]
        )
        advice = f"If it is measured, list it under [outputs] as {name} = {{}}"
        if hint or not self.is_open or name.startswith("_"):
            raise ValueError(f"{name!r} is no variable, formula or output{hint or '.'} {advice}")
        if name not in self.readings:
            checks.warn(
                f"{name!r} is no variable or formula, so it is taken for an output. {advice}"
            )

    def _variable(self, field: Field) -> Value:
        """While it is absent, it is 0."""
        graph, kind, texts = self.graph, field.kind, list[str]()
        nodes = [graph.input(j) for j in range(field.columns.start, field.columns.stop)]
        if isinstance(kind, Items):
            texts = [item for item in kind.items if isinstance(item, str)]
            table = [
                self.code_of(one) if isinstance(one, str) else float(one) for one in kind.items
            ]
            nodes = [graph.lookup(node, table) for node in nodes]
        for column, cells in field.conditions.items():
            present = graph.constant(0)
            for number in self.variables.numbers_in(column, cells):
                is_this = graph.add("==", graph.input(column), graph.constant(number))
                present = graph.add("or", present, is_this)
            nodes = [graph.add("if", present, node, graph.constant(0)) for node in nodes]
        return Value(nodes, texts, kind.size is not None)
