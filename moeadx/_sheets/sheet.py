"""A table as people save it. It gives what was meant, or names the line and the cause."""

import contextlib
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from moeadx._common import checks

from .cells import Dialect, numeral, read_cell
from .csv_text import CsvText
from .numbers import Numbers
from .source import Row
from .workbook import Workbook, is_workbook

_UNIT = re.compile(r"(?<=\S)\s*(\((?!\d+\))[^()]{1,20}\)|\[(?!\d+\])[^\[\]]{1,20}\])\Z")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|min|max)\W*", re.IGNORECASE)
_OUR_TITLES = re.compile(r"(front|next)( \d+)?")  # of worksheets that only repeat a log's columns


def _key(name: str) -> str:
    """What stays of a column's name when someone types it again."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_summary(row: Row) -> bool:
    return bool(_SUMMARY.fullmatch(next(filter(None, map(read_cell, row.cells)), "")))


class Sheet:
    """A CSV file or a worksheet with a header. A missing or empty file has no header and no rows.

    Args:
        what: Names the file in errors, such as "the log".
        required: Columns that it must have, in any order and spelling.
        numeric: The columns that hold numbers. They show its decimal mark.
        words: Text expected in its cells. With the columns' names it shows a code page.
    """

    def __init__(
        self,
        path: Path,
        what: str,
        required: Sequence[str],
        numeric: Collection[str] = (),
        words: Collection[str] = (),
    ) -> None:
        self.path, self.what, self.required = path, f"{what} {path}", required
        self._numeric, self.words = numeric, words
        self.source: CsvText | Workbook
        if is_workbook(path):
            self.source = Workbook(path, self.what)
        else:
            self.source = CsvText(path, self.what, [*required, *words])
        self.header: Row | None = None
        self.names: list[str] = []
        self._places: dict[str, int | None] = {}
        self._taken: set[int] = set()
        if not self.source.is_empty and (found := self._likeliest_header()):
            self._reading, self.header = found
            self.names = [read_cell(cell) for cell in self.header.cells]
            self.source.choose(self._reading, self.header, len(self.required))
            self._check_columns(self.header)

    def error(self, line: int, cause: object) -> ValueError:
        return ValueError(f"{self.what}, {self.source.where(line)}: {cause}")

    # The header

    def _likeliest_header(self) -> tuple[str, Row] | None:
        """And its reading. None for a workbook that has only other tables."""
        wanted, is_text = {_key(name) for name in self.required}, isinstance(self.source, CsvText)
        best: dict[str, tuple[int, Row]] = {}
        for reading, row in self.source.candidates():
            names = [read_cell(cell) for cell in row.cells[: len(wanted) + 20_000]]
            keys = {_key(form) for name in names for form in (name, _UNIT.sub("", name))}
            if len(wanted & keys) > best.get(reading, (0,))[0]:
                best[reading] = len(wanted & keys), row
            if is_text and wanted <= keys:
                break
        if not best and isinstance(self.source, CsvText):
            first = self.source.text.lstrip()[:200].splitlines()[0]
            raise ValueError(
                f"{self.what} must start with the columns {_listed(self.required)}, set apart by "
                f"commas, semicolons or tabs; got {first!r}"
            )
        if not best:
            checks.warn(f"{self.what} has no sheet with the columns {_listed(self.required)} yet")
            return None
        whole = [reading for reading, (score, _) in best.items() if score == len(wanted)]
        own = [title for title in whole if not _OUR_TITLES.fullmatch(title)] or whole
        if len(own) > 1:
            checks.warn(
                f"{self.what} has its columns in the sheets {_listed(own)}; only the first is read"
            )
        reading = own[0] if own else max(best, key=lambda reading: best[reading][0])
        return reading, best[reading][1]

    def _check_columns(self, header: Row) -> None:
        missing = [name for name, place in self.places(self.required).items() if place is None]
        if missing:
            others = [self.names[place] for place in self.other_places()]
            close = checks.suggestion(missing[0], others[:1000])
            hint = f"; it has {_listed(self.names)}{close}"
            raise self.error(header.line, f"the header has no column {_listed(missing)}{hint}")

    @cached_property
    def _spellings(self) -> list[dict[str, list[int]]]:
        """The header's places by name: as written, typed again, and with a unit added."""
        tables: list[dict[str, list[int]]] = [{}, {}, {}]
        for place, name in enumerate(self.names):
            keys = name, _key(name), _key(_UNIT.sub("", name))
            for table, key in zip(tables, keys, strict=True):
                table.setdefault(key, []).append(place)
        return tables

    def place(self, name: str, may_have_unit: bool = True) -> int | None:
        """Where a column is, if the file has it."""
        if name in self._places or self.header is None:
            return self._places.get(name)
        found: list[int] = []
        keys = [name, _key(name), _key(name)][: 2 + may_have_unit]
        for table, key in zip(self._spellings, keys, strict=False):
            if found := [place for place in table.get(key, []) if place not in self._taken]:
                break
        if len(found) > 1:
            raise self.error(
                self.header.line, f"columns {found[0] + 1} and {found[1] + 1} could both be {name}"
            )
        self._places[name] = found[0] if found else None
        self._taken.update(found)
        return self._places[name]

    def places(self, names: Collection[str]) -> dict[str, int | None]:
        """Exact names choose first, since T and t may both be there."""
        for name in names:
            if name in self._spellings[0]:
                self.place(name)
        return {name: self.place(name) for name in names}

    def _present(self, names: Collection[str]) -> dict[str, int]:
        return {name: at for name, at in self.places(names).items() if at is not None}

    def other_places(self) -> list[int]:
        """The named columns that nobody has asked for."""
        return [place for place, name in enumerate(self.names) if name and place not in self._taken]

    # The rows

    def _body(self) -> Iterator[Row]:
        if self.header is None:
            return
        places = self._present(self.required).values()
        for row in self.source.below(self._reading, self.header):
            is_header = all(  # files that were joined repeat it
                p < len(row.cells) and read_cell(row.cells[p].lstrip("\ufeff")) == self.names[p]
                for p in places
            )
            if not is_header and any(map(str.strip, row.cells)) and not self._is_comment(row):
                yield row

    def _is_comment(self, row: Row) -> bool:
        """A spreadsheet leaves a value such as #2 unquoted."""
        first = row.cells[0]
        if not first.startswith("#") or read_cell(first) in self.words:
            return False
        is_alone = not any(map(str.strip, row.cells[1:]))
        is_number = 0 in self._present(self._numeric).values()
        is_free_text = 0 in self._present(self.required).values() and not self.words
        return is_alone or is_number or (first[1:2] in ("", " ") and not is_free_text)

    def _check_width(self, row: Row) -> None:
        """A note may stand beyond the last column. A number there has pushed the others aside."""
        width = len(self.names)
        may_be_number = width - 1 in self._present(self._numeric).values()
        beyond = row.cells[width - (not may_be_number) :]
        if any(map(str.strip, row.cells[width:])) and any(numeral(c.strip()) for c in beyond):
            hint = "; with decimal commas, set cells apart by semicolons"
            hint *= self.source.dialect.separator == ","
            raise self.error(row.line, f"it has {len(row.cells)} cells for {width} columns{hint}")

    def rows(self) -> Iterator[Row]:
        """At least as wide as the header."""
        width = len(self.names)
        for row in self._body():
            if len(row.cells) > width:
                self._check_width(row)
            row.cells.extend([""] * (width - len(row.cells)))
            yield row

    def columns(self) -> tuple[Sequence[int], list[Sequence[str]]]:
        """The line of each row, and the cells of each column. A row may be empty."""
        if self.header is None:
            return [], []
        if rows := self.source.regular_rows():
            columns: list[Sequence[str]] = list(zip(*rows, strict=True))
            place = max(self._present(self.required).values())
            if (
                "\n#" not in "\n" + "\n".join(columns[0])
                and self.names[place] not in columns[place]
            ):
                return range(self.header.line + 1, self.header.line + 1 + len(rows)), columns
        found = list(self.rows())
        marked = [row for row in found if row.cells[0].startswith("#")]
        doubtful = [row for row in marked if read_cell(row.cells[0]) not in self.words]
        if doubtful and len(marked) < len(found):
            checks.warn(
                f"{self.what}, {self.source.where(doubtful[0].line)}, starts with # and is read as "
                "data; for a comment, put a space after the #"
            )
        columns = [[row.cells[place] for row in found] for place in range(len(self.names))]
        return [row.line for row in found], columns

    def reject(self, row: Row, cause: object) -> None:
        """Raises for a row that cannot be read, unless it is one of totals, units or words."""
        has_numbers = any(re.search(r"(?<!\w)\d", self.cell(row, name)) for name in self._numeric)
        if has_numbers and not is_summary(row):
            raise self.error(row.line, cause) from None
        where = self.source.where(row.line)
        checks.warn(f"{self.what}, {where}, seems to be no data, and is left out: {cause}")

    def cell(self, row: Row, name: str) -> str:
        """A column's text; empty if the file has no such column."""
        place = self.place(name)
        return "" if place is None else read_cell(row.cells[place])

    # The numbers

    def readable_rows(self) -> Iterator[Row]:
        with contextlib.suppress(ValueError):  # whoever reads the rows is told
            yield from self._body()

    @cached_property
    def numbers(self) -> Numbers:
        separator = self.source.dialect.separator
        return Numbers(self.what, self._present(self._numeric), self.readable_rows, separator)

    @cached_property
    def dialect(self) -> Dialect:
        return self.source.dialect._replace(decimal=self.numbers.decimal)

    def number(self, row: Row, name: str) -> float | None:
        return self.numbers.number(name, self.cell(row, name))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:60] for name in names[:12]) + ", ..." * (len(names) > 12)
