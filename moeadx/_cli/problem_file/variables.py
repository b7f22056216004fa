"""The keys `variables` and `start`."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

import moeadx
from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.kinds import Kind
from moeadx._model.variables import Variables

from . import option_table
from .document import Document, file_name, known_keys

# The key that shows each kind of variable, and the others that go with it.
_KINDS = {
    "choices": ("ordered", "size"),
    "table": ("size",),
    "permutation": (),
    "shares": ("total", "low", "high"),
    "low": ("high", "step", "log", "size", "integer"),
}
_OF_ALL = ("when", "unit")


def read_kinds(document: Document) -> dict[str, Kind]:
    kinds, width = {}, 0
    for name, given in document.table("variables", "wall = { low = 0.5, high = 8 }", True).items():
        with document.at(f"variables.{name}"):
            kinds[name] = _kind(name, given, document.path.parent)
            width += kinds[name].width
            checks.integer("the number of variables", width, 1, checks.MAX_VARIABLES)
    return kinds


def read_start(document: Document, variables: Variables) -> Floats:
    """The rows of the designs to try first."""
    designs = document.listed("start", dict, "[{ wall = 2, bolts = 8 }]")
    with document.at():
        rows = [variables.encode(f"start[{i}]", design) for i, design in enumerate(designs)]
    return np.reshape(rows, (-1, variables.count))


def _kind(name: str, given: Any, home: Path) -> Kind:
    if isinstance(given, list):
        if len(given) == 2 and all(type(x) in (int, float) for x in given) and given[0] < given[1]:
            checks.warn(
                f"variables.{name} = {given} is taken as a range, as in Python; to be clear, write "
                f"{{ low = {given[0]}, high = {given[1]} }} or {{ choices = {given} }}"
            )
            return moeadx.Real(*given)
        given = {"choices": given}
    if not isinstance(given, dict):
        raise ValueError(
            "it must be a list of choices, or a table such as { low = 0, high = 1 }; "
            f"got {checks.shown(given)}"
        )
    kind = next((key for key in _KINDS if key in given), None)
    if kind is None:
        known_keys(given, dict.fromkeys(itertools.chain(_KINDS, *_KINDS.values(), _OF_ALL)))
        raise ValueError("it must have low and high, or choices, table, permutation or shares")
    known_keys(given, [kind, *_KINDS[kind], *_OF_ALL])
    options = dict(given)
    first = options.pop(kind)
    if kind == "table":
        described = option_table.read(home / file_name("table", first, "oils.csv"))
        return moeadx.Choice(list(described), descriptors=described, **options)
    if kind == "shares":
        return moeadx.Shares(first, **options)
    if kind == "low":
        if "high" not in options:
            raise ValueError("it must have high as well as low")
        is_whole = checks.flag("integer", options.pop("integer", False))
        return (moeadx.Integer if is_whole else moeadx.Real)(first, **options)
    if kind == "permutation" and isinstance(first, int):
        return moeadx.Permutation(first, **options)
    if not isinstance(first, list):
        raise ValueError(f"{kind} must be a list, got {checks.shown(first)}")
    for item in first:
        if not isinstance(item, str | int | float) or item != item:
            raise ValueError(
                f"each item must be text, a number, true or false; got {checks.shown(item)}"
            )
    return (moeadx.Choice if kind == "choices" else moeadx.Permutation)(first, **options)
