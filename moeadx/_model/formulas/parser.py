"""From a formula's text to nodes of the graph, by precedence climbing."""

from __future__ import annotations

import math
from functools import reduce

from moeadx._common import checks
from moeadx._model.kinds.base import LARGEST_BOUND

from .scope import Scope, Value
from .tokens import Token, tokens_of

DEEPEST = 50
MOST_ITEMS = 200_000  # that the operations of one formula work on

OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER = range(1, 9)
_PRECEDENCE = {
    "or": OR,
    "and": AND,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), COMPARISON),
    **dict.fromkeys("+-", SUM),
    **dict.fromkeys("*/", PRODUCT),
    "^": POWER,
}
_OF_EACH = "abs sqrt exp log log10 sin cos tan asin acos atan tanh floor ceil round"
_OF_ALL = {"sum": "+", "mean": "+", "count": "+", "min": "min", "max": "max"}
_OF_ALL |= {"all": "and", "any": "or"}
FUNCTIONS = (*_OF_EACH.split(), *_OF_ALL, "if")
_MEANT = {"ln": "log", "pow": "^", "where": "if", "avg": "mean", "average": "mean"}


def parse(text: object, scope: Scope) -> int:
    """The node of its one number."""
    return _Parser(tokens_of(text), str(text), scope).whole()


class _Parser:
    def __init__(self, tokens: list[Token], text: str, scope: Scope) -> None:
        self._tokens, self._text = tokens[::-1], text  # the next is the last
        self._scope, self._graph = scope, scope.graph
        self._depth = self._n_items = 0

    def whole(self) -> int:
        first, value = self._tokens[-1], self._expression(OR)
        self._expect("")
        if value.is_array:
            raise self._error(
                first, "it must give one number, not an array; use sum, max, all or an index"
            )
        return self._numbers(first, value)[0]

    def _error(self, token: Token, message: object) -> ValueError:
        return token.error(self._text, message)

    def _next_is(self, *signs: str) -> bool:
        return self._tokens[-1].kind in ("sign", "end") and self._tokens[-1].word in signs

    def _unexpected(self, token: Token, expected: str) -> ValueError:
        hint = ""
        if token.word == ",":
            hint = "; numbers have a decimal point"
        elif token.kind == "function" or token.word == "(":
            hint = "; write * to multiply"
        elif token.kind in ("name", "number"):
            hint = "; write * to multiply, and a name with spaces in `backticks`"
        got = "the end" if token.kind == "end" else checks.shown(token.word)
        return self._error(token, f"expected {expected}, got {got}{hint}")

    def _expect(self, sign: str) -> None:
        if not self._next_is(sign):
            raise self._unexpected(self._tokens[-1], repr(sign) if sign else "an operator")
        self._tokens.pop()

    def _expression(self, least: int) -> Value:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._error(self._tokens[-1], f"it is nested more than {DEEPEST} deep")
        value, compared = self._operand(), None
        while self._next_is(*_PRECEDENCE) and _PRECEDENCE[self._tokens[-1].word] >= least:
            sign = self._tokens.pop()
            level = _PRECEDENCE[sign.word]
            right = self._expression(SIGN if level == POWER else level + 1)
            if level != COMPARISON:
                value, compared = self._apply(sign, sign.word, value, right), None
                continue
            verdict = self._compare(sign, value if compared is None else compared, right)
            value = verdict if compared is None else self._apply(sign, "and", value, verdict)
            compared = right  # as in 1 <= x <= 2
        self._depth -= 1
        return value

    def _operand(self) -> Value:
        if self._next_is(""):
            raise self._unexpected(self._tokens[-1], "a number or a name")
        token = self._tokens.pop()
        if token.kind == "number":
            return Value([self._checked(token, self._graph.constant(float(token.word)))])
        if token.kind == "text":
            return Value([self._graph.constant(self._scope.code_of(token.word))], [token.word])
        if token.kind == "function":
            return self._call(token)
        if token.kind == "name":
            return self._named(token)
        if token.word in ("true", "false"):
            return self._constant(token.word == "true")
        if token.word == "not":
            return self._apply(token, "not", self._expression(NOT))
        if token.word in ("+", "-"):
            return self._apply(token, token.word, self._constant(0), self._expression(SIGN))
        if token.word == "[":
            return self._joined(token, self._items("]"))
        if token.word != "(":
            raise self._unexpected(token, "a number or a name")
        value = self._expression(OR)
        self._expect(")")
        return value

    def _constant(self, number: float) -> Value:
        return Value([self._graph.constant(number)])

    def _named(self, token: Token) -> Value:
        try:
            value = self._scope.value_of(token.word)
        except ValueError as error:
            raise self._error(token, error) from None
        self._count(token, len(value.nodes))
        if not self._next_is("["):
            return value
        opening, index = self._tokens.pop(), self._tokens[-1]
        if not value.is_array:
            raise self._error(opening, f"{token.word} is one value, and takes no index")
        if (
            index.kind != "number"
            or not index.word.isdigit()
            or int(index.word) >= len(value.nodes)
        ):
            raise self._error(index, f"the index must be from 0 to {len(value.nodes) - 1}")
        self._tokens.pop()
        self._expect("]")
        return Value([value.nodes[int(index.word)]], value.texts)

    def _items(self, closing: str) -> list[Value]:
        items = [self._expression(OR)]
        while self._next_is(","):
            self._tokens.pop()
            items.append(self._expression(OR))
        self._expect(closing)
        return items

    def _joined(self, token: Token, items: list[Value]) -> Value:
        return Value([node for item in items for node in self._numbers(token, item)], (), True)

    def _call(self, token: Token) -> Value:
        name = token.word
        if name not in FUNCTIONS:
            hint = checks.suggestion(_MEANT.get(name, name), [*FUNCTIONS, "^"])
            raise self._error(token, f"{name!r} is no function ({', '.join(FUNCTIONS)}){hint}")
        self._expect("(")
        arguments = self._items(")")
        if name in _OF_ALL:
            return self._reduced(token, self._joined(token, arguments))
        if len(arguments) != (count := 3 if name == "if" else 1):
            takes = "a condition and two values" if count == 3 else "one argument"
            raise self._error(token, f"{name} takes {takes}, got {len(arguments)}")
        return self._apply(token, name, *arguments)

    def _reduced(self, token: Token, items: Value) -> Value:
        name, graph = token.word, self._graph
        if name in ("count", "all", "any"):
            items = Value([*map(self._truth, items.nodes)])
        total = reduce(lambda a, b: graph.add(_OF_ALL[name], a, b), items.nodes)
        if name == "mean":
            total = graph.add("/", total, graph.constant(len(items.nodes)))
        return Value([self._checked(token, total)])

    def _truth(self, node: int) -> int:
        if self._graph.nodes[node].operation in ("<", "<=", "==", "not", "and", "or"):
            return node
        return self._graph.add("not", self._graph.add("==", node, self._graph.constant(0)))

    def _compare(self, sign: Token, left: Value, right: Value) -> Value:
        if sign.word in (">", ">="):
            return self._apply(sign, sign.word.replace(">", "<"), right, left)
        if sign.word in ("<", "<="):
            return self._apply(sign, sign.word, left, right)
        for one, other in (left, right), (right, left):
            if one.texts and self._graph.value(one.nodes[0]) is not None:
                (text,) = one.texts
                if text not in other.texts:
                    hint = checks.suggestion(text, other.texts)
                    raise self._error(sign, f"{text!r} is no option of the other side{hint}")
        same = self._apply(sign, "==", left._replace(texts=()), right._replace(texts=()))
        return same if sign.word == "==" else self._apply(sign, "not", same)

    def _numbers(self, token: Token, value: Value) -> list[int]:
        if value.texts:
            raise self._error(token, "text can only be compared, with == or !=")
        return value.nodes

    def _apply(self, token: Token, operation: str, *operands: Value) -> Value:
        """Item by item; a single number goes with each."""
        sizes = sorted({len(one.nodes) for one in operands if one.is_array})
        if len(sizes) > 1:
            raise self._error(token, f"arrays must be of one size, got {sizes[0]} and {sizes[1]}")
        self._count(token, size := max(sizes, default=1))
        columns = [self._numbers(token, one) * (1 if one.is_array else size) for one in operands]
        nodes = [self._graph.add(operation, *row) for row in zip(*columns, strict=True)]
        return Value([self._checked(token, node) for node in nodes], (), bool(sizes))

    def _count(self, token: Token, size: int) -> None:
        self._n_items += size
        if self._n_items > MOST_ITEMS:
            raise self._error(token, f"it works on more than {MOST_ITEMS:,} items")

    def _checked(self, token: Token, node: int) -> int:
        value = self._graph.value(node) or 0.0
        if math.isnan(value):
            raise self._error(token, "this has no value")
        if abs(value) > LARGEST_BOUND:
            raise self._error(token, f"a number must be at most {LARGEST_BOUND:g} in size")
        return node
