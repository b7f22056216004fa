"""What a sheet needs of the file that holds it."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from .cells import Dialect

MAX_TITLE_LINES = 100  # above the header


class Row(NamedTuple):
    line: int
    cells: list[str]  # as a CSV file holds them
    start: int = 0  # its span in the text, with the line's end
    end: int = 0


class Source(Protocol):
    """A *reading* is one way to get rows out of it: a separator, or the name of a worksheet."""

    dialect: Dialect
    is_empty: bool

    def candidates(self) -> Iterator[tuple[str, Row]]:
        """The rows that may be the header, each with its reading."""

    def choose(self, reading: str, header: Row, n_required: int) -> None: ...

    def below(self, reading: str, header: Row) -> Iterator[Row]: ...

    def regular_rows(self) -> list[list[str]] | None:
        """All below the chosen header, if each takes one line and is as wide as that."""

    def where(self, line: int) -> str: ...
