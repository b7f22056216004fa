"""Named variables side by side in a row, and the conditions under which each is present."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .kinds import KINDS, Kind, Real


class Field(NamedTuple):
    name: str
    kind: Kind
    columns: slice
    # Each is a column, and the cells there that let this variable be present. Those of the
    # variables that it depends on are among them.
    conditions: dict[int, list[float]]
    placeholder: Floats  # its cells while it is absent, so that equal designs have equal rows

    @property
    def labels(self) -> list[str]:
        size = self.kind.size
        return [f"{self.name}[{i}]" for i in range(size)] if size else [self.name]

    def is_in(self, row: Floats) -> bool:
        return all(row[column] in cells for column, cells in self.conditions.items())

    def presence(self, X: Floats) -> NDArray[np.bool_]:
        present = np.ones(len(X), bool)
        for column, cells in self.conditions.items():
            present &= np.isin(X[:, column], cells)
        return present


def _kind(name: object, given: Any) -> Kind:
    if not isinstance(name, str) or not name.strip():
        raise TypeError(f"each name in bounds must be text, got {checks.shown(name)}")
    if isinstance(given, Kind):
        return given
    if isinstance(given, tuple | list | np.ndarray) and np.shape(np.array(given, object)) == (2,):
        try:
            return Real(*given)
        except ValueError as error:
            raise ValueError(f"bounds[{name!r}]: {error}") from None
        except TypeError:
            pass
    raise TypeError(
        f"bounds[{name!r}] must be a (low, high) pair or one of "
        f"{', '.join(kind.__name__ for kind in KINDS)}, got {checks.shown(given)}"
        + "; for one out of several, pass Choice([...])"
        * isinstance(given, list | tuple | set)
    )


def _cells(name: str, parent: Field, values: Any) -> list[float]:
    label, kind = f"when[{parent.name!r}] of {name!r}", parent.kind
    if kind.size or not kind.discrete:
        raise ValueError(f"{label} must name a Choice, or one number with a step; got {kind}")
    if not isinstance(values, list | tuple | set | frozenset | range | np.ndarray):
        values = [values]
    checks.integer(f"the number of values in {label}", len(values), 1, checks.MAX_VARIABLES)
    numbers = np.array([kind.read(f"each value in {label}", value) for value in values])
    kind.check(f"each value in {label}", numbers)
    return sorted(set(kind.to_cells(numbers).ravel().tolist()))


def read_fields(bounds: Mapping[Any, object]) -> list[Field]:
    fields, start = {}, 0
    for name, given in bounds.items():
        kind = _kind(name, given)
        placeholder = kind.from_unit(np.full((1, kind.width), 0.5))[0]
        fields[name] = Field(name, kind, slice(start, start + kind.width), {}, placeholder)
        start += kind.width
    checks.integer("the number of variables in bounds", start, 1, checks.MAX_VARIABLES)
    for field in dependency_order(list(fields.values())):
        for name, values in field.kind.when.items():
            parent = fields[name]
            own = (parent.columns.start, _cells(field.name, parent, values))
            for column, cells in [*parent.conditions.items(), own]:
                field.conditions[column] = sorted({*cells} & {*field.conditions.get(column, cells)})
    return list(fields.values())


def dependency_order(fields: list[Field]) -> list[Field]:
    """Each comes after those that its `when` names."""
    by_name = {field.name: field for field in fields}
    for field in fields:
        for name in field.kind.when:
            checks.choice(f"each name in the when of {field.name!r}", name, by_name)
    graph = graphlib.TopologicalSorter({field.name: field.kind.when for field in fields})
    try:
        return [by_name[name] for name in graph.static_order()]
    except graphlib.CycleError as error:
        raise ValueError(f"when must not go in a circle: {' -> '.join(error.args[1])}") from None


def to_record(fields: list[Field]) -> list[dict[str, Any]]:
    """A list, since the order of the variables is the order of the columns."""
    by_name = {field.name: field for field in fields}
    return [
        {
            "name": field.name,
            "kind": type(field.kind).__name__,
            **field.kind.to_record(),
            **({"unit": field.kind.unit} if field.kind.unit else {}),
            "when": {k: _cells(field.name, by_name[k], v) for k, v in field.kind.when.items()},
        }
        for field in fields
    ]


def from_record(record: list[dict[str, Any]]) -> dict[str, Kind]:
    classes, kinds = {kind.__name__: kind for kind in KINDS}, {}
    for entry in record:
        arguments = {k: v for k, v in entry.items() if k not in ("name", "kind", "when", "unit")}
        kinds[entry["name"]] = classes[entry["kind"]].from_record(arguments)
    for entry in record:
        kinds[entry["name"]].unit = checks.unit("unit", entry.get("unit"))
        kinds[entry["name"]].when = {
            name: [kinds[name].value(np.array([cell], float)) for cell in cells]
            for name, cells in entry["when"].items()
        }
    return kinds
