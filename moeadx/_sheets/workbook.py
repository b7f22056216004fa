"""The rows of an .xlsx workbook, as text that reads like a CSV file's."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from moeadx._common.extras import require
from moeadx._common.text import TooLarge

from .cells import Dialect, write_cell
from .source import MAX_TITLE_LINES, Row, Source

SUFFIXES = ".xlsx", ".xlsm"
MAX_BYTES, MAX_UNPACKED, MAX_MEMBERS = 64 * 2**20, 256 * 2**20, 10_000
MAX_ROWS, MAX_CELLS = 2**20, 20_000_000
# With this separator, 1.234 is written so that it cannot be taken for thousands.
_NUMBERS = Dialect(separator="\t")


def is_workbook(path: Path) -> bool:
    """By its first bytes, or if it has none by its name."""
    if path.is_file():
        with open(path, "rb") as file:
            if start := file.read(4):
                return start == b"PK\x03\x04"
    return path.suffix.lower() in SUFFIXES


def openpyxl() -> Any:
    return require("openpyxl", "excel", "a workbook")


@contextmanager
def as_workbook(what: str) -> Iterator[None]:
    """A damaged archive can raise nearly anything in the libraries that read it."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of parts that it would not save
            yield
    except (TooLarge, ImportError, PermissionError):
        raise
    except Exception as error:
        raise ValueError(
            f"{what} is a damaged workbook, or another kind of archive ({error!r:.200}); save it "
            "as .xlsx or as CSV"
        ) from None


def read_bytes(path: Path, what: str) -> bytes:
    """Checks the sizes that the archive states; zipfile unpacks no more than those."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise TooLarge(f"{what} has {size:,} bytes; at most {MAX_BYTES >> 20} MiB are read")
    raw = path.read_bytes()
    with as_workbook(what), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        if unpacked > MAX_UNPACKED or len(members) > MAX_MEMBERS:
            raise TooLarge(
                f"{what} unpacks to {unpacked:,} bytes in {len(members):,} parts; at most "
                f"{MAX_UNPACKED >> 20} MiB in {MAX_MEMBERS:,} are read"
            )
        for member in members:
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as part:
                    if b"<!DOCTYPE" in part.read(2**16).replace(b"\0", b""):  # entities can explode
                        raise ValueError(f"{member.filename} declares a document type")
    return raw


def _text(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith("'") else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return write_cell(value, _NUMBERS) if isinstance(value, int | float | None) else str(value)


class Workbook(Source):
    """A formula counts by the value that was last saved with it. A missing file is empty."""

    dialect = Dialect()

    def __init__(self, path: Path, what: str) -> None:
        self._what, self.title, self.raw = what, "", b""
        self._rows: dict[str, list[list[str]]] = {}
        self._sheets: dict[str, Any] = {}
        library = openpyxl()
        if path.exists() and path.stat().st_size:
            self.raw = read_bytes(path, what)
            with as_workbook(what):
                book = library.load_workbook(
                    io.BytesIO(self.raw), read_only=True, data_only=True, keep_links=False
                )
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.is_empty = not self._sheets

    def where(self, line: int) -> str:
        return f"sheet {self.title!r}, row {line}"

    def _read(self, title: str, limit: int) -> list[list[str]]:
        sheet, rows, n_cells = self._sheets[title], [], 0
        sheet.reset_dimensions()  # some programs state them wrongly
        with as_workbook(self._what):
            for values in itertools.islice(sheet.iter_rows(values_only=True), limit):
                n_cells += len(values)
                if n_cells > MAX_CELLS:
                    raise TooLarge(f"{self._what} has more than {MAX_CELLS:,} cells in a sheet")
                rows.append(["" if value is None else _text(value) for value in values])
        return rows

    def candidates(self) -> Iterator[tuple[str, Row]]:
        for title in self._sheets:
            for line, cells in enumerate(self._read(title, MAX_TITLE_LINES), 1):
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield title, Row(line, cells)

    def choose(self, reading: str, header: Row, n_required: int) -> None:
        self.title = reading

    def below(self, reading: str, header: Row) -> Iterator[Row]:
        if reading not in self._rows:
            self._rows[reading] = self._read(reading, MAX_ROWS)
        for line, cells in enumerate(self._rows[reading][header.line :], header.line + 1):
            yield Row(line, cells[: len(header.cells)])  # what stands beside the table is no data

    def regular_rows(self) -> None:
        return None
