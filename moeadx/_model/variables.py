"""The variables, and the one place where a design changes form.

A *design* is what `fun` gets: an array, or a dict if the variables have names. `X` is its numbers,
a column for each scalar. A *row* is the engine's form, within `low` and `high`. Without names all
three are the same.
"""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from . import fields
from .bounds import read_bounds
from .kinds.base import Kind, OutsideBounds, from_unit, parse_number


class Variables:
    def __init__(self, bounds: object, integrality: object = None) -> None:
        self.fields = fields.read_fields(bounds) if isinstance(bounds, Mapping) else []
        self.named = bool(self.fields)
        if self.named:
            if integrality is not None:
                raise ValueError("integrality cannot go with named variables; use moeadx.Integer")
            self.low = np.concatenate([field.kind.cell_low for field in self.fields])
            self.high = np.concatenate([field.kind.cell_high for field in self.fields])
            self.integral = self.flags("whole")
            label, times = Counter(self.columns).most_common(1)[0]
            if times > 1:
                raise ValueError(f"the columns of bounds must all differ, got {label!r} twice")
        else:
            self.low, self.high, self.integral = read_bounds(bounds, integrality)
        self.count = len(self.low)
        self.ordered = self.flags("ordered") if self.named else np.ones(self.count, bool)
        self.conditional = [field for field in self.fields if field.conditions]
        self.in_order = fields.dependency_order(self.fields)

    def flags(self, attribute: str) -> NDArray[np.bool_]:
        """An attribute of the kinds, for each column."""
        if not self.named:
            return np.zeros(self.count, bool)
        kinds = [field.kind for field in self.fields]
        return np.repeat([getattr(kind, attribute) for kind in kinds], [k.width for k in kinds])

    @cached_property
    def columns(self) -> list[str]:
        if not self.named:
            return [f"x{j + 1}" for j in range(self.count)]
        return [label for field in self.fields for label in field.labels]

    @cached_property
    def labels(self) -> dict[str, Collection[str]]:
        """For each column that holds one of the user's objects, the text of each."""
        return {k: f.kind.labels for f in self.fields if f.kind.labels for k in f.labels}

    @property
    def units(self) -> dict[str, str]:
        """By name and by column, of those that have one."""
        return {k: f.kind.unit for f in self.fields if f.kind.unit for k in (f.name, *f.labels)}

    @cached_property
    def decodings(self) -> Floats:
        """A row for each column of named variables, as `Kind.decoding` gives it."""
        return np.array([f.kind.decoding() for f in self.fields for _ in f.labels], float)

    @property
    def ends(self) -> Floats:
        """`low` and `high` as two rows of `X`."""
        return self.public(np.array([self.low, self.high]))

    def _kind_in(self, column: int) -> Kind:
        return next(field.kind for field in self.fields if column < field.columns.stop)

    def numbers_in(self, column: int, cells: list[float]) -> list[float]:
        return list(self._kind_in(column).to_numbers(np.array(cells)).tolist())

    def written_in(self, column: int, cells: Floats) -> list[object]:
        """As a table holds these cells of one column."""
        if not self.named:
            return [int(cell) if self.integral[column] else cell for cell in cells.tolist()]
        kind = self._kind_in(column)
        return [kind.written(np.array([cell]))[0] for cell in cells]

    @property
    def is_discrete(self) -> bool:
        """Whether designs are likely to come up twice."""
        counted = self.integral | self.flags("discrete")
        return bool(np.count_nonzero(counted) or not np.count_nonzero(self.low < self.high))

    @property
    def smooth(self) -> NDArray[np.bool_]:
        """The columns in which the smallest step gives another design."""
        smooth = (self.low < self.high) & ~self.integral & ~self.flags("discrete")
        for field in self.conditional:
            smooth[field.columns] = False
        return smooth

    # From rows

    def decode(self, row: Floats) -> Any:
        """The design, which the user's code may keep or change."""
        if not self.named:
            return row[: self.count].copy()
        return {
            field.name: field.kind.value(row[field.columns])
            for field in self.fields
            if not field.conditions or field.is_in(row)
        }

    def decode_columns(self, rows: Floats) -> Any:
        """A batch. Where a variable is absent, numbers are NaN, and other objects None."""
        if not self.named:
            return rows[:, : self.count].copy()
        batch = {}
        for field in self.fields:
            values = field.kind.column(rows[:, field.columns])
            if field.conditions:
                values = values.astype(object if field.kind.labels else float)
                values[~field.presence(rows)] = None if field.kind.labels else np.nan
            batch[field.name] = values if field.kind.size else values[:, 0]
        return batch

    def public(self, rows: Floats) -> Floats:
        """`X`. An absent variable has a value from the middle of its range."""
        if not self.named:
            return rows
        return np.hstack([field.kind.to_numbers(rows[:, field.columns]) for field in self.fields])

    def to_cells(self, row: Floats) -> dict[str, object]:
        """A line of a table, by column: numbers, truth values, text, and None for absent."""
        cells: list[object] = []
        if not self.named:
            pairs = zip(row[: self.count].tolist(), self.integral, strict=True)
            cells = [int(x) if whole else x for x, whole in pairs]
        for field in self.fields:
            written = field.kind.written(row[field.columns])
            cells += written if field.is_in(row) else [None] * len(written)
        return dict(zip(self.columns, cells, strict=True))

    # To rows

    def from_unit(self, points: Floats) -> Floats:
        """Rows that are spread evenly, if the points (k, count) are so in the unit cube."""
        if not self.named:
            return from_unit(points, self.low, self.high, self.integral)
        parts = [field.kind.from_unit(points[:, field.columns]) for field in self.fields]
        return self._filled(np.hstack(parts))

    def nearest(self, X: Floats) -> Floats:
        """The inverse of `public`, for any numbers. Integers without names stay unrounded."""
        if self.named:
            X = np.hstack([field.kind.to_cells(X[:, field.columns]) for field in self.fields])
        return self._filled(np.minimum(np.maximum(X, self.low), self.high))

    def placeholders(self) -> Floats:
        """A new row, in which each named variable has the cells of an absent one."""
        return np.concatenate([field.placeholder for field in self.fields])

    def _filled(self, rows: Floats) -> Floats:
        for field in self.conditional:
            rows[~field.presence(rows), field.columns] = field.placeholder
        return rows

    def as_dicts(self, given: Any) -> Sequence[Mapping[str, object]] | None:
        several = [given] if isinstance(given, Mapping) else given
        by_name = self.named and isinstance(several, Sequence)
        return several if by_name and all(isinstance(one, Mapping) for one in several) else None

    def as_numbers(self, name: str, given: Any) -> Floats:
        X = np.atleast_2d(checks.floats(name, given))
        if X.ndim != 2 or X.shape[1] != self.count:
            raise ValueError(
                f"{name} must hold designs of {self.count} variables, one a row; "
                f"got shape {np.shape(np.asarray(given))}"
            )
        return X

    def designs(self, name: str, given: Any) -> Floats:
        """One design or several, as dicts or as `X`, after checking that each is allowed."""
        if (several := self.as_dicts(given)) is not None:
            encoded = [self.encode(f"{name}[{i}]", one) for i, one in enumerate(several)]
            return np.array(encoded).reshape(-1, self.count)
        X = self.as_numbers(name, given)
        if not self.named:
            for row, j in np.argwhere(~self._fits(X)):
                raise self._outside(f"{name}: variable {j}", j, f"{X[row, j]} in design {row}")
            return X
        rows = self.nearest(X)
        for field in self.in_order:
            field.kind.check(f"{name}: {field.name}", X[field.presence(rows), field.columns])
        return rows

    def _fits(self, X: Floats) -> NDArray[np.bool_]:
        is_whole = np.equal(np.floor(X), X)
        return np.asarray((self.low <= X) & (self.high >= X) & (~self.integral | is_whole))

    def _outside(self, name: str, j: int, got: object) -> OutsideBounds:
        kind = "a whole number" if self.integral[j] else "a number"
        return OutsideBounds(
            f"{name} must be {kind} within its bounds ({self.low[j]}, {self.high[j]}), got {got}"
        )

    def encode(self, name: str, design: Mapping[str, object], clip: bool = False) -> Floats:
        """The row for a dict. The value of an absent variable is ignored."""
        names = dict.fromkeys(field.name for field in self.fields)
        for key in design:
            checks.choice(f"each name in {name}", key, names)
        row = self.placeholders()
        for field in self.in_order:
            if field.is_in(row):
                if field.name not in design:
                    raise ValueError(f"{name} must have a value for {field.name!r}, got none")
                label = f"{name}[{field.name!r}]"
                numbers = field.kind.read(label, design[field.name])[None]
                if not clip or np.isnan(numbers).any():
                    field.kind.check(label, numbers)
                row[field.columns] = field.kind.to_cells(numbers)[0]
        return np.asarray(np.clip(row, self.low, self.high))

    def from_cells(self, cells: Mapping[str, str]) -> Floats:
        """The row for a line of a table, whose numbers have decimal points."""
        if not self.named:
            each = zip(self.columns, self.low.tolist(), self.high.tolist(), strict=True)
            row = np.array([parse_number(k, cells.get(k, ""), low, high) for k, low, high in each])
            for j in np.flatnonzero(~self._fits(row)):
                raise self._outside(self.columns[j], int(j), row[j])
            return row
        row = self.placeholders()
        for field in self.in_order:
            if field.is_in(row):
                parsed = [field.kind.parse(label, cells.get(label, "")) for label in field.labels]
                numbers = np.array([parsed], float)
                field.kind.check(field.name, numbers)
                row[field.columns] = field.kind.to_cells(numbers)[0]
        return np.asarray(np.clip(row, self.low, self.high))

    def held(self, given: object) -> Variables:
        """These variables, with the bounds of some closed on the `given` values."""
        if not isinstance(given, Mapping):
            raise TypeError(
                f"given must be a dict of values by variable, got {checks.shown(given)}"
            )
        held, by_name = copy.copy(self), {field.name: field for field in self.fields}
        held.low, held.high = self.low.copy(), self.high.copy()
        for key, value in given.items():
            name = checks.choice("each name in given", key, by_name or self.columns)
            label = f"given[{name!r}]"
            if self.named:
                at, kind = by_name[name].columns, by_name[name].kind
                numbers = kind.read(label, value)[None]
                kind.check(label, numbers)
                cells = np.clip(kind.to_cells(numbers)[0], self.low[at], self.high[at])
            else:
                j, row = self.columns.index(name), self.low.copy()
                row[j] = checks.number(label, value, -np.inf)
                if not self._fits(row)[j]:
                    raise self._outside(label, j, value)
                at, cells = slice(j, j + 1), row[j]
            held.low[at] = held.high[at] = cells
        return held

    def read_numbers(self, name: str, value: object) -> Floats:
        """What the user's code returned as one row of `X`."""
        x = checks.floats(name, value)
        if x.shape != (self.count,) or np.isnan(x).any():
            raise ValueError(
                f"{name} must be one design of {self.count} numbers, none of them NaN; "
                f"got {checks.shown(value)}"
            )
        return x

    # Checkpoints

    def to_record(self) -> dict[str, Any]:
        if self.named:
            return {"bounds": None, "integrality": None, "variables": fields.to_record(self.fields)}
        return {
            "bounds": np.column_stack([self.low, self.high]).tolist(),
            "integrality": self.integral.tolist(),
        }

    @staticmethod
    def from_record(record: Mapping[str, Any]) -> dict[str, Any]:
        """A record that includes `to_record`'s, with `bounds` as the user would pass it."""
        arguments = dict(record)
        if saved := arguments.pop("variables", None):
            arguments["bounds"] = fields.from_record(saved)
        return arguments
