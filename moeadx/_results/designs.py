"""Evaluated designs: as arrays, by name, and as tables."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common.extras import require
from moeadx._common.files import file_path
from moeadx._core import Floats

from . import table
from .terms import Terms

if TYPE_CHECKING:
    from pandas import DataFrame

# What `fun` takes: a dict, or an array if the variables have no names. With an array in place of
# Any, a type checker would refuse `design["wall"]`.
Named = dict[str, Any] | Any

_LONGEST_PRINTED = 200  # characters of one value


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """One design: `design` as `fun` takes it, and its `outputs` by name.

    In numbers, it is `x` (n_var,), `f` (n_obj,) and `g` (n_con,). `data` is its side data.
    """

    x: Floats
    f: Floats
    g: Floats
    data: Any
    design: Named
    outputs: dict[str, Any]
    feasible: bool
    _aims: dict[str, str] = field(default_factory=dict)
    _units: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        variables = self.design if isinstance(self.design, Mapping) else {"x": self.x}
        outputs = self.outputs
        is_in_outputs = isinstance(self.data, dict) and self.data.keys() <= outputs.keys()
        if not (self.data is None or is_in_outputs):
            outputs = outputs | {"data": self.data}
        width = max(len(str(name)) for name in [*variables, *outputs])
        lines = ["Design" if self.feasible else "Design (not feasible)"]
        lines += [f"  {name:{width}}  {self._printed(name, v)}" for name, v in variables.items()]
        lines.append("Outputs")
        for name, value in outputs.items():
            aim = f"  ({self._aims[name]})" if name in self._aims else ""
            lines.append(
                f"  {name!s:{width}}  {self._printed(name, value):{11 * bool(aim) or ''}}{aim}"
            )
        return "\n".join(lines)

    def _printed(self, name: str, value: object) -> str:
        return f"{printed(value)} {self._units.get(name, '')}".rstrip()


def printed(value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        text = f"[{', '.join(map(printed, value[:_LONGEST_PRINTED].tolist()))}]"
    else:
        text = f"{value:.6g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= _LONGEST_PRINTED else f"{text[:_LONGEST_PRINTED]}..."


@dataclass(frozen=True, eq=False, repr=False)
class Designs:
    """Designs, one a row: `X` (k, n_var), `F` (k, n_obj), `G` (k, n_con) and `feasible` (k,)."""

    _rows: Floats  # as the engine has them
    F: Floats
    G: Floats
    feasible: NDArray[np.bool_]
    _kept: list[Any] | None  # the side data, and the outputs with a limit
    _terms: Terms

    @cached_property
    def X(self) -> Floats:
        """A column for each scalar. A choice is its position in the list."""
        return self._terms.variables.public(self._rows)

    @cached_property
    def data(self) -> list[Any] | None:
        """The side data of each design, if there is such."""
        return None if self._kept is None else list(map(self._terms.outputs.side_data, self._kept))

    @cached_property
    def designs(self) -> list[Named]:
        """Each design as `fun` takes it."""
        return list(map(self._terms.variables.decode, self._rows))

    @cached_property
    def outputs(self) -> list[dict[str, Any]]:
        """Each design's outputs by name; without names, as f1... and g1...."""
        kept = self._kept or [None] * len(self)
        return list(map(self._terms.outputs.to_dict, self.F, self.G, kept))

    def to_dataframe(self) -> DataFrame:
        """A row for each design, with a column for each scalar variable and each output."""
        pandas = require("pandas", "pandas", "to_dataframe")
        return pandas.DataFrame({column.name: column.values for column in self._table()})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the columns of `to_dataframe`, without pandas; as a workbook, if it is .xlsx."""
        columns = self._table()
        rows = zip(*(column.values for column in columns), strict=True)
        from moeadx._sheets.writing import write_table

        write_table(file_path("path", path), "front", [column.name for column in columns], rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<{len(self)} designs>"

    def _table(self, join_orders: bool = False) -> list[table.Column]:
        columns = table.of_variables(self._terms.variables, self._rows, join_orders)
        columns += table.of_outputs(self._terms, self.outputs)
        if self.data is not None and not self._terms.outputs.named:
            columns.append(table.Column("data", "other", self.data))
        columns = [one._replace(unit=self._terms.units.get(one.name, "")) for one in columns]
        return table.with_distinct_names(columns)

    def _one(self, row: int) -> Design:
        one = self._take(np.array([row]))
        data = None if one.data is None else one.data[0]
        by_name = one.designs[0], one.outputs[0], bool(one.feasible[0]), self._terms.aims
        return Design(one.X[0], one.F[0], one.G[0], data, *by_name, self._terms.units)

    def _take(self, rows: NDArray[np.integer]) -> Designs:
        kept = None if self._kept is None else [self._kept[row] for row in rows]
        arrays = self._rows[rows], self.F[rows], self.G[rows], self.feasible[rows]
        return Designs(*arrays, kept, self._terms)

    def _followed_by(self, others: Designs) -> Designs:
        kept = None
        if self._kept is not None or others._kept is not None:
            kept = [data for one in (self, others) for data in one._kept or [None] * len(one)]
        pairs = ((getattr(self, k), getattr(others, k)) for k in ("_rows", "F", "G", "feasible"))
        rows, F, G, feasible = map(np.concatenate, pairs)
        return Designs(rows, F, G, feasible, kept, self._terms)
