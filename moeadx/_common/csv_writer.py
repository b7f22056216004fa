"""Writing CSV files: whole, or a row at a time in the dialect of what is there."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path

from .csv_cells import Dialect, join_cells, typed, write_cell
from .csv_reader import Sheet
from .files import replacing
from .text import Encoding

SYNC_INTERVAL = 1.0  # seconds; a kill loses no written row, and this bounds what a power cut can


def line_of(values: Iterable[object], dialect: Dialect) -> str:
    return join_cells((write_cell(value, dialect) for value in values), dialect) + dialect.newline


def write_csv(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    dialect: Dialect = Dialect(),  # noqa: B008
) -> None:
    """Whole or not at all. None is an empty cell."""
    write_text(path, "".join(line_of(row, dialect) for row in [header, *rows]), dialect.encoding)


def write_text(path: Path, text: str, encoding: Encoding) -> None:
    """Turns to UTF-8, marked so that a spreadsheet knows it, if a code page cannot spell it."""
    try:
        raw = text.encode(encoding.name, "surrogateescape" if encoding.is_guess else "strict")
    except UnicodeEncodeError:
        encoding = Encoding("utf-8", "\ufeff".encode()) if encoding.is_guess else encoding
        raw = text.encode(encoding.name, "backslashreplace")
    with replacing(path) as file:
        file.write(encoding.mark + raw)


def _can_spell(text: str, encoding: Encoding) -> bool:
    return (
        not encoding.is_guess or text.encode(encoding.name, "replace").decode(encoding.name) == text
    )


def _stamp(path: Path) -> tuple[int, int, int]:
    try:
        status = path.stat()
    except FileNotFoundError:
        return 0, 0, 0
    return status.st_ino, status.st_size, status.st_mtime_ns


class Appender:
    """Adds rows to a file that `read` opens, and opens it again if someone else has changed it."""

    def __init__(self, path: Path, read: Callable[[Path], Sheet]) -> None:
        self._path, self._read = path, read
        self._sheet: Sheet | None = None
        self._stamp = 0, 0, 0
        self._synced = 0.0

    def _open(self) -> Sheet:
        sheet = self._read(self._path)
        for _ in sheet.rows():
            pass  # this finds a last line that was cut short
        if not sheet.is_whole:
            write_text(self._path, sheet.text, sheet.dialect.encoding)
        if sheet.text and not sheet.text.endswith(("\n", "\r")):
            self._write(sheet.dialect.newline, sheet.dialect.encoding)
        return sheet

    def append(self, cells: Mapping[str, object], loose: Collection[str] = ()) -> int:
        """Adds the columns that the file lacks, and returns its size.

        The `loose` columns may hold any type of value, and read back by `read_value`.
        """
        if self._sheet is None or self._stamp != _stamp(self._path):
            self._sheet = None
            self._sheet = self._open()
        sheet = self._sheet
        places = sheet.places(cells)
        new = [name for name, place in places.items() if place is None]
        if sheet.header:  # which is not worth changing for an empty cell
            new = [name for name in new if cells[name] is not None]
        essential = [*new, *(str(cells.get(name)) for name in sheet.required)]
        dialect = sheet.dialect
        values = {
            name: typed(value, dialect) if name in loose else value for name, value in cells.items()
        }
        row: list[object] = [None] * len(sheet.names)
        for name, place in places.items():
            if place is not None:
                row[place] = values[name]
        # New columns go before the last of `cells`, if that is the file's last too.
        at = len(row) - (list(places.values())[-1] == len(row) - 1)
        row[at:at] = [values[name] for name in new]
        line = line_of(row, dialect)
        if new or (
            dialect.encoding.is_guess and not _can_spell("".join(essential), dialect.encoding)
        ):
            write_text(
                self._path, _widened(self._read(self._path), new, at) + line, dialect.encoding
            )
            self._sheet = None
        else:
            self._write(line, dialect.encoding)
        self._stamp = _stamp(self._path)
        return self._stamp[1]

    def _write(self, text: str, encoding: Encoding) -> None:
        """In one call, so that a kill does not part it."""
        raw = memoryview(text.encode(encoding.name, "backslashreplace"))
        with open(self._path, "ab", buffering=0) as file:
            size = file.tell()
            try:
                while raw:
                    raw = raw[file.write(raw) :]
            except OSError:  # a full disk must not leave half a row
                file.truncate(size)
                raise
            if time.monotonic() - self._synced > SYNC_INTERVAL:
                os.fsync(file.fileno())
                self._synced = time.monotonic()


def _widened(sheet: Sheet, names: list[str], at: int) -> str:
    """The file's text with more columns, and all else as it was."""
    dialect, text = sheet.dialect, sheet.text
    if sheet.header is None:
        return line_of(names, dialect)
    parts, done = [], 0
    for row in [sheet.header, *sheet.rows()]:
        added = [write_cell(name, dialect) if row is sheet.header else "" for name in names]
        cells = row.cells[:at] + added + row.cells[at:]
        parts += [text[done : row.start], join_cells(cells, dialect), dialect.newline]
        done = row.end
    return "".join(parts) + text[done:]
