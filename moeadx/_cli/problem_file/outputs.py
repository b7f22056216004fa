"""The keys `objectives`, `limits`, `outputs`, `formulas` and `rules`."""

import dataclasses
from collections.abc import Collection
from typing import Any

from moeadx._cli.program import patterns
from moeadx._cli.program.folders import name_within
from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.formulas.definitions import Formulas, in_order
from moeadx._model.formulas.parser import parse
from moeadx._model.formulas.rules import Rulebook
from moeadx._model.formulas.scope import Scope
from moeadx._model.formulas.tokens import tokens_of
from moeadx._model.outputs import Outputs, read_objectives, target_advice

from .document import Document, known_keys

MOST = 1000  # formulas, and rules


def read_goals(document: Document) -> dict[str, str]:
    goals = document.table("objectives", 'mass = "min"', True)
    for name, word in goals.items():
        with document.at(f"objectives.{name}"):
            goals[name] = word.strip() if isinstance(word, str) else word
            read_objectives({name: goals[name]})
    return goals


def read_limits(document: Document, inputs: Collection[str]) -> dict[str, tuple[Any, Any]]:
    limits = {}
    for name, given in document.table("limits", "stress = { high = 250 }").items():
        with document.at(f"limits.{name}"):
            limits[name] = _limit(name, given, inputs)
    return limits


def _limit(name: str, given: object, inputs: Collection[str]) -> tuple[Any, Any]:
    if not isinstance(given, dict) or not given:
        raise ValueError(
            f"it must be a table with low, high or both, such as {{ high = 250 }}; "
            f"got {checks.shown(given)}"
        )
    if name in inputs:
        raise ValueError("it is a variable, and limits are on outputs; narrow its low or high")
    if "target" in given:
        raise ValueError(f"it takes low and high, and no target; {target_advice(name)}")
    known_keys(given, ("low", "high"))
    pair = given.get("low"), given.get("high")
    Outputs.read((), {name: pair})
    return pair


def read_outputs(document: Document) -> tuple[dict[str, str], dict[str, patterns.Pattern]]:
    """The unit of each output that is listed, and the patterns of those that have one."""
    units, found = {}, {}
    for name, given in document.table("outputs", "mass = { pattern = 'mass: (\\S+)' }").items():
        with document.at(f"outputs.{name}"):
            given = {"pattern": given} if isinstance(given, str) else given
            if not isinstance(given, dict):
                raise ValueError(
                    f"it must be a table with pattern, file or unit; got {checks.shown(given)}"
                )
            known_keys(given, ("pattern", "file", "unit"))
            units[name] = checks.unit("unit", given.get("unit"))
            if given.keys() & {"pattern", "file"}:
                file = name_within(given["file"]) if "file" in given else None
                found[name] = patterns.Pattern(patterns.checked(given.get("pattern")), file)
    return units, found


def with_formulas(
    document: Document, outputs: Outputs, scope: Scope, read: Collection[str]
) -> Outputs:
    """`read` are the outputs that have a pattern."""
    texts = document.table("formulas", 'mass = "7.85 * b * h"')
    with document.at("formulas"):
        checks.integer("their number", len(texts), 0, MOST)
    tokens, names = {}, {field.name for field in scope.variables.fields}
    for name, text in texts.items():
        with document.at(f"formulas.{name}"):
            if name in names or name in read:
                other = "a variable" if name in names else "an output with a pattern"
                raise ValueError(f"{other} has this name too; give the formula its own")
            tokens[name] = tokens_of(text)
    with document.at("formulas"):
        order = in_order(tokens)
    for name in order:
        with document.at(f"formulas.{name}"):
            scope.formulas[name] = parse(texts[name], scope)
    if not texts:
        return outputs
    units = outputs.units | {name: outputs.units.get(name, "") for name in texts}
    return dataclasses.replace(outputs, units=units, formulas=Formulas(scope, list(texts)))


def check_spelling(document: Document, outputs: Outputs, has_patterns: bool) -> None:
    """An objective that nothing defines, beside a definition that nothing uses."""
    used = {*outputs.measured, *(outputs.formulas.readings if outputs.formulas else ())}
    unused = [name for name in outputs.units if name not in used]
    for name in outputs.measured:
        if name not in outputs.units and (hint := checks.suggestion(name, unused)):
            key = f"{'objectives' if name in outputs.objectives else 'limits'}.{name}"
            message = f"no output or formula has this name{hint}"
            if not has_patterns:
                checks.warn(f"{key} is taken to be measured, since {message}")
                continue
            with document.at(key):
                raise ValueError(f"{message} If it is measured, list it under [outputs]")


def read_rules(
    document: Document, outputs: Outputs, scope: Scope, start: Floats
) -> Rulebook | None:
    """With the limits on known formulas, which the designs of `start` need not keep."""
    texts, book = document.listed("rules", str, '["a <= 2 * b"]'), Rulebook(scope)
    with document.at("rules"):
        checks.integer("their number", len(texts), 0, MOST)
    scope.is_open = False
    for i, text in enumerate(texts):
        with document.at(f"rules[{i}]"):
            book.add(f"rules[{i}] ({' '.join(text.split())})", parse(text, scope))
    book.screen([one for one in outputs.conditions if one.name in outputs.known], start)
    for i, row in enumerate(start):
        with document.at(f"start[{i}]"):
            if name := book.broken(row):
                raise ValueError(f"it breaks {name}")
    return book if book.rows or book.may_refuse else None
