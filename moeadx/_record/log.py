"""Adding to the log, so that no row is lost while people have it open."""

import warnings
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from moeadx._common import checks
from moeadx._common.files import try_writing, unused_name
from moeadx._model.settings import Settings
from moeadx._sheets import csv_text
from moeadx._sheets.cells import MAX_WRITTEN, Verbatim, plain_value, read_cell, read_value
from moeadx._sheets.sheet import Sheet
from moeadx._sheets.writing import Appender, Stamp, stamp_of

from . import reading
from .identity import Index, index_of, n_lost
from .layout import RETRY, Layout, as_number
from .reading import LINE_BREAK, Contents
from .table import Entry, Table, widened

MAX_SIDE_COLUMNS = 200
REMEMBERED = 10_000  # of our own rows, which come back if someone saves an older copy

Cells = dict[str, object]


class Log:
    """Rows that it cannot take wait in a spare file beside it, and move over as soon as it can."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.path, self.spare = path, path.with_name(f"{path.stem}.spare{path.suffix}")
        self.layout = Layout(settings)
        self._appender, self._spare_appender = (
            Appender(file, self.layout.sheet) for file in (path, self.spare)
        )
        self._own: deque[tuple[Entry, Cells]] = deque(maxlen=REMEMBERED)
        self._aside: deque[tuple[Entry, Cells]] = deque(maxlen=REMEMBERED)  # those in the spare
        self._known: Table | None = None  # what it had before those
        self._has_spare = self._is_spare_stale = False
        self._refusal: tuple[Stamp, ValueError] | None = None  # when the file last made no sense
        self._side: set[str] = set()
        self._said: set[str] = set()

    def index(self, table: Table) -> Index:
        return index_of(self.layout.variables, table)

    def table_of(self, entries: Sequence[Entry]) -> Table:
        """As they would read back, but for their side data."""
        X = np.array([entry.x for entry in entries])
        names = [self.layout.measured_among(entry.outputs) for entry in entries]
        measured = max(names, key=len)
        values = [
            widened(np.array([[as_number(entry.outputs.get(k)) for k in own]]), len(measured))
            for entry, own in zip(entries, names, strict=True)
        ]
        errors = np.array([entry.error for entry in entries], object)
        numbers, lines = self.layout.variables.public(X).copy(), np.zeros(len(X), np.intp)
        for row, entry in enumerate(entries):
            if entry.is_outside:
                numbers[row] = entry.numbers
        return Table(X, numbers, measured, np.vstack(values), errors, {}, lines)

    # Reading

    def _read(self, path: Path) -> Contents:
        return reading.read(self.layout, self.layout.sheet(path))

    def read_quietly(self, path: Path) -> Contents:
        """Its doubts were told at the start, or will be at the next."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return self._read(path)

    def read(self) -> Contents:
        found = self._read(self.path)
        self._has_spare = self.spare.exists()
        if self._has_spare and not self.path.exists():
            self._is_spare_stale = True
            checks.warn(
                f"{self.spare} is left from a log that is gone, and is not used; to use its rows, "
                f"rename it to {self.path.name}"
            )
        elif self._has_spare:
            index, spare = self.index(found.whole), self._read(self.spare)
            new = (table.take(_lacking(table, index)) for table in spare)
            found = Contents._make(a.joined(b) for a, b in zip(found, new, strict=True))
        self._known = found.whole
        return found

    # Writing

    def try_writing(self, may_wait: bool = True) -> None:
        """Unless rows `may_wait` in the spare file, the log itself must take them."""
        try:
            try_writing("the log", self.path)
        except PermissionError:
            if not (may_wait and self.path.exists()):
                raise
            try_writing("the log's spare file", self.spare)

    def append(self, entries: Sequence[Entry], may_wait: bool = True) -> None:
        """Once this returns, a kill does not lose them."""
        rows = [self._cells(entry) for entry in entries]
        if self._is_spare_stale:
            if self.spare.exists():
                self.spare.rename(unused_name(self.spare, "old"))
            self._has_spare = self._is_spare_stale = False
        try:
            self._append(rows)
        except (PermissionError, ValueError) as error:
            if not (may_wait and self.path.exists()):
                raise
            if rows:
                self._spare_appender.append(rows, self._side)
                self._has_spare = True
                self._aside += zip(entries, rows, strict=True)
                is_locked = isinstance(error, PermissionError)
                self._say_once(
                    (
                        f"the log {self.path} is locked, as by a spreadsheet"
                        if is_locked
                        else str(error)
                    )
                    + f". Rows wait in {self.spare}, and move to the log as soon as they can"
                )
        except KeyboardInterrupt:  # they may have been written; the next call will see
            self._own += zip(entries, rows, strict=True)
            self._appender.stamp = 0, 0, -1
            raise
        else:
            self._own += zip(entries, rows, strict=True)

    def _append(self, rows: list[Cells]) -> None:
        stamp = stamp_of(self.path)
        if self._refusal is not None and self._refusal[0] == stamp:
            raise ValueError(*self._refusal[1].args)
        if self._has_spare:
            try_writing("the log", self.path)  # before the work of reading both
        try:
            earlier = self._lost() if self._own and stamp != self._appender.stamp else []
            waiting = self._waiting() if self._has_spare else []
            if everything := [*earlier, *waiting, *rows]:
                self._appender.append(everything, self._side)
        except ValueError as error:
            self._refusal = stamp, error
            raise
        if earlier:
            checks.warn(
                f"the log {self.path} was saved without its last {len(earlier):,} rows, as from a "
                "copy that was opened earlier; they have been added again"
            )
        if self._has_spare:
            self.spare.unlink(missing_ok=True)
            self._has_spare = False
            self._own += self._aside
            self._aside.clear()
        if self._appender.stamp[1] > csv_text.MAX_BYTES:
            self._say_once(
                f"the log {self.path} has outgrown {csv_text.MAX_BYTES >> 20} MiB, and will not be "
                "read again; a checkpoint resumes a run of any length"
            )

    def _lost(self) -> list[Cells]:
        own = self.table_of([entry for entry, _ in self._own])
        known = own if self._known is None else self._known.joined(own)
        count = n_lost(known, own.size, self.read_quietly(self.path).whole)
        return [cells for _, cells in list(self._own)[own.size - count :]]

    def _waiting(self) -> list[Cells]:
        """The spare file's rows, less those that were moved already or pasted by hand."""
        index, spare = self.index(self.read_quietly(self.path).whole), self.read_quietly(self.spare)
        moved = {line for one in spare for line in one.lines[~_lacking(one, index)].tolist()}
        sheet = self.layout.sheet(self.spare)
        ours = sheet.places([*sheet.required, self.layout.error])
        names = {at: name for name, at in ours.items() if at is not None}
        names = {at: sheet.names[at] for at in sheet.other_places()} | names
        return [
            {name: self._moved_cell(sheet, name, row.cells[at]) for at, name in names.items()}
            for row in sheet.rows()
            if row.line not in moved
        ]

    def _moved_cell(self, sheet: Sheet, name: str, cell: str) -> object:
        text = read_cell(cell)
        if name in self.layout.variables.labels or name == self.layout.error:
            return text or None
        if name in sheet.required and (plain := sheet.numbers.plain(name, text)) is not None:
            return int(plain) if plain.lstrip("-").isdigit() else float(plain)
        value = read_value(cell, sheet.dialect)
        return Verbatim(value) if isinstance(value, str) and cell.startswith("'") else value

    def _cells(self, entry: Entry) -> Cells:
        """By column, with the error's last."""
        layout, given = self.layout, dict(entry.outputs)
        cells = layout.variables.to_cells(entry.x)
        tried = [] if entry.numbers is None else entry.numbers.tolist()
        for name, number in zip(layout.variables.columns, tried, strict=False):
            if name not in layout.variables.labels and cells[name] not in (None, number):
                cells[name] = number
        for name in layout.measured_among(given):
            is_open = not entry.outputs or (name in given and given[name] is None)
            value = given.pop(name, None)  # an empty cell would read as not yet measured
            is_plain = is_open or type(value) is int
            cells[layout.column(name)] = value if is_plain else as_number(value)
        cells |= dict.fromkeys(map(layout.column, layout.listed))
        for name, value in given.items():
            column = layout.column(str(name))
            if column not in self._side and len(self._side) == MAX_SIDE_COLUMNS:
                self._say_once(f"the log keeps only the first {MAX_SIDE_COLUMNS} side outputs")
            elif column.strip() and (layout.outputs.named or (name == "data" and layout.has_data)):
                self._side.add(column)
                cells[column] = value
                if (
                    not isinstance(value, float | int)
                    and len(str(plain_value(value))) > MAX_WRITTEN
                ):
                    self._say_once(
                        f"the log keeps only the first {MAX_WRITTEN:,} characters of {column}, "
                        "which reads back as text; save it in a file, and return that file's name"
                    )
        if not entry.outputs:
            cells |= layout.known_cells(entry.x)
        if entry.is_retry:
            cells[RETRY] = "yes"
        lines = filter(None, map(str.strip, entry.error.splitlines()))
        return cells | {layout.error: LINE_BREAK.join(lines) or None}

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            checks.warn(message)


def _lacking(table: Table, index: Index) -> np.ndarray:
    """The rows that the indexed table does not have. Each of its own stands for one."""
    found, taken = np.ones(table.size, bool), set[int]()
    for row in range(table.size):
        same = set(index.of_measurement(table.numbers[row], table.values[row]).tolist()) - taken
        if same:
            found[row] = False
            taken.add(min(same))
    return found
