"""A table of a choice's options: their names, and numbers that describe them."""

import itertools
import math
from pathlib import Path

from moeadx._common import checks
from moeadx._sheets.cells import numeral, read_cell
from moeadx._sheets.sheet import Sheet, is_summary
from moeadx._sheets.source import Row

SAMPLE = 5  # rows that show which columns hold numbers
FORM = "a header, and for each option a row with its name and at least one number"


class _Table(Sheet):
    """Its columns are not known beforehand, so the header is the line that the numbers follow."""

    first = 0  # the column of the names

    def _likeliest_header(self) -> tuple[str, Row]:
        """The first line with the most names above a number."""
        best: tuple[int, str, Row, list[list[str]]] | None = None
        for reading, row in self.source.candidates():
            try:
                below = (r.cells for r in self.source.below(reading, row) if any(r.cells))
                sample = [[*map(read_cell, cells)] for cells in itertools.islice(below, SAMPLE)]
            except ValueError:
                continue
            names, places = [*map(read_cell, row.cells)], range(1, len(row.cells))
            score = sum(
                bool(names[k]) and any(numeral(cells[k]) for cells in sample if k < len(cells))
                for k in places
            )
            if score > (best[0] if best else 0) and not names[0].startswith("# "):
                best = score, reading, row, [names, *sample]
        if best is None:
            raise ValueError(f"{self.what} must have {FORM}; got no such header")
        while not any(cells[self.first : self.first + 1] > [""] for cells in best[3][1:]):
            self.first += 1
        self.required = self._numeric = [name for name in best[3][0][self.first + 1 :] if name]
        return best[1:3]


def read(path: Path) -> dict[str, list[float]]:
    """The descriptors of each option. A column without any number holds notes."""
    if not path.is_file():
        raise ValueError(f"the table {path} does not exist")
    table = _Table(path, "the table", ())
    rows = list(table.rows())
    if len(rows) > 2 and is_summary(rows[-1]):
        checks.warn(f"{table.what} ends in {rows.pop().cells[0]!r}, which is taken for no option")
    if table.header is None or not rows:
        raise ValueError(f"{table.what} must have {FORM}; it is empty")
    # Its first option would be lost in silence. pandas numbers unnamed columns, after a blank.
    if table.names[table.first] and all(map(numeral, table.required)):
        raise table.error(table.header.line, f"it must have {FORM}; got numbers for a header")
    names = [n for n in table.required if any(numeral(table.cell(row, n)) for row in rows)]
    if notes := [name for name in table.required if name not in names]:
        checks.warn(f"{table.what} has no numbers under {checks.shown(notes)}, which is left out")
    found: dict[str, list[float]] = {}
    for row in rows:
        option = read_cell(row.cells[table.first])
        try:
            numbers = [_number(table, row, name) for name in names]
            if not option or option in found:
                raise ValueError(f"each option must have a name of its own, got {option!r}")
        except ValueError as error:
            if row is not rows[0] or any(numeral(table.cell(row, name)) for name in names):
                raise table.error(row.line, error) from None
            table.reject(row, error)  # such as a row of units
            continue
        found[option] = numbers
    return found


def _number(table: Sheet, row: Row, name: str) -> float:
    number = table.number(row, name)
    if number is None or not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, got {table.cell(row, name)!r}")
    return number
