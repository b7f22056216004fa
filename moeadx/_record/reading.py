"""From a log's cells to its designs and their outcomes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model import readings
from moeadx._model.kinds.base import NoValue, OutsideBounds
from moeadx._sheets.cells import is_blank, numeral, read_cell, read_value
from moeadx._sheets.numbers import Column
from moeadx._sheets.sheet import Sheet, is_summary
from moeadx._sheets.source import Row
from moeadx._sheets.workbook import Workbook

from .computed import computed
from .designs import Designs
from .identity import index_of
from .layout import RETRY, Layout
from .table import Table

LINE_BREAK = " | "  # a reason stays on its row's line

# What people write for "no error", and in place of a measurement that went wrong.
_NO_ERROR = {"0", "false", "no", "ok"}
_FAILED = {"error", "fail", "failed"}
_NOT_ALL_FLOATS = re.compile(r"^[^.,\n]*$|[^-+\d.,e\n]", re.MULTILINE)


class Contents(NamedTuple):
    known: Table
    unmeasured: Table  # those with a measurement still to come
    outside: Table  # those that only models can use, whose `X` are no valid rows

    @property
    def whole(self) -> Table:
        return self.known.joined(self.unmeasured).joined(self.outside)


def _objects(items: Sequence[object]) -> NDArray[np.object_]:
    return np.fromiter(items, object, len(items))


def _reason(cell: str) -> str:
    reason = read_cell(cell).replace(LINE_BREAK, "\n", 1)
    return "" if is_blank(reason) or reason.lower() in _NO_ERROR else reason


def _side_data(sheet: Sheet, cells: Sequence[str]) -> NDArray[np.object_]:
    if not _NOT_ALL_FLOATS.search("\n".join(cells)) and (bare := sheet.numbers.bare(cells)):
        return _objects(bare)
    return _objects([read_value(cell, sheet.dialect) if cell else None for cell in cells])


class _Reader:
    def __init__(self, layout: Layout, sheet: Sheet) -> None:
        self._layout, self._sheet = layout, sheet
        self._measured = layout.measured_in(sheet)
        self._lines, self._columns = sheet.columns()
        self._faults: dict[int, ValueError] = {}  # by row

    def _cells(self, name: str) -> Sequence[str]:
        place = self._sheet.place(name)
        return [""] * len(self._lines) if place is None else self._columns[place]

    def _where(self, row: int) -> str:
        return self._sheet.source.where(self._lines[row])

    def _outcomes(self) -> tuple[dict[str, Column], NDArray[np.object_]]:
        """The columns of numbers by their output, and each failure's reason."""
        layout, cells = self._layout, self._cells(self._layout.error)
        reasons = {cell: _reason(cell) for cell in set(cells)}
        errors = _objects([*map(reasons.__getitem__, cells)])
        needed = layout.outputs.readings if layout.formulas else self._measured
        others = [*layout.formulas.readings, *layout.formulas.needs] if layout.formulas else []
        read, is_whole = {}, np.ones(len(errors), bool)
        for name in dict.fromkeys([*needed, *others]):
            cells = self._cells(layout.column(name))
            _, blank, faults = read[name] = self._sheet.numbers.column(layout.column(name), cells)
            is_whole &= ~blank | (name not in needed)
            for row, fault in faults.items() if name in needed else ():
                if errors[row] or read_cell(cells[row]).lower() in _FAILED:
                    errors[row] = errors[row] or "failed"
                else:
                    self._faults.setdefault(row, fault)
        if numbers := {reason for reason in reasons.values() if numeral(reason)}:
            self._settle_numbers(errors, numbers, is_whole)
        return read, errors

    def _table(
        self, X: Floats, numbers: Floats, read: dict[str, Column], errors: NDArray[np.object_]
    ) -> tuple[Table, NDArray[np.bool_]]:
        """It has no side data but that of formulas. And which rows are settled."""
        columns = read | computed(self._layout.outputs, numbers, read)
        shape = len(X), len(self._measured)
        values, blank = np.empty(shape), np.empty(shape, bool)
        for k, name in enumerate(self._measured):
            values[:, k], blank[:, k], _ = columns.pop(name)
        side = {k: np.where(one.is_blank, np.array(None), one.values) for k, one in columns.items()}
        lines = np.array(self._lines, np.intp)
        table = Table(X, numbers, self._measured, values, errors, side, lines)
        return table, self._is_settled(table, blank)

    def _replaced(self, table: Table) -> NDArray[np.bool_]:
        """The failed rows whose design has been given another try since."""
        found = np.zeros(table.size, bool)
        marks = self._cells(RETRY)
        if retries := [row for row, cell in enumerate(marks) if cell.strip()]:
            failed = np.flatnonzero(table.failed)
            index = index_of(self._layout.variables, table.take(failed))
            for row in retries:
                same = failed[index.of_design(table.numbers[row])]
                found[same[same < row]] = True
        return found

    def _settle_numbers(
        self, errors: NDArray[np.object_], numbers: set[str], is_whole: NDArray[np.bool_]
    ) -> None:
        """Under `error`, whole numbers may be codes, but others are uncertainties."""
        rows = [row for row in np.flatnonzero(is_whole).tolist() if errors[row] in numbers]
        are_codes = all(number.lstrip("-").isdigit() for number in numbers)
        if rows:
            checks.warn(
                f"{self._sheet.what}, {self._where(rows[0])}, has all its outputs and a number "
                f"under {self._layout.error}; such rows count as "
                f"{'failed' if are_codes else 'measured'}. For uncertainties, rename that column"
            )
        if not are_codes:
            errors[rows] = ""

    def _is_settled(self, table: Table, blank: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether no measurement is still to come. Past a limit, none is needed."""
        outputs = self._layout.outputs
        found = table.failed | (np.isnan(table.values) & ~blank).any(axis=1)
        if outputs.objectives or "f1" in self._measured:
            found |= ~blank.any(axis=1)
        for condition in outputs.conditions:
            found |= condition.excess(table.values[:, self._measured.index(condition.name)]) > 0
        return np.asarray(found)

    def read(self) -> Contents:
        sheet, variables = self._sheet, self._layout.variables
        read, errors = self._outcomes()
        designs = Designs(variables, sheet, self._columns)
        X, numbers, is_usual = designs.usual()
        table, is_settled = self._table(X, numbers, read, errors)
        is_kept, outside, left_out = np.ones(len(X), bool), dict[int, str](), []
        for row in sorted({*np.flatnonzero(~is_usual).tolist(), *self._faults}):
            is_kept[row] = False
            cells = [column[row] for column in self._columns]
            if row in self._faults:
                sheet.reject(Row(self._lines[row], cells), self._faults[row])
                continue
            if designs.is_blank(row) and not np.nan_to_num(table.values[row]).any():
                continue  # formulas may have been filled down
            try:
                X[row], why = designs.unusual(row)
            except ValueError as error:
                line = Row(self._lines[row], cells)
                is_gap = isinstance(error, OutsideBounds | NoValue) and not is_summary(line)
                if is_settled[row] and not is_gap:
                    sheet.reject(line, error)
                else:
                    left_out.append(f"{self._where(row)}: {error}")
                continue
            if why:
                outside[row] = f"{self._where(row)}: {why}"
            is_kept[row], numbers[row] = not why, designs.numbers_of(row, X[row], bool(why))
        if self._layout.formulas:  # only now are all numbers known
            table, is_settled = self._table(X, numbers, read, errors)
        is_kept &= ~self._replaced(table)
        for name, at in self._layout.side_places(sheet).items():
            table.side[name] = _side_data(sheet, self._columns[at])
        readings.warn_of_outside(
            sheet.what, len(outside), f"; {'; '.join([*outside.values()][:3])}"
        )
        if left_out:
            checks.warn(
                f"{sheet.what} has {len(left_out):,} row{'s' * (len(left_out) > 1)} outside the "
                f"variables' bounds, which the search leaves out; {'; '.join(left_out[:3])}"
            )
        self._warn_of_dropped_variables()
        self._warn_of_unsaved_formulas(table.lines[is_kept & ~is_settled].tolist())
        return Contents(
            table.take(is_kept & is_settled),
            table.take(is_kept & ~is_settled),
            table.take(np.array([*outside], np.intp)),
        )

    def _warn_of_dropped_variables(self) -> None:
        """We write side data after the objectives, so a full column before them was a variable."""
        sheet, layout = self._sheet, self._layout
        first = min(at or 0 for at in sheet.places(layout.variables.columns).values())
        last = min((sheet.place(layout.column(name)) or 0 for name in self._measured), default=0)
        for place in sheet.other_places():
            if first < place < last and all(cells := self._columns[place]) and len({*cells}) > 1:
                checks.warn(
                    f"{sheet.what} has a column {sheet.names[place]} among its variables, which "
                    "the search ignores. If it was one, keep it, and hold it with given"
                )

    def _warn_of_unsaved_formulas(self, lines: list[int]) -> None:
        sheet = self._sheet
        if lines and isinstance(sheet.source, Workbook):
            from moeadx._sheets.workbook_edit import Edit

            worksheet = Edit(sheet.source.raw, sheet.what).sheet(sheet.source.title)
            places = {sheet.place(self._layout.column(name)) for name in self._measured}
            for line in lines:
                if worksheet.unsaved_formulas(line) & places:
                    checks.warn(
                        f"{sheet.what}, {sheet.source.where(line)}, has a formula without a value; "
                        "it counts once a spreadsheet has opened and saved the file"
                    )
                    break


def empty(layout: Layout) -> Contents:
    measured, none = layout.measured_among({}), np.empty((0, layout.variables.count))
    lines = np.empty(0, np.intp)
    table = Table(none, none, measured, np.empty((0, len(measured))), _objects([]), {}, lines)
    return Contents(table, table, table)


def read(layout: Layout, sheet: Sheet) -> Contents:
    return empty(layout) if sheet.header is None else _Reader(layout, sheet).read()
