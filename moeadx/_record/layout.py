"""A log's columns, for one problem."""

import math
from collections.abc import Mapping
from pathlib import Path

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.settings import Settings
from moeadx._sheets.sheet import Sheet

RETRY = "retry of a failure"  # a column that marks such rows


class Layout:
    """Outputs without names go by f1.., g1.., h1.. and data."""

    def __init__(self, settings: Settings) -> None:
        self.variables, self.outputs = settings.variables, settings.outputs
        self.has_data = settings.side_data
        self._inputs, self._measured = set(self.variables.columns), list(self.outputs.measured)
        if not self.outputs.named:
            self._measured += self.outputs.constraint_labels
        self.formulas = self.outputs.formulas
        listed = [*self.outputs.units, *(self.formulas.readings if self.formulas else ())]
        # The other outputs that a problem file names.
        self.listed = [name for name in dict.fromkeys(listed) if name not in self._measured]
        taken = {*self._inputs, *self._measured, *self.listed}
        self.error = "error"  # which is also a popular name for an objective
        while self.error in taken:
            self.error = "failure" if self.error == "error" else f"{self.error} reason"

    def column(self, output: str) -> str:
        return f"{output} (output)" if output in self._inputs or output == self.error else output

    @property
    def header(self) -> list[str]:
        """Of a new file, before any side data."""
        outputs = map(self.column, self._measured + self.listed)
        return [*self.variables.columns, *outputs, self.error]

    def known_cells(self, x: Floats) -> dict[str, object]:
        """The formulas that a design's row settles, for people to read."""
        if not self.formulas:
            return {}
        values = self.formulas.known_values(self.variables.public(x[None])[0])
        return {self.column(k): value for k, value in values.items()}

    def sheet(self, path: Path) -> Sheet:
        needed = self.outputs.readings if self.outputs.named else self._measured
        required = [*self.variables.columns, *map(self.column, needed)]
        numeric = [name for name in required if name not in self.variables.labels]
        if not self.outputs.objectives:
            numeric += [self.column(f"f{k + 1}") for k in range(checks.MAX_OBJECTIVES)]
        words = {word for field in self.variables.fields for word in field.kind.labels}
        sheet = Sheet(path, "the log", required, numeric, words)
        for name in self._one_too_many():
            if sheet.header and name not in required and name in sheet.names:
                raise sheet.error(
                    sheet.header.line, f"it is of a larger problem, since it has {name}"
                )
        sheet.places([*map(self.column, self.formulas.needs)] if self.formulas else [])  # no notes
        sheet.place(self.error, may_have_unit=False)  # "Error (%)" holds uncertainties
        return sheet

    def _one_too_many(self) -> list[str]:
        """Columns that would otherwise pass for the user's own notes."""
        variables, outputs = self.variables, self.outputs
        names = [f"{f.name}[{f.kind.size}]" for f in variables.fields if f.kind.size]
        if not variables.named:
            names.append(f"x{variables.count + 1}")
        if not outputs.named:
            names += [f"g{outputs.n_ineq + 1}", f"h{outputs.n_eq + 1}"]
            names += [f"f{len(outputs.objectives) + 1}"] * bool(outputs.objectives)
        return names

    def measured_in(self, sheet: Sheet) -> list[str]:
        """Until `fun` has answered, only the file knows how many objectives there are."""
        found: list[str] = []
        while not self.outputs.objectives and len(found) < checks.MAX_OBJECTIVES:
            if sheet.place(self.column(f"f{len(found) + 1}")) is None:
                break
            found.append(f"f{len(found) + 1}")
        return found + self._measured

    def measured_among(self, outputs: Mapping[str, object]) -> list[str]:
        own = [] if self.outputs.objectives else [name for name in outputs if name[:1] == "f"]
        return own + self._measured

    def side_places(self, sheet: Sheet) -> dict[str, int]:
        """Once the measured columns have been asked for."""
        if not self.outputs.named:
            place = sheet.place("data") if self.has_data else None
            return {} if place is None else {"data": place}
        return {sheet.names[at].removesuffix(" (output)"): at for at in sheet.other_places()}


def as_number(value: object) -> float:
    try:
        return value if isinstance(value, float) else checks.floats("output", value).item()
    except (TypeError, ValueError):
        return math.nan
