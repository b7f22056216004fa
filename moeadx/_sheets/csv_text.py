"""The records of a CSV file, in whichever dialect it was saved."""

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from moeadx._common import checks
from moeadx._common.text import TooLarge, read_text

from .cells import Dialect
from .source import MAX_TITLE_LINES, Row, Source

MAX_BYTES = 256 * 2**20
MAX_LINES = 5_000_000
MAX_LINE = 8 * 2**20  # characters
DISK_BLOCK = 512  # a power cut ends a file at a multiple of it

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_NEVER_TYPED = re.compile(r"\.\d{12}")


class CsvText(Source):
    """`words` are expected in it, and show a code page. A missing file is empty."""

    def __init__(self, path: Path, what: str, words: Collection[str] = ()) -> None:
        self._what, self._n_required = what, 0
        self.text, self.is_whole, self.dialect = "", True, Dialect()
        self.cut: Row | None = None  # a last row that a crash left unfinished, once it is found
        self._header: Row | None = None
        self._ends_badly = False
        if path.exists():
            self.text, encoding, self.is_whole = read_text(path, what, MAX_BYTES, words)
            self.dialect = Dialect(encoding)
            self._ends_badly = not self.is_whole or path.stat().st_size % DISK_BLOCK == 0
        if max(self.text.count("\n"), self.text.count("\r")) > MAX_LINES:
            raise TooLarge(f"{what} has more than the {MAX_LINES:,} lines that are read")
        self.is_empty = not self.text.strip()

    def where(self, line: int) -> str:
        return f"line {line}"

    @property
    def ends_in_line(self) -> bool:
        return not self.is_empty and not self.text.endswith(("\n", "\r"))

    def _records(self, separator: str, start: int, line: int) -> Iterator[tuple[Row, bool]]:
        """From a place in the text on, each with whether it opens a quotation that never closes."""
        end, next_line, ran_out = start, line, False

        def lines() -> Iterator[str]:
            nonlocal start, line, end, next_line, ran_out
            for match in _LINE.finditer(self.text, start):
                is_first, end, next_line = end == start, match.end(), next_line + 1
                if end - start > MAX_LINE:
                    raise csv.Error(f"it is longer than {MAX_LINE:,} characters")
                if is_first and self._header and self._is_remark(match[0], separator):
                    start, line = end, next_line
                else:
                    yield match[0]
            ran_out = True

        try:
            for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
                yield Row(line, cells, start, end), ran_out
                start, line = end, next_line
        except csv.Error as error:
            raise ValueError(f"{self._what}, line {line}: {error}") from None

    def _is_remark(self, line: str, separator: str) -> bool:
        """A comment that is no row, and so may hold stray quotes."""
        if not line.startswith("#"):
            return False
        is_alone = separator not in line.rstrip(f"{separator} \r\n")
        is_row = line.count(separator) + 1 >= self._n_required
        return is_alone or not is_row or (line.startswith("# ") and line.count('"') % 2 == 1)

    def candidates(self) -> Iterator[tuple[str, Row]]:
        """Each of the first lines under each separator, alone: a title may have stray quotes."""
        declared = re.match(r'"?sep=([^\r\n"\w .])', self.text, re.IGNORECASE)
        lines = itertools.islice(_LINE.finditer(self.text, 0, 2 * MAX_LINE), MAX_TITLE_LINES)
        for number, match in enumerate(lines, 1):
            goes_on = match[0].startswith('"') and match[0].count('"') % 2 == 1
            for separator in dict.fromkeys((declared[1] if declared else "") + ",;\t|"):
                if separator in match[0] or goes_on:
                    try:
                        row, is_open = next(self._records(separator, match.start(), number))
                    except ValueError:
                        continue
                    if not is_open:
                        yield separator, row

    def choose(self, reading: str, header: Row, n_required: int) -> None:
        self._header, self._n_required = header, n_required
        ending = re.search(r"(\r\n|\r|\n)\Z", self.text[header.start : header.end])
        self.dialect = self.dialect._replace(
            separator=reading, newline=ending[0] if ending else "\n"
        )

    def first_line(self, header: Row) -> int:
        return header.line + len(_LINE.findall(self.text, header.start, header.end))

    def below(self, reading: str, header: Row) -> Iterator[Row]:
        width = len(header.cells)
        for row, is_open in self._records(reading, header.end, self.first_line(header)):
            is_last = row.end == len(self.text) and self.ends_in_line
            if is_last and self._is_cut(row, is_open, width):
                self.drop_last(row)
            elif is_open:
                raise ValueError(
                    f"{self._what}, line {row.line}: it opens a quotation that never closes"
                )
            else:
                yield row
            width = min(len(header.cells), len(row.cells)) or width

    def _is_cut(self, row: Row, is_open: bool, width: int) -> bool:
        """Rows are written in one piece, so a short one without signs of a crash was typed."""
        if is_open:  # unless the quotation has swallowed whole rows
            swallowed, separator = row.cells[-1].splitlines()[1:], self.dialect.separator
            return not any(line.count(separator) + 1 >= self._n_required for line in swallowed)
        if len(row.cells) >= width or self._header is None:
            return False
        if self._ends_badly or _NEVER_TYPED.search(self.text, row.start):
            return True
        checks.warn(
            f"{self._what}, line {row.line}, has few cells and no line break, and is read as it "
            f"stands: {self.text[row.start :][:1000]!r}. Check that it was not cut short."
        )
        return False

    def drop_last(self, row: Row) -> None:
        if self.cut is None:
            checks.warn(
                f"{self._what}, line {row.line}, seems cut short, and is left out: "
                f"{self.text[row.start :][:1000]!r}. If it is whole, end it with a line break."
            )
        self.cut = row

    def regular_rows(self) -> list[list[str]] | None:
        assert self._header is not None
        body = self.text[self._header.end :]
        if self.first_line(self._header) > self._header.line + 1:
            return None
        lines = io.StringIO(body, newline="")
        reader = csv.reader(
            lines, delimiter=self.dialect.separator, skipinitialspace=True, strict=True
        )
        try:
            rows = list(reader)
        except csv.Error:
            return None
        is_regular = reader.line_num == len(rows) and {*map(len, rows)} == {len(self._header.cells)}
        return rows if is_regular else None
