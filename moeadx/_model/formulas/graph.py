"""Formulas as numbered operations, each on earlier ones, so that no walk needs recursion."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from moeadx._core import Floats
from moeadx._core.kinds import OPERATIONS, Formula

MOST_NODES = 200_000
_CODES = {name: code for code, name in enumerate(OPERATIONS)}
_STEPPED = ("<", "<=", "==", "and", "or", "not", "floor", "ceil", "round", "lookup")


class Node(NamedTuple):
    """A constant has its number in `values`, an input its column, and a lookup its table."""

    operation: str
    operands: tuple[int, ...] = ()
    values: tuple[float, ...] = ()


class Graph:
    """Its inputs are the numbers of `X`, each with a row of `decodings`, and then outputs."""

    def __init__(self, decodings: Floats) -> None:
        self._decodings, self.n_inputs = decodings, len(decodings)
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}

    def _number(self, node: Node) -> int:
        if node not in self._numbers:
            if len(self.nodes) == MOST_NODES:
                raise ValueError(f"formulas and rules may take {MOST_NODES:,} operations in all")
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def constant(self, value: float) -> int:
        return self._number(Node("constant", (), (value + 0.0,)))

    def input(self, column: int) -> int:
        self.n_inputs = max(self.n_inputs, column + 1)
        return self._number(Node("input", (), (column,)))

    def lookup(self, position: int, table: Sequence[float]) -> int:
        """An evenly spaced table becomes arithmetic, so that rules of it may be linear."""
        step = table[1] - table[0] if len(table) > 1 else 0.0
        if all(value == table[0] + i * step for i, value in enumerate(table)):
            steps = self.add("*", self.constant(step), position)
            return self.add("+", self.constant(table[0]), steps)
        return self._number(Node("lookup", (position,), tuple(table)))

    def add(self, operation: str, *operands: int) -> int:
        """An operation on constants is worked out at once."""
        number = self._number(Node(operation, operands))
        if all(self.value(operand) is not None for operand in operands):
            return self.constant(self._compiled([number], self._decodings[:0]).at_row(np.empty(0)))
        return number

    def value(self, number: int) -> float | None:
        """That of a constant."""
        node = self.nodes[number]
        return node.values[0] if node.operation == "constant" else None

    def column(self, number: int) -> int | None:
        """That of an input."""
        node = self.nodes[number]
        return int(node.values[0]) if node.operation == "input" else None

    def _needed(self, results: Iterable[int], stop_at: Sequence[str] = ()) -> list[int]:
        found, open_ones = set[int](), list(results)
        while open_ones:
            if (number := open_ones.pop()) not in found:
                found.add(number)
                if self.nodes[number].operation not in stop_at:
                    open_ones += self.nodes[number].operands
        return sorted(found)

    def columns_of(self, result: int, smoothly: bool = False) -> set[int]:
        """The inputs that it depends on; `smoothly`, not through a comparison or a rounding."""
        needed = self._needed([result], _STEPPED if smoothly else ())
        return {column for number in needed if (column := self.column(number)) is not None}

    def difference(self, left: int, right: int) -> tuple[dict[int, float], float]:
        """left - right as a sum: a factor for each node that is no sum itself, and a constant."""
        factors, terms, constant = {left: 0.0, right: 0.0}, dict[int, float](), 0.0
        factors[left] += 1
        factors[right] -= 1
        latest = sorted(-number for number in factors)
        while latest:  # a node comes up once all that use it have
            number = -heapq.heappop(latest)
            if (value := self.value(number)) is not None:
                constant += factors[number] * value
            elif not (parts := self._summands(self.nodes[number])):
                terms[number] = factors[number]
            else:
                for part, factor in parts:
                    if part not in factors:
                        heapq.heappush(latest, -part)
                    factors[part] = factors.get(part, 0.0) + factors[number] * factor
        return {number: factor for number, factor in terms.items() if factor}, constant

    def _summands(self, node: Node) -> list[tuple[int, float]]:
        if node.operation not in ("+", "-", "*", "/"):
            return []
        (a, b), (first, second) = node.operands, map(self.value, node.operands)
        if node.operation in ("+", "-"):
            return [(a, 1.0), (b, 1.0 if node.operation == "+" else -1.0)]
        if node.operation == "/":
            return [(a, 1 / second)] if second else []
        return [(a, second)] if second is not None else [] if first is None else [(b, first)]

    def compiled(self, results: Sequence[int]) -> Formula:
        return self._compiled(results, self._decodings)

    def _compiled(self, results: Sequence[int], decodings: Floats) -> Formula:
        registers = {number: i for i, number in enumerate(self._needed(results))}
        code, constants = [], list[float]()
        starts: dict[tuple[float, ...], int] = {}
        for number in registers:
            operation, operands, values = self.nodes[number]
            arguments = [registers[operand] for operand in operands]
            if operation == "input":
                arguments = [int(values[0])]
            elif values:
                if starts.setdefault(values, len(constants)) == len(constants):
                    constants += values
                arguments += [starts[values], len(values)]
            code.append([_CODES[operation], *arguments, 0, 0][:4])
        return Formula(code, constants, [registers[k] for k in results], decodings, self.n_inputs)
