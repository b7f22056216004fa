"""Where `suggest` puts its designs, other than in the log: never over what a person wrote."""

import csv
import sys
from pathlib import Path

from moeadx._common import checks
from moeadx._common.files import unused_name
from moeadx._record.log import Log
from moeadx._record.reading import Contents
from moeadx._sheets.cells import Dialect, read_cell
from moeadx._sheets.sheet import Sheet
from moeadx._sheets.workbook import is_workbook
from moeadx._sheets.writing import MARKED, line_of, write_table


def warn_if_open(path: Path) -> None:
    """Outside Windows a spreadsheet locks nothing, and only leaves such a file."""
    if any(path.with_name(name).exists() for name in (f"~${path.name}", f".~lock.{path.name}#")):
        checks.warn(f"{path} seems to be open in a spreadsheet; reload it there before you save it")


def _texts(sheet: Sheet, places: range | list[int]) -> set[str]:
    return {read_cell(row.cells[place]) for row in sheet.rows() for place in places} - {""}


def _has_nothing_filled_in(path: Path) -> bool:
    """As a sheet that was suggested for another problem."""
    try:
        _, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    except (ValueError, csv.Error):
        return False
    return all(not any(cells[-2:]) for cells in rows)


def make_room(earlier: Log, log: Log, logged: Contents) -> None:
    """Refuses an earlier sheet with the only copy of a measurement, and keeps one that differs."""
    path = earlier.path
    if not (path.is_file() and path.stat().st_size) or is_workbook(path):
        return
    advice = "copy its rows there, delete it, or choose another --output"
    try:
        sheet, rows = earlier.layout.sheet(path), earlier.read_quietly(path).whole
    except ValueError as error:
        if not _has_nothing_filled_in(path):
            raise ValueError(
                f"{path} may hold measurements that are not in the log; {advice} ({error})"
            ) from None
        is_copied = False
    else:
        filled, whole = rows.take(rows.has_values), logged.whole
        index = log.index(whole.take(whole.has_values))
        if not all(len(index.of_design(numbers)) for numbers in filled.numbers):
            raise ValueError(f"{path} holds measurements that are not in the log; {advice}")
        own = log.layout.sheet(log.path)
        notes = _texts(sheet, sheet.other_places()) - _texts(own, range(len(own.names)))
        pairs = zip(filled.numbers, filled.values, strict=True)
        is_copied = all(len(index.of_measurement(*pair)) for pair in pairs)
        is_copied &= rows.size == sum(1 for _ in sheet.rows())
        is_copied &= not notes
    if not is_copied:
        path.rename(kept := unused_name(path, "old"))
        checks.warn(f"{path} holds something that the log does not, and is kept as {kept}")


def write(log: Log, designs: list[dict[str, object]], target: Path | None) -> None:
    """In the log's columns and dialect, so that the rows can be pasted below its own."""
    sheet, ours = log.layout.sheet(log.path), log.layout.header
    header = sheet.names or ours
    names = {place: name for name, place in sheet.places(ours).items()}
    order = [names.get(place, "") for place in range(len(header))] if sheet.names else header
    rows = [[design.get(name) for name in order] for design in designs]
    if target is not None:
        write_table(target, "next", header, rows, sheet.dialect)
        return
    dialect = Dialect(separator=sheet.dialect.separator, decimal=sheet.dialect.decimal)
    text = line_of(header, dialect) + "".join(line_of(row, dialect) for row in rows)
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:  # as when Windows redirects it to a file
        sys.stdout.flush()
        sys.stdout.buffer.write(MARKED.mark + text.encode())
    else:
        print(text, end="")
