"""Reading a CSV file as people save it. It gives what was meant, or names the line and cause."""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from . import checks
from .csv_cells import Dialect, numeral, read_cell
from .text import read_text

MAX_BYTES = 256 * 2**20
MAX_LINES = 5_000_000
MAX_LINE = 8 * 2**20  # characters
MAX_TITLE_LINES = 100

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_UNIT = re.compile(r"(?<=\S)\s*(\((?!\d+\))[^()]{1,20}\)|\[(?!\d+\])[^\[\]]{1,20}\])\Z")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|min|max)\W*", re.IGNORECASE)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "n.a.", "null", "none"}


class Row(NamedTuple):
    line: int
    cells: list[str]  # as they stand in the file
    start: int  # its span in the text, with the line's end
    end: int
    is_open: bool = False  # it opens a quotation that never closes


def _key(name: str) -> str:
    """What stays of a column's name when someone types it again."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_blank(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.lower() in _BLANKS


class Sheet:
    """A CSV file with a header. A file that is missing or empty has no header and no rows.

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
        self._numeric = numeric
        self.text, self.is_whole, self.dialect = "", True, Dialect()
        self.header: Row | None = None
        self.names: list[str] = []
        self._places: dict[str, int | None] = {}
        self._taken: set[int] = set()
        if not path.exists():
            return
        self.text, encoding, self.is_whole = read_text(
            path, self.what, MAX_BYTES, [*required, *words]
        )
        if max(self.text.count("\n"), self.text.count("\r")) > MAX_LINES:
            raise ValueError(f"{self.what} has more than the {MAX_LINES:,} lines that are read")
        self.dialect = Dialect(encoding)
        if self.text.strip():
            self._find_header()
        else:
            self.text, self.is_whole = "", False

    def error(self, row: Row, cause: object) -> ValueError:
        return ValueError(f"{self.what}, line {row.line}: {cause}")

    def _records(self, separator: str, start: int = 0, line: int = 1) -> Iterator[Row]:
        """Every record from a place in the text on, but for comments."""
        end, next_line, ran_out = start, line, False
        width = len(self.names)

        def lines() -> Iterator[str]:
            nonlocal start, line, end, next_line, ran_out
            for match in _LINE.finditer(self.text, start):
                is_first, end, next_line = end == start, match.end(), next_line + 1
                if end - start > MAX_LINE:
                    raise csv.Error(f"it is longer than {MAX_LINE:,} characters")
                text = match[0]
                if is_first and width and self._is_comment(text, separator):
                    start, line = end, next_line
                else:
                    yield text
            ran_out = True

        try:
            for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
                yield Row(line, cells, start, end, ran_out)
                start, line = end, next_line
        except csv.Error as error:
            raise ValueError(f"{self.what}, line {line}: {error}") from None

    def _is_comment(self, line: str, separator: str) -> bool:
        """A spreadsheet leaves a value such as #2 unquoted, but then more cells follow."""
        if not line.startswith("#"):
            return False
        is_alone = separator not in line.rstrip(f"{separator} \r\n")
        return is_alone or line.count(separator) + 1 < len(self.required)

    def _candidates(self) -> Iterator[tuple[str, Row]]:
        """Each of the first lines under each separator, alone: a title may have stray quotes."""
        declared = re.match(r'"?sep=([^\r\n"\w .])', self.text, re.IGNORECASE)
        for number, match in enumerate(
            itertools.islice(_LINE.finditer(self.text, 0, 2 * MAX_LINE), MAX_TITLE_LINES), 1
        ):
            for separator in dict.fromkeys((declared[1] if declared else "") + ",;\t|"):
                if separator in match[0]:
                    try:
                        yield separator, next(self._records(separator, match.start(), number))
                    except ValueError:
                        continue

    def _likeliest_header(self) -> tuple[str, Row]:
        """And its separator."""
        wanted = {_key(name) for name in self.required}
        best: tuple[int, str, Row] | None = None
        for separator, row in self._candidates():
            names = [read_cell(cell) for cell in row.cells[: len(wanted) + 20_000]]
            keys = {_key(form) for name in names for form in (name, _UNIT.sub("", name))}
            score = len(wanted & keys)
            if best is None or score > best[0]:
                best = score, separator, row
            if score == len(wanted):
                break
        if best is None or best[0] == 0:
            first = self.text.lstrip()[:200].splitlines()[0]
            raise ValueError(
                f"{self.what} must start with the columns {_listed(self.required)}, set apart by "
                f"commas, semicolons or tabs; got {first!r}"
            )
        return best[1:]

    def _find_header(self) -> None:
        separator, self.header = self._likeliest_header()
        self.names = [read_cell(cell) for cell in self.header.cells]
        if self.header.is_open:
            raise self.error(self.header, "it opens a quotation that never closes")
        ending = re.search(r"(\r\n|\r|\n)\Z", self.text[self.header.start : self.header.end])
        self.dialect = self.dialect._replace(
            separator=separator, newline=ending[0] if ending else "\n"
        )
        self._check_columns(self.header)
        self.dialect = self.dialect._replace(decimal=self._usual_decimal())

    def _check_columns(self, header: Row) -> None:
        missing = [name for name, place in self.places(self.required).items() if place is None]
        if missing:
            others = [self.names[place] for place in self.other_places()]
            close = checks.suggestion(missing[0], others[:1000])
            hint = f"; it has {_listed(self.names)}{close}"
            raise self.error(header, f"the header has no column {_listed(missing)}{hint}")

    @cached_property
    def _spellings(self) -> list[dict[str, list[int]]]:
        """The header's places by name: as written, typed again, and with a unit added."""
        tables: list[dict[str, list[int]]] = [{}, {}, {}]
        for place, name in enumerate(self.names):
            for table, key in zip(
                tables, (name, _key(name), _key(_UNIT.sub("", name))), strict=True
            ):
                table.setdefault(key, []).append(place)
        return tables

    def place(self, name: str) -> int | None:
        """Where a column is, if the file has it."""
        if name in self._places:
            return self._places[name]
        if self.header is None:
            return None
        taken, found = self._taken, []
        for table, key in zip(self._spellings, (name, _key(name), _key(name)), strict=True):
            found = [place for place in table.get(key, []) if place not in taken]
            if found:
                break
        if len(found) > 1:
            raise self.error(
                self.header, f"columns {found[0] + 1} and {found[1] + 1} could both be {name}"
            )
        self._places[name] = found[0] if found else None
        taken.update(found)
        return self._places[name]

    def places(self, names: Collection[str]) -> dict[str, int | None]:
        """Exact names choose first, since T and t may both be there."""
        for name in names:
            if name in self._spellings[0]:
                self.place(name)
        return {name: self.place(name) for name in names}

    def other_places(self) -> list[int]:
        """The named columns that nobody has asked for."""
        return [place for place, name in enumerate(self.names) if name and place not in self._taken]

    def _body(self) -> Iterator[Row]:
        if self.header is None:
            return
        head = self.text[self.header.start : self.header.end]
        line = self.header.line + len(_LINE.findall(head))
        places = [place for place in self.places(self.required).values() if place is not None]
        for row in self._records(self.dialect.separator, self.header.end, line):
            is_header = all(  # files that were joined repeat it
                p < len(row.cells) and read_cell(row.cells[p].lstrip("\ufeff")) == self.names[p]
                for p in places
            )
            if row.is_open or (not is_header and any(map(str.strip, row.cells))):
                yield row

    def _is_cut(self, row: Row, before: Row | None) -> bool:
        """Whether a kill may have left this last row unfinished."""
        if row.end < len(self.text) or self.text.endswith(("\n", "\r")):
            return False
        if row.is_open:  # unless the quotation has swallowed whole rows
            swallowed = row.cells[-1].splitlines()[1:]
            full = len(self.required) - 1
            return not any(line.count(self.dialect.separator) >= full for line in swallowed)
        usual = min(len(self.names), len(before.cells) if before else len(self.names))
        return len(row.cells) < usual

    def rows(self) -> Iterator[Row]:
        """Rows as wide as the header. A last line that was cut short leaves `text` too."""
        width, before = len(self.names), None
        for row in self._body():
            if self._is_cut(row, before):
                self.drop_last(row)
                return
            if row.is_open:
                raise self.error(row, "it opens a quotation that never closes")
            if any(map(str.strip, row.cells[width:])):
                hint = "; with decimal commas, set cells apart by semicolons"
                hint *= self.dialect.separator == ","
                raise self.error(row, f"it has {len(row.cells)} cells for {width} columns{hint}")
            before = row
            yield row._replace(cells=row.cells[:width] + [""] * (width - len(row.cells)))

    def reject(self, row: Row, cause: object) -> None:
        """Raises for a row that cannot be read, unless it is one of totals, units or words."""
        first = next(filter(None, map(read_cell, row.cells)), "")
        has_numbers = any(re.search(r"(?<!\w)\d", self.cell(row, name)) for name in self._numeric)
        if has_numbers and not _SUMMARY.fullmatch(first):
            raise self.error(row, cause) from None
        checks.warn(f"{self.what}, line {row.line}, seems to be no data, and is left out: {cause}")

    def drop_last(self, row: Row) -> None:
        checks.warn(
            f"{self.what}, line {row.line}, seems cut short, and is left out: "
            f"{self.text[row.start :][:1000]!r}. If it is whole, end it with a line break."
        )
        self.text, self.is_whole = self.text[: row.start], False

    def cell(self, row: Row, name: str) -> str:
        """A column's text; empty if the file has no such column."""
        place = self.place(name)
        return "" if place is None else read_cell(row.cells[place])

    def _marks(self, limit: int | None) -> Counter[tuple[str, str, bool]]:
        """How often each column proves each decimal mark, and whether with thousands set apart."""
        places = {name: self.place(name) for name in self._numeric}
        marks: Counter[tuple[str, str, bool]] = Counter()
        for row in itertools.islice(self._body(), limit):
            for name, place in places.items():
                if place is not None and place < len(row.cells):
                    found = numeral(read_cell(row.cells[place]))
                    if found and found.decimal:
                        marks[name, found.decimal, found.is_grouped] += 1
        return marks

    def _usual_decimal(self) -> str:
        marks = self._marks(200)
        points, commas = (sum(n for key, n in marks.items() if key[1] == m) for m in ".,")
        # Spreadsheets use semicolons where the comma is the decimal mark.
        return "," if commas > points or (not points and self.dialect.separator == ";") else "."

    @cached_property
    def _proven(self) -> dict[str | None, set[tuple[str, bool]]]:
        """The ways of writing numbers that each column shows, and under None the whole file."""
        proven: dict[str | None, set[tuple[str, bool]]] = {None: set()}
        for name, decimal, is_grouped in self._marks(None):
            proven.setdefault(name, set()).add((decimal, is_grouped))
            proven[None].add((decimal, is_grouped))
        return proven

    def plain(self, name: str, text: str) -> str | None:
        """A number in Python's syntax, or None if the text is no number."""
        found = numeral(text)
        if found is None:
            return None
        if found.doubtful:
            ways = self._proven.get(name, self._proven[None])
            decimals = {decimal for decimal, _ in ways}
            if found.doubtful == ".":
                if decimals != {","}:
                    return found.plain
            elif decimals == {","} or (not decimals and self.dialect.decimal == ","):
                return found.plain
            if len(decimals) == 1 and (decimals.pop(), True) in self._proven[None]:
                return found.plain.replace(".", "")
            raise ValueError(
                f"{name} is {text}, which may be {found.plain} or {found.plain.replace('.', '')}; "
                f"write {text}0 for the one, or leave out the mark for the other"
            )
        # A spreadsheet that expects decimal commas saves 1.234567 as 1.234.567.
        if text.count(".") > 1 and "," not in text and (".", False) in self._proven[None]:
            raise ValueError(f"{name} is {text}: has a spreadsheet lost its decimal point?")
        return found.plain

    def number(self, row: Row, name: str) -> float | None:
        """None if the cell is empty, or says so. The caller adds the line to an error."""
        text = self.cell(row, name)
        plain = self.plain(name, text)
        if plain is None and not is_blank(text):
            raise ValueError(f"{name} must be a number, such as 1.5e-3; got {checks.shown(text)}")
        return None if plain is None else float(plain)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:60] for name in names[:12]) + ", ..." * (len(names) > 12)
