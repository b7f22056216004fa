"""A CSV file of a choice's options: their names, and numbers that describe them."""

import math
from pathlib import Path

from moeadx._common import checks
from moeadx._common.csv_cells import numeral, read_cell
from moeadx._common.csv_reader import Row, Sheet

FORM = "a header, and for each option a row with its name and at least one number"


class _Table(Sheet):
    """Its columns are not known beforehand, so the header is the line that the numbers follow."""

    def _likeliest_header(self) -> tuple[str, Row]:
        best: tuple[int, str, Row] | None = None
        for separator, row in self._candidates():
            cells = [read_cell(cell) for cell in row.cells]
            below = (r.cells for r in self._records(separator, row.end) if any(r.cells))
            try:
                pairs = zip(cells[1:], next(below, [])[1:], strict=False)
            except ValueError:
                continue
            score = sum(bool(name) and bool(numeral(read_cell(cell))) for name, cell in pairs)
            if score > (best[0] if best else 0) and not cells[0].startswith("# "):
                best = score, separator, row
        if best is None:
            raise ValueError(f"{self.what} must have {FORM}; got {self.text.lstrip()[:80]!r}")
        self._numeric = [name for name in map(read_cell, best[2].cells[1:]) if name]
        self.required = self._numeric
        return best[1:]

    def _is_cut(self, row: Row, before: Row | None) -> bool:
        return False  # no run writes this file


def read(path: Path) -> dict[str, list[float]]:
    """The descriptors of each option. A column without any number holds notes."""
    if not path.is_file():
        raise ValueError(f"the table {path} does not exist")
    table = _Table(path, "the table", ())
    rows = list(table.rows())
    if table.header is None or not rows:
        raise ValueError(f"{table.what} must have {FORM}; it is empty")
    # Its first option would be lost in silence. pandas numbers unnamed columns, after a blank.
    if table.names[0] and all(map(numeral, table.required)):
        raise table.error(table.header, f"it must have {FORM}; got numbers for a header")
    names = [n for n in table.required if any(numeral(table.cell(row, n)) for row in rows)]
    if notes := [name for name in table.required if name not in names]:
        checks.warn(f"{table.what} has no numbers under {checks.shown(notes)}, which is left out")
    found: dict[str, list[float]] = {}
    for row in rows:
        try:
            option, numbers = read_cell(row.cells[0]), [_number(table, row, n) for n in names]
            if not option or option in found:
                raise ValueError(f"each option must have a name of its own, got {option!r}")
        except ValueError as error:
            raise table.error(row, error) from None
        found[option] = numbers
    return found


def _number(table: Sheet, row: Row, name: str) -> float:
    number = table.number(row, name)
    if number is None or not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, got {table.cell(row, name)!r}")
    return number
