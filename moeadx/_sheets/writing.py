"""Writing tables: whole, or some rows at a time in the form of what is there."""

import codecs
import os
import time
import zipfile
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from moeadx._common.files import replacing
from moeadx._common.text import Encoding

from . import workbook
from .cells import Dialect, join_cells, typed, write_cell
from .csv_text import CsvText
from .sheet import Sheet
from .workbook import Workbook

if TYPE_CHECKING:
    from .workbook_edit import Edit

SYNC_INTERVAL = 1.0  # seconds; a kill loses no written row, and this bounds what a power cut can
MARKED = Encoding("utf-8", codecs.BOM_UTF8)  # or Excel takes UTF-8 for a code page
UNTOUCHED = b"A table as moeadx wrote it"  # an archive's comment, which any other program drops

Stamp = tuple[int, int, int]


def line_of(values: Iterable[object], dialect: Dialect) -> str:
    return join_cells((write_cell(value, dialect) for value in values), dialect) + dialect.newline


def write_table(
    path: Path,
    title: str,
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    dialect: Dialect = Dialect(),  # noqa: B008
) -> None:
    """Whole or not at all. None is an empty cell.

    A workbook that anyone else has saved keeps all that it has, and gets a new worksheet.
    """
    if not workbook.is_workbook(path):
        text = "".join(line_of(row, dialect) for row in [header, *rows])
        is_plain = dialect.encoding == Encoding() and not text.isascii()
        write_text(path, text, MARKED if is_plain else dialect.encoding)
        return
    from .workbook_edit import numbered

    edit, is_ours = _edit_for_table(path)
    sheet = edit.sheet(edit.add_sheet(title))
    for line, row in enumerate([header, *rows], 1):
        sheet.put(line, numbered(row))
    edit.save(path, UNTOUCHED if is_ours else b"")


def try_table(path: Path) -> None:
    """Raises now if `write_table` would refuse what is there."""
    if workbook.is_workbook(path):
        _edit_for_table(path)[0].check()


def _edit_for_table(path: Path) -> tuple["Edit", bool]:
    """And whether the workbook holds nothing of anyone else's, and so is made anew."""
    from .workbook_edit import Edit

    what, is_ours = f"the workbook {path}", _is_untouched(path)
    return Edit(b"" if is_ours else workbook.read_bytes(path, what), what), is_ours


def _is_untouched(path: Path) -> bool:
    """Whether a workbook is empty, or still as `write_table` made it."""
    if not (path.exists() and path.stat().st_size):
        return True
    with workbook.as_workbook(f"the workbook {path}"), zipfile.ZipFile(path) as archive:
        return archive.comment == UNTOUCHED


def write_text(path: Path, text: str, encoding: Encoding) -> None:
    """Turns to UTF-8, marked so that a spreadsheet knows it, if a code page cannot spell it."""
    try:
        raw = text.encode(encoding.name, "surrogateescape" if encoding.is_guess else "strict")
    except UnicodeEncodeError:
        encoding = MARKED if encoding.is_guess else encoding
        raw = text.encode(encoding.name, "backslashreplace")
    with replacing(path) as file:
        file.write(encoding.mark + raw)


def _can_spell(text: str, encoding: Encoding) -> bool:
    return (
        not encoding.is_guess or text.encode(encoding.name, "replace").decode(encoding.name) == text
    )


def stamp_of(path: Path) -> Stamp:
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
        self.stamp: Stamp = 0, 0, 0  # after the last rows
        self._synced = 0.0

    def append(self, rows: Sequence[Mapping[str, object]], loose: Collection[str] = ()) -> None:
        """All or none. It adds the columns that the file lacks.

        The `loose` columns may hold any type of value, and read back by `read_value`.
        """
        sheet, self._sheet = self._sheet, None
        is_known = sheet is not None and self.stamp == stamp_of(self._path)
        if sheet is None or not is_known:
            sheet = self._read(self._path)
        names = dict.fromkeys([*(name for row in rows for name in list(row)[:-1]), *rows[-1]])
        places = sheet.places(names)
        new = [name for name, place in places.items() if place is None]
        if sheet.header:  # which is not worth changing for an empty cell
            new = [name for name in new if any(row.get(name) is not None for row in rows)]
        typed_rows = [
            {k: typed(v, sheet.dialect) if k in loose else v for k, v in row.items()}
            for row in rows
        ]
        if isinstance(sheet.source, Workbook):
            _add_to_workbook(sheet, sheet.source, places, new, typed_rows)
        elif self._add_to_text(sheet, sheet.source, places, new, typed_rows, is_known):
            self._sheet = sheet
        self.stamp = stamp_of(self._path)

    def _add_to_text(
        self,
        sheet: Sheet,
        source: CsvText,
        places: Mapping[str, int | None],
        new: list[str],
        rows: Sequence[Mapping[str, object]],
        is_known: bool,
    ) -> bool:
        """Returns whether the header stays as it is."""
        dialect, width, lines = sheet.dialect, len(sheet.names), ""
        # New columns go before the last that is given, if that is the file's last too.
        at = width - (list(places.values())[-1] == width - 1)
        for row in rows:
            cells: list[object] = [None] * width
            for name, place in places.items():
                if place is not None:
                    cells[place] = row.get(name)
            lines += line_of(cells[:at] + [row.get(name) for name in new] + cells[at:], dialect)
        essential = "".join([*new, *(str(row.get(k)) for k in sheet.required for row in rows)])
        is_rewritten = bool(new) or not _can_spell(essential, dialect.encoding)
        if is_rewritten and is_known:
            self.stamp = 0, 0, 0
            self.append(rows)  # on the text as it is now
            return False
        if not is_known and source.ends_in_line:
            for _ in sheet.readable_rows():
                pass  # this finds a last line that was cut short
        if is_rewritten or (not is_known and (source.cut or not source.is_whole)):
            needs_mark = source.is_empty and not "".join([*new, *sheet.words]).isascii()
            text = _widened(sheet, source, new, at) + lines
            write_text(self._path, text, MARKED if needs_mark else dialect.encoding)
            return False
        self._write(dialect.newline * (source.ends_in_line and not is_known) + lines, dialect)
        return True

    def _write(self, text: str, dialect: Dialect) -> None:
        """In one call, so that a kill does not part it."""
        raw = memoryview(text.encode(dialect.encoding.name, "backslashreplace"))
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


def _widened(sheet: Sheet, source: CsvText, names: list[str], at: int) -> str:
    """The file's text with more columns, and all else as it was. A cut row becomes a comment."""
    dialect, text = sheet.dialect, source.text
    if sheet.header is None:
        return line_of(names, dialect)
    parts, done = [], 0
    for row in [sheet.header, *sheet.rows()] if names else []:
        added = [write_cell(name, dialect) if row is sheet.header else "" for name in names]
        cells = row.cells[:at] + added + row.cells[at:]
        parts += [text[done : row.start], join_cells(cells, dialect), dialect.newline]
        done = row.end
    if source.cut is not None:
        remark = " ".join(text[source.cut.start :].replace('"', "'").splitlines())
        text = f"{text[: source.cut.start]}# cut short: {remark}"
    text = "".join(parts) + text[done:]
    return text if text.endswith(("\n", "\r")) else text + dialect.newline


def _add_to_workbook(
    sheet: Sheet,
    source: Workbook,
    places: Mapping[str, int | None],
    new: list[str],
    rows: Sequence[Mapping[str, object]],
) -> None:
    """Into the first free rows below the table. Formulas that were filled down there stay."""
    from .workbook_edit import Edit

    edit = Edit(source.raw, sheet.what)
    worksheet = edit.sheet(source.title if sheet.header else edit.add_sheet("runs"))
    top = sheet.header.line if sheet.header else 1
    ours = {name: place for name, place in places.items() if place is not None}
    lines = range(top, worksheet.last_line + 1)
    if new:
        used = (max(worksheet.filled(line, True), default=-1) for line in lines)
        first = max(used, default=-1) + 1
        ours |= {name: first + k for k, name in enumerate(new)}
        worksheet.put(top, {ours[name]: name for name in new}, is_data=False)
    taken = {*ours.values()}
    line = next((k for k in reversed(lines) if worksheet.filled(k, False) & taken), top)
    for row in rows:
        cells = {ours[name]: value for name, value in row.items() if value is not None}
        line += 1
        while worksheet.filled(line, True) & cells.keys():
            line += 1
        worksheet.put(line, cells)
    edit.save(sheet.path)
