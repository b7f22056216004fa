"""The designs in a log's cells: a column at a time, and the unusual ones singly."""

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model import readings
from moeadx._model.kinds import Permutation
from moeadx._model.kinds.base import OutsideBounds
from moeadx._model.kinds.items import Items
from moeadx._model.variables import Variables
from moeadx._sheets.cells import numeral, read_cell
from moeadx._sheets.sheet import Sheet

SYMBOL_LENGTH = 3  # up to here, case may be all that tells two options apart, as in Co and CO


class Designs:
    def __init__(self, variables: Variables, sheet: Sheet, columns: list[Sequence[str]]) -> None:
        self._variables, self._sheet = variables, sheet
        places = sheet.places(variables.columns)
        self._cells = {name: columns[at] for name, at in places.items() if at is not None}
        self._items = {
            label: field.kind
            for field in variables.fields
            if isinstance(field.kind, Items)
            for label in field.labels
        }
        self._texts = {name: self._option_texts(name, kind) for name, kind in self._items.items()}

    def _option_texts(self, name: str, kind: Items) -> dict[str, str | ValueError]:
        """What each different cell is meant to say."""
        texts = {cell: read_cell(cell) for cell in set(self._cells[name])}
        found: dict[str, str | ValueError] = dict(texts)
        exact = {text.casefold(): text for text in texts.values() if text in kind.labels}
        for cell, text in sorted(texts.items()):
            if text in kind.labels:
                continue
            if numeral(text):
                found[cell] = self._plain_option(name, kind, text)
            elif (twin := exact.get(text.casefold())) and twin not in ("True", "False"):
                if len(text) <= SYMBOL_LENGTH and text != twin.capitalize():
                    found[cell] = f"{text} (not {twin})"
                else:
                    checks.warn(f"{self._sheet.what} has {text!r} under {name}, read as {twin!r}")
        if placed := sorted(filter(kind.is_by_position, texts.values())):
            checks.warn(
                f"{self._sheet.what} knows {placed[0]!r} under {name} only by its place in the "
                "list, so keep that order; or give each object a name"
            )
        return found

    def _plain_option(self, name: str, kind: Items, text: str) -> str | ValueError:
        """1,000 is whichever of its two meanings is an option."""
        found, meanings = numeral(text), []
        assert found is not None
        for plain in [found.plain, found.plain.replace(".", "")] if found.doubtful else []:
            with contextlib.suppress(ValueError):
                kind.parse(name, plain)
                meanings.append(plain)
        try:
            return (
                meanings[0] if len(meanings) == 1 else self._sheet.numbers.plain(name, text) or text
            )
        except ValueError as error:
            return error

    def _numbers(self, name: str) -> Floats:
        if (kind := self._items.get(name)) is None:
            return self._sheet.numbers.column(name, self._cells[name]).values
        positions = dict.fromkeys(self._texts[name], math.nan)
        for cell, text in self._texts[name].items():
            with contextlib.suppress(ValueError):
                positions[cell] = kind.parse(name, text) if isinstance(text, str) else math.nan
        return np.array([*map(positions.__getitem__, self._cells[name])], float)

    @cached_property
    def _given(self) -> Floats:
        return np.column_stack([self._numbers(name) for name in self._variables.columns])

    def usual(self) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Rows, their numbers, and which are valid just as they stand. The others are arbitrary."""
        variables, given = self._variables, self._given
        X = variables.nearest(np.nan_to_num(given))
        X = X if variables.named else np.where(variables.integral, np.round(X), X)
        numbers = variables.public(X).copy()
        is_right = (numbers == given) & (variables.low <= X) & (variables.high >= X)
        for field in variables.fields:
            present, at = field.presence(X), field.columns
            is_right[~present, at] = True
            if field.kind.sums() or isinstance(field.kind, Permutation):  # valid only as a whole
                present &= np.isfinite(given[:, at]).all(axis=1)
                try:
                    field.kind.check(field.name, given[present, at])
                    is_right[present, at] = True
                except OutsideBounds:
                    is_right[present, at] = False
        return X, numbers, np.asarray(is_right.all(axis=1))

    def numbers_of(self, row: int, x: Floats, is_outside: bool) -> Floats:
        """Outside the bounds, a row stands for no numbers but the given ones."""
        inside = np.clip(x, self._variables.low, self._variables.high)
        numbers, given = self._variables.public(inside[None])[0], self._given[row]
        return np.asarray(np.where(is_outside & np.isfinite(given), given, numbers))

    def is_blank(self, row: int) -> bool:
        return not any(cells[row].strip() for cells in self._cells.values())

    def unusual(self, row: int) -> tuple[Floats, str]:
        """Its row, and why that is outside the bounds, if it is."""
        cells = {}
        for name, column in self._cells.items():
            if name in self._items:
                if isinstance(text := self._texts[name][column[row]], ValueError):
                    raise text
            else:
                text = read_cell(column[row])
                text = self._sheet.numbers.plain(name, text) or text
            cells[name] = text
        try:
            return self._variables.from_cells(cells), ""
        except OutsideBounds as error:
            x, fits, _ = readings.of_cells(self._variables, cells)
            return x, "" if fits else str(error)
