"""The evaluation log: a CSV file with a row for each design, which people may edit."""

import math
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from moeadx._common import checks
from moeadx._common.csv_cells import read_value
from moeadx._common.csv_reader import MAX_BYTES, Row, Sheet, is_blank
from moeadx._common.csv_writer import Appender
from moeadx._core import Floats
from moeadx._model import readings
from moeadx._model.settings import Settings
from moeadx._model.variables import OutsideBounds

MAX_SIDE_COLUMNS = 200
LINE_BREAK = " | "  # a reason stays on its row's line

# What people write for "no error", and in place of a measurement that went wrong.
_NO_ERROR = {"0", "false", "no", "ok"}
_FAILED = {"error", "fail", "failed"}


class Entry(NamedTuple):
    """A design's row in the engine's form, its outputs by name, and why it failed, if it did."""

    x: Floats
    outputs: dict[str, object]
    error: str
    numbers: Floats | None = None  # those that were really tried, if `x` is not exactly that

    @property
    def has_values(self) -> bool:
        """Whether anything has been filled in for it."""
        return bool(self.error) or any(value == value for value in self.outputs.values())


class Contents(NamedTuple):
    known: list[Entry]
    unmeasured: list[Entry]  # those with a measurement still to come
    outside: list[Entry]  # those that only models can use, whose `x` is no valid row


class Log:
    """Outputs without names go by f1.., g1.., h1.. and data."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.path, self._spare = path, path.with_name(f"{path.stem}.spare{path.suffix}")
        self._variables, self._outputs = settings.variables, settings.outputs
        self._has_data = settings.side_data
        variables, outputs = self._variables, self._outputs
        self._inputs = set(variables.columns)
        self._measured = list(outputs.measured)
        if not outputs.named:
            self._measured += outputs.constraint_labels
        self._error = "error"  # which is also a popular name for an objective
        while self._error in self._inputs or self._error in self._measured:
            self._error = "failure" if self._error == "error" else f"{self._error} reason"
        self._side: set[str] = set()
        self._appenders = [Appender(file, self.sheet) for file in (path, self._spare)]
        self._lock, self._said = threading.Lock(), set[str]()

    def _column(self, output: str) -> str:
        return f"{output} (output)" if output in self._inputs or output == self._error else output

    @property
    def header(self) -> list[str]:
        """Of a new file, before any side data."""
        return [*self._variables.columns, *map(self._column, self._measured), self._error]

    def sheet(self, path: Path) -> Sheet:
        required = self.header[:-1]
        numeric = [name for name in required if name not in self._variables.labels]
        if not self._outputs.objectives:
            numeric += [f"f{k + 1}" for k in range(checks.MAX_OBJECTIVES)]
        words = [word for field in self._variables.fields for word in field.kind.labels]
        sheet = Sheet(path, "the log", required, numeric, words)
        for name in self._one_too_many():
            if sheet.header and name not in required and name in sheet.names:
                raise sheet.error(sheet.header, f"it is of a larger problem, since it has {name}")
        return sheet

    def _one_too_many(self) -> list[str]:
        """Columns that would otherwise pass for the user's own notes."""
        variables, outputs = self._variables, self._outputs
        names = [f"{f.name}[{f.kind.size}]" for f in variables.fields if f.kind.size]
        if not variables.named:
            names.append(f"x{variables.count + 1}")
        if not outputs.named:
            names += [f"g{outputs.n_ineq + 1}", f"h{outputs.n_eq + 1}"]
            names += [f"f{len(outputs.objectives) + 1}"] * bool(outputs.objectives)
        return names

    # Reading

    def known(self) -> list[Entry]:
        """The evaluated designs within today's bounds, in the file's order."""
        return self.read().known

    def read(self) -> Contents:
        contents = Contents([], [], [])
        for path in self.path, self._spare:
            self._read(self.sheet(path), contents)
        return contents

    def _read(self, sheet: Sheet, contents: Contents) -> None:
        measured = self._measured_in(sheet)
        sheet.place(self._error)
        side = self._side_columns(sheet)
        left_out, outside = [], []
        for row in sheet.rows():
            try:
                outputs, reason, is_settled = self._outcome(sheet, row, measured)
            except ValueError as error:
                sheet.reject(row, error)
                continue
            try:
                x, why_outside = self._design(sheet, row)
            except ValueError as error:
                if is_settled and not isinstance(error, OutsideBounds):
                    sheet.reject(row, error)
                elif any(sheet.cell(row, name) for name in self._inputs):
                    left_out.append(f"line {row.line}: {error}")
                continue
            if why_outside:
                outside.append(f"line {row.line}: {why_outside}")
                contents.outside.append(Entry(x, outputs, reason))
                continue
            if not is_settled:
                contents.unmeasured.append(Entry(x, outputs, reason))
                continue
            for name, place in side.items():
                if (value := read_value(row.cells[place], sheet.dialect)) is not None:
                    outputs.setdefault(name, value)
            contents.known.append(Entry(x, outputs, reason))
        readings.warn_of_outside(sheet.what, len(outside), f"; {'; '.join(outside[:3])}")
        if left_out:
            checks.warn(
                f"{sheet.what} has {len(left_out):,} row{'s' * (len(left_out) > 1)} outside the "
                f"variables' bounds, which the search leaves out; {'; '.join(left_out[:3])}"
            )

    def _measured_in(self, sheet: Sheet) -> list[str]:
        """Until `fun` has answered, only the file knows how many objectives there are."""
        found: list[str] = []
        while not self._outputs.objectives and sheet.place(f"f{len(found) + 1}") is not None:
            found.append(f"f{len(found) + 1}")
        return found + self._measured

    def _side_columns(self, sheet: Sheet) -> dict[str, int]:
        if not self._outputs.named:
            place = sheet.place("data") if self._has_data else None
            return {} if place is None else {"data": place}
        names = {place: sheet.names[place] for place in sheet.other_places()}
        return {name.removesuffix(" (output)"): place for place, name in names.items()}

    def _design(self, sheet: Sheet, row: Row) -> tuple[Floats, str]:
        """Its row, and why that is outside the bounds, if it is."""
        cells = {name: sheet.cell(row, name) for name in self._variables.columns}
        for name, text in cells.items():
            if name not in self._variables.labels:
                cells[name] = sheet.plain(name, text) or text
        try:
            return self._variables.from_cells(cells), ""
        except OutsideBounds as error:
            x, fits, _ = readings.of_cells(self._variables, cells)
            return x, "" if fits else str(error)

    def _outcome(
        self, sheet: Sheet, row: Row, measured: list[str]
    ) -> tuple[dict[str, object], str, bool]:
        """The outputs, the reason for a failure, and whether no measurement is still to come."""
        reason = sheet.cell(row, self._error).replace(LINE_BREAK, "\n", 1)
        if is_blank(reason) or reason.lower() in _NO_ERROR:
            reason = ""
        found: dict[str, float | None] = {}
        for name in measured:
            column = self._column(name)
            try:
                found[name] = sheet.number(row, column)
            except ValueError:
                if not reason and sheet.cell(row, column).lower() not in _FAILED:
                    raise
                found[name], reason = None, reason or "failed"
        values = {name: math.nan if value is None else value for name, value in found.items()}
        # Past a limit, a design is settled whatever else might be measured.
        is_ruled_out = any(c.excess(values[c.name]) > 0 for c in self._outputs.conditions)
        has_nan = any(value is not None and math.isnan(value) for value in found.values())
        is_complete = None not in found.values() and bool(self._outputs.objectives or "f1" in found)
        return dict(values), reason, is_complete or bool(reason) or is_ruled_out or has_nan

    # Writing

    def append(
        self,
        x: Floats,
        outputs: Mapping[str, object] | None,
        error: str = "",
        numbers: Floats | None = None,
    ) -> None:
        """The arguments are an `Entry`'s; an output that is None is still to be measured.

        Once this returns, a kill does not lose the row.
        """
        with self._lock:
            cells, side = self._cells(x, outputs)
            for name, number in zip(
                self._variables.columns, [] if numbers is None else numbers.tolist(), strict=False
            ):
                if name not in self._variables.labels and cells[name] not in (None, number):
                    cells[name] = number
            lines = filter(None, map(str.strip, error.splitlines()))
            cells[self._error] = LINE_BREAK.join(lines) or None
            try:
                size = self._appenders[0].append(cells, side)
            except PermissionError:
                if not self.path.exists():
                    raise
                size = self._appenders[1].append(cells, side)
                self._say_once(
                    f"the log {self.path} cannot be written; is it open in a spreadsheet? Rows go "
                    f"to {self._spare} meanwhile, which is read together with it."
                )
            if size > MAX_BYTES:
                self._say_once(
                    f"the log {self.path} has outgrown {MAX_BYTES >> 20} MiB, and will not be read "
                    "again; a checkpoint resumes a run of any length"
                )

    def _cells(
        self, x: Floats, outputs: Mapping[str, object] | None
    ) -> tuple[dict[str, object], list[str]]:
        """By column, and which columns hold side data."""
        given, measured = dict(outputs or {}), self._measured
        if not self._outputs.objectives:
            measured = [name for name in given if name[:1] == "f"] + measured
        cells = self._variables.to_cells(x)
        for name in measured:
            is_open = outputs is None or (name in given and given[name] is None)
            value = given.pop(name, None)
            cells[self._column(name)] = None if is_open else _number(value)
        side = []
        for name, value in given.items():
            column = self._column(str(name))
            if column in self._side or len(self._side) < MAX_SIDE_COLUMNS:
                if column.strip() and (self._outputs.named or (name == "data" and self._has_data)):
                    self._side.add(column)
                    side.append(column)
                    cells[column] = value
            else:
                self._say_once(f"the log keeps only the first {MAX_SIDE_COLUMNS} side outputs")
        return cells, side

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            checks.warn(message)


def _number(value: object) -> object:
    """An empty cell would read as not yet measured."""
    if isinstance(value, float) or type(value) is int:
        return value
    try:
        return checks.floats("output", value).item()
    except (TypeError, ValueError):
        return math.nan
