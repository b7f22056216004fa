"""A sheet's numbers, by the decimal marks that its columns show."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks

from .cells import Numeral, is_blank, numeral, read_cell
from .source import Row

ENOUGH_MARKS, FIRST_ROWS = 40, 200  # that show the usual decimal mark

_BARE = b"0123456789+-.eEnaif\n"
_TWO_WAYS = re.compile(r"^[+-]?[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)


class Column(NamedTuple):
    values: NDArray[np.float64]  # NaN where there is no number
    is_blank: NDArray[np.bool_]
    errors: dict[int, ValueError]  # by position


class Numbers:
    """Of the columns at `places`. `rows` may be called several times."""

    def __init__(
        self,
        what: str,
        places: Mapping[str, int],
        rows: Callable[[], Iterable[Row]],
        separator: str,
    ) -> None:
        self._what, self._places, self._rows, self._separator = what, places, rows, separator
        self._doubted: set[str] = set()
        marks: Counter[str] = Counter()
        for row_number, _, found in self._numerals():
            marks[found.decimal] += 1
            if row_number == FIRST_ROWS or marks["."] + marks[","] == ENOUGH_MARKS:
                break
        # Spreadsheets use semicolons where the comma is the decimal mark.
        has_commas = marks[","] > marks["."] or (not marks["."] and separator == ";")
        self.decimal = "," if has_commas else "."

    def _numerals(self) -> Iterator[tuple[int, str, Numeral]]:
        for row_number, row in enumerate(self._rows()):
            for name, place in self._places.items():
                if place < len(row.cells) and (found := numeral(read_cell(row.cells[place]))):
                    yield row_number, name, found

    @cached_property
    def _proven(self) -> dict[str | None, set[tuple[str, bool]]]:
        """Each column's decimal marks, and whether with thousands set apart; under None, all."""
        proven: dict[str | None, set[tuple[str, bool]]] = {None: set()}
        for _, name, found in self._numerals():
            if found.decimal:
                proven.setdefault(name, set()).add((found.decimal, found.is_grouped))
                proven[None].add((found.decimal, found.is_grouped))
        return proven

    @cached_property
    def _sizes(self) -> dict[str, float]:
        """Each column's median among the numbers that leave no doubt."""
        sizes: dict[str, list[float]] = {}
        for _, name, found in self._numerals():
            if not found.doubtful:
                sizes.setdefault(name, []).append(abs(float(found.plain)))
        return {name: float(np.median(found)) for name, found in sizes.items()}

    def _by_size(self, name: str, text: str, small: str) -> str:
        large = small.replace(".", "")
        is_large = self._sizes.get(name, 0) > math.sqrt(float(small) * float(large))
        if name not in self._doubted:
            self._doubted.add(name)
            checks.warn(
                f"{self._what} has {text} under {name}, which may be {small} or {large}, and is "
                f"read as {large if is_large else small}; write {text}0 for the one, or leave out "
                "the point for the other"
            )
        return large if is_large else small

    def plain(self, name: str, text: str) -> str | None:
        """A number in Python's syntax, or None if the text is no number."""
        found = numeral(text)
        if found is None:
            return None
        if found.doubtful:
            decimals = {decimal for decimal, _ in self._proven.get(name, self._proven[None])}
            if found.doubtful == ".":
                if not decimals and self._separator == ";":
                    return self._by_size(name, text, found.plain)
                if decimals != {","}:
                    return found.plain
            elif decimals == {","} or (not decimals and self.decimal == ","):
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

    def number(self, name: str, text: str) -> float | None:
        """None if the cell is empty, or says so. The caller adds the line to an error."""
        plain = self.plain(name, text)
        if plain is None and not is_blank(text):
            raise ValueError(f"{name} must be a number, such as 1.5e-3; got {checks.shown(text)}")
        return None if plain is None else float(plain)

    def bare(self, cells: Sequence[str]) -> list[float] | None:
        """The quick way, if each is empty or a number as we write it. Empty is NaN."""
        joined = "\n".join(cells)
        if self.decimal == "," and "." not in joined:
            joined = joined.replace(",", ".")
            cells = joined.split("\n") if joined.count("\n") == len(cells) - 1 else ["?"]
        elif (self.decimal == "," or self._separator == ";") and _TWO_WAYS.search(joined):
            return None
        if not joined.isascii() or joined.encode().translate(None, _BARE):
            return None
        try:
            return [float(cell or "nan") for cell in cells] if "" in cells else [*map(float, cells)]
        except ValueError:
            return None

    def column(self, name: str, cells: Sequence[str]) -> Column:
        if (bare := self.bare(cells)) is not None:
            values = np.array(bare, float)
            blank = np.isnan(values)
            blank[blank] = [not cells[i] for i in np.flatnonzero(blank).tolist()]
            return Column(values, blank, {})
        numbers: dict[str, float | None] = {}
        errors: dict[str, ValueError] = {}
        for cell in dict.fromkeys(cells):
            try:
                numbers[cell] = self.number(name, read_cell(cell))
            except ValueError as error:
                numbers[cell], errors[cell] = None, error
        found = [numbers[cell] for cell in cells]
        return Column(
            np.array(found, float),
            np.array([number is None for number in found], bool),
            {i: errors[cell] for i, cell in enumerate(cells) if cell in errors},
        )
