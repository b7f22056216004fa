"""Designs as named columns, for data frames, CSV files and the report."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from moeadx._core import Floats
from moeadx._model.kinds import Permutation
from moeadx._model.variables import Variables

from .terms import Terms


class Column(NamedTuple):
    name: str
    role: Literal["variable", "objective", "constraint", "other"]
    values: list[object]  # None where a design has none
    note: str = ""
    scale: Literal["linear", "log", "none"] = "linear"
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def of_variables(variables: Variables, rows: Floats, join_orders: bool) -> list[Column]:
    """A column for each scalar; with `join_orders`, one of text for a whole permutation."""
    if not variables.named:
        pairs = zip(variables.columns, rows.T.tolist(), strict=True)
        return [Column(name, "variable", values) for name, values in pairs]
    cells, columns = list(map(variables.to_cells, rows)), []
    for field in variables.fields:
        labels = field.labels
        if join_orders and isinstance(field.kind, Permutation):
            orders: list[object] = [
                " → ".join(str(line[label]) for label in labels) if field.is_in(row) else None
                for line, row in zip(cells, rows, strict=True)
            ]
            columns.append(Column(field.name, "variable", orders, scale="none"))
            continue
        for label in labels:
            column = Column(label, "variable", [line[label] for line in cells])
            columns.append(column._replace(scale="log") if field.kind.log else column)
    return columns


def of_outputs(terms: Terms, outputs: Sequence[Mapping[str, object]]) -> list[Column]:
    """The objectives, the constraints, and whatever else any of the designs has."""
    own, aims = terms.outputs, terms.aims
    limited = own.limits if own.named else own.constraint_labels
    names = dict.fromkeys([*own.objectives, *limited, *(name for one in outputs for name in one)])
    return [
        Column(
            str(name),
            "objective" if name in own.objectives else "constraint" if name in limited else "other",
            [one.get(name) for one in outputs],
            aims.get(name, ""),
        )
        for name in names
    ]


def with_distinct_names(columns: list[Column]) -> list[Column]:
    """An output may be named like a variable, and then gives way."""
    taken: dict[str, Column] = {}
    for column in columns:
        name = column.name
        while name in taken:
            name += " (output)"
        taken[name] = column._replace(name=name)
    return list(taken.values())
