"""A study's CSV file: a row for each run, added as it ends."""

import functools
import math
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from moeadx._common import checks
from moeadx._sheets.cells import join_cells, write_cell
from moeadx._sheets.csv_text import CsvText
from moeadx._sheets.sheet import Sheet
from moeadx._sheets.source import Row
from moeadx._sheets.writing import Appender, line_of, write_text

INDICATORS = ("igd", "igd_plus", "hypervolume")
VERSION = 1


class Run(NamedTuple):
    """One run of a study. An indicator that was not asked for is None."""

    algorithm: str
    problem: str
    seed: int
    pop_size: int
    max_evals: int
    seconds: float
    igd: float | None
    igd_plus: float | None
    hypervolume: float | None
    setup: str  # "v1-" and a digest of everything else that decides the row


def _open(path: Path, labels: Collection[str] = ()) -> Sheet:
    return Sheet(path, "the study file", Run._fields, Run._fields[2:-1], labels)


def _number(sheet: Sheet, row: Row, column: str) -> float | None:
    value = sheet.number(row, column)
    if value is not None and value < 0:
        raise ValueError(f"{column} must be at least 0, got {value}")
    return value


def _whole(sheet: Sheet, row: Row, column: str) -> int:
    text = sheet.cell(row, column)
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text) and (
        column == "max_evals" or not text.endswith("000")
    ):
        return int(re.sub("[.,]", "", text))  # the marks can only set thousands apart
    plain = sheet.numbers.plain(column, text) or "nan"
    # A float would round a large seed.
    if not (0 <= float(plain) < 1e20 and len(plain) < 50 and Decimal(plain) == int(Decimal(plain))):
        raise ValueError(f"{column} must be a whole number, got {checks.shown(text)}")
    return int(Decimal(plain))


def _parse(sheet: Sheet, row: Row) -> Run:
    algorithm, problem = (sheet.cell(row, column).strip() for column in Run._fields[:2])
    setup = sheet.cell(row, "setup").lower()
    version = re.fullmatch(r"v(\d{1,9})-[0-9a-f]{12}", setup)
    if version is None:
        raise ValueError(f"setup must be v{VERSION}- and 12 hex digits, got {checks.shown(setup)}")
    if int(version[1]) != VERSION:
        raise ValueError(f"its format version is {version[1]}, and this moeadx reads {VERSION}")
    if not (algorithm and problem):
        raise ValueError("it must name an algorithm and a problem")
    seed, pop_size, max_evals = (_whole(sheet, row, column) for column in Run._fields[2:5])
    seconds, igd, igd_plus, hypervolume = (_number(sheet, row, c) for c in Run._fields[5:9])
    time = math.nan if seconds is None else seconds
    return Run(
        algorithm, problem, seed, pop_size, max_evals, time, igd, igd_plus, hypervolume, setup
    )


def _runs(sheet: Sheet) -> Iterator[tuple[Run, Row]]:
    """Leaves out a last line that a kill cut short; refuses any other damage."""
    seen: dict[tuple[str, str, int], Run] = {}
    for row in sheet.rows():
        try:
            run = _parse(sheet, row)
        except ValueError as error:
            source = sheet.source
            if isinstance(source, CsvText) and row.end == len(source.text) and source.ends_in_line:
                source.drop_last(row)
                return
            sheet.reject(row, error)
            continue
        if run[:3] not in seen:
            seen[run[:3]] = run
            yield run, row
        elif seen[run[:3]] != run:
            raise sheet.error(row.line, "it contradicts an earlier line of the same run")


def read(path: Path, labels: Collection[str] = ()) -> list[Run]:
    """The `labels` that it is expected to hold tell code pages apart."""
    path.stat()  # a file that is missing is an error here
    sheet = _open(path, labels)
    runs = [run for run, _ in _runs(sheet)]
    encoding = sheet.dialect.encoding
    unsure = {label for run in runs for label in run[:2] if not label.isascii()} - {*labels}
    if encoding.is_guess and unsure:
        checks.warn(
            f"{sheet.what} is not UTF-8, and was read as {encoding.name}. If {min(unsure)!r} looks "
            "wrong, save it as CSV UTF-8."
        )
    return runs


def write(path: Path, runs: list[Run]) -> None:
    """In this order. The file keeps its dialect, its title, its comments and other columns."""
    sheet = _open(path, {label for run in runs for label in run[:2]})
    dialect, header, source = sheet.dialect, sheet.header, sheet.source
    if not isinstance(source, CsvText):
        raise ValueError(f"path must be a CSV file for a study that runs, got the workbook {path}")
    if header is None:
        lines = [line_of(row, dialect) for row in [Run._fields, *runs]]
        write_text(path, "".join(lines), dialect.encoding)
        return
    old = {run[:3]: (run, row) for run, row in _runs(sheet)}
    text = source.text[: source.cut and source.cut.start]  # that run is made again
    above, end = {}, header.end  # whatever else stands above a run moves with it
    for _, row in old.values():
        above[row.line], end = text[end : row.start], row.end
    lines = [text[: header.end].rstrip("\r\n"), dialect.newline]
    for run in runs:
        before, cells = None, [""] * len(sheet.names)
        if run[:3] in old:
            before, row = old[run[:3]]
            cells = row.cells
            lines.append(above[row.line])
        for k, place in enumerate(sheet.places(Run._fields).values()):
            if place is not None and (before is None or repr(before[k]) != repr(run[k])):
                cells[place] = write_cell(run[k], dialect)
        lines += [join_cells(cells, dialect), dialect.newline]
    write_text(path, "".join(lines) + text[end:], dialect.encoding)


@functools.lru_cache(maxsize=1)
def _appender(path: Path) -> Appender:
    """Kept from one row to the next, which spares reading the file for each."""
    return Appender(path, _open)


def append(path: Path, run: Run) -> None:
    _appender(path.absolute()).append([run._asdict()])
