"""Designs as they were really tried, which may be off their steps or outside today's bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from .fields import Field
from .kinds.base import LARGEST_BOUND, OutsideBounds, is_nearly_within, parse_number
from .variables import Variables


class Reading(NamedTuple):
    """If it `fits`, `x` is the nearest valid row. If not, it is only a place for the models."""

    x: Floats
    fits: bool
    numbers: Floats | None = None  # as in `X`, where they are not those of `x`


def _of_numbers(variables: Variables, name: str, x: Floats) -> Reading:
    if not (abs(x) <= LARGEST_BOUND).all():
        variables.designs(name, x)  # which refuses it
    is_whole = (np.floor(x) == x)[variables.integral].all()
    fits = bool(is_whole) and is_nearly_within(x, variables.low, variables.high)
    return Reading(np.clip(x, variables.low, variables.high) if fits else x, fits, x)


def _of_fields(variables: Variables, locate: Callable[[Field], Reading]) -> Reading:
    row, fits = variables.placeholders(), True
    numbers = variables.public(row[None])[0].copy()
    for field in variables.in_order:
        if field.is_in(row):
            row[field.columns], is_valid, numbers[field.columns] = locate(field)
            fits &= is_valid
    return Reading(np.clip(row, variables.low, variables.high) if fits else row, fits, numbers)


def _of_dict(variables: Variables, name: str, design: Mapping[str, Any]) -> Reading:
    def locate(field: Field) -> Reading:
        if field.name not in design:
            raise ValueError(f"{name} must have a value for {field.name!r}, got none")
        label = f"{name}[{field.name!r}]"
        numbers = field.kind.read(label, design[field.name])
        return Reading(*field.kind.locate(label, numbers), numbers)

    try:
        return Reading(variables.encode(name, design), True)
    except OutsideBounds:
        return _of_fields(variables, locate)


def _of_row(variables: Variables, name: str, x: Floats) -> Reading:
    def locate(field: Field) -> Reading:
        return Reading(
            *field.kind.locate(f"{name}: {field.name}", x[field.columns]), x[field.columns]
        )

    return _of_fields(variables, locate) if variables.named else _of_numbers(variables, name, x)


def of_designs(variables: Variables, name: str, given: Any) -> list[Reading]:
    """One design or several, as dicts or as `X`."""
    try:
        return [Reading(x, True) for x in variables.designs(name, given)]
    except OutsideBounds:
        if (several := variables.as_dicts(given)) is not None:
            return [_of_dict(variables, f"{name}[{i}]", one) for i, one in enumerate(several)]
        return [_of_row(variables, name, x) for x in variables.as_numbers(name, given)]


def of_cells(variables: Variables, cells: Mapping[str, str]) -> Reading:
    """A line of a table that `Variables.from_cells` found to be outside the bounds."""

    def locate(field: Field) -> Reading:
        kind, fits = field.kind, True
        found = np.empty(kind.width)
        for i, label in enumerate(field.labels):
            try:
                found[i] = kind.parse(label, cells.get(label, ""))
            except OutsideBounds:
                if (placed := kind.place(label, cells[label])) is None:
                    raise
                found[i], fits = placed[0], fits and placed[1]
        return Reading(*(kind.locate(field.name, found) if fits else (found, False)), found)

    if variables.named:
        return _of_fields(variables, locate)
    numbers = [parse_number(k, cells.get(k, ""), -np.inf, np.inf) for k in variables.columns]
    return _of_numbers(variables, "the design", np.array(numbers))


def rows_of(variables: Variables, readings: list[Reading]) -> Floats:
    return np.array([one.x for one in readings]).reshape(-1, variables.count)


def warn_of_outside(what: str, count: int, details: str = "") -> None:
    if count:
        checks.warn(
            f"{what} has {count:,} row{'s' * (count > 1)} outside the variables' bounds, which the "
            f"front leaves out; the models still learn from {'them' if count > 1 else 'it'}"
            + details
        )
