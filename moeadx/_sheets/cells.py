"""One cell of a sheet: how values are written in it, and the numbers that people write."""

import json
import math
import numbers
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from moeadx._common.text import Encoding

MAX_WRITTEN = 32_000  # characters; a spreadsheet's cell holds few more


class Dialect(NamedTuple):
    encoding: Encoding = Encoding()
    separator: str = ","
    decimal: str = "."
    newline: str = "\n"


class Verbatim(str):
    """Text that must not read back as the number, truth value or list that it looks like."""


# What a spreadsheet would run as a formula, or turn into another number or a date, and what
# the reader would trim.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_FRAGILE = re.compile(
    r"[=+\-@'\s]|.*\s\Z|(0\d+|\d{16,}|(?!\d+\Z)[$\u20ac\u00a3(.,]?\d[\d.,:/ %$\u20ac)+\-]*+"
    rf"(e[+-]?\d+|[ap]m|t[\d:]+)?|(\d+[ ./-]*)?{_MONTH}[ ./-]*\d[\d ,./-]*|\d+[ ./-]*{_MONTH})\Z",
    re.DOTALL | re.IGNORECASE,
)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "n.a.", "null", "none"}
# What a formula shows while the cells that it needs are empty.
_BLANKS |= {"#div/0!", "#value!", "#wert!", "#valeur!"}
_PLAIN = re.compile(r"[+-]?((\d++\.?\d*+|\.\d++)(e[+-]?\d++)?|inf(inity)?|nan)", re.IGNORECASE)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # decimals, or thousands?
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])\d*)?")
_LOOKALIKES = str.maketrans(
    "\u2212\u2013\uff0d\uff0b\uff0e\uff0c\u00a0\u202f\u2009\u2019", "---+.,   '"
)


def plain_value(value: object) -> int | float | str | None:
    """What a cell can hold. Lists, arrays and dicts are JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, numbers.Real):
        return float(value)
    text = _as_json(value) if isinstance(value, list | tuple | dict) else str(value)
    return (f"{text[:MAX_WRITTEN]}..." if len(text) > MAX_WRITTEN else text).replace("\0", "\\x00")


def write_cell(value: object, dialect: Dialect) -> str:
    """None is an empty cell. A leading apostrophe marks text that would not stay as it is."""
    plain = plain_value(value)
    if isinstance(plain, float):
        text = repr(plain)
        if (dialect.separator, dialect.decimal) != (",", ".") and _TWO_WAYS.fullmatch(text):
            text += "0"
        return text.replace(".", dialect.decimal)
    if not isinstance(plain, str):
        return "" if plain is None else str(plain)
    return f"'{plain}" if isinstance(value, Verbatim) or _FRAGILE.match(plain) else plain


def is_blank(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.lower() in _BLANKS


def _as_json(value: object) -> str:
    def plain(item: object) -> object:
        return item.tolist() if isinstance(item, np.ndarray | np.generic) else str(item)

    try:
        return json.dumps(value, default=plain, ensure_ascii=False)
    except (TypeError, ValueError):  # keys that JSON lacks, or a circle
        return str(value)


def join_cells(cells: Iterable[str], dialect: Dialect) -> str:
    """A line, without its end. What a spreadsheet might split, or a # that starts it, is quoted."""
    special = re.compile(f'[{re.escape(dialect.separator)};\t"\r\n]|^#').search
    return dialect.separator.join(
        '"' + cell.replace('"', '""') + '"' if special(cell) else cell for cell in cells
    )


def read_cell(cell: str) -> str:
    """The text that was meant: trimmed, or exactly what follows an apostrophe."""
    cell = cell.lstrip()
    return cell[1:] if cell.startswith("'") else cell.rstrip()


class Numeral(NamedTuple):
    """A number as someone wrote it."""

    plain: str  # in Python's syntax; where `doubtful` is set, with that mark as the decimal point
    decimal: str = ""  # the decimal mark that it proves its writer to use, if any
    doubtful: str = ""  # a mark that might as well separate thousands
    is_grouped: bool = False


def numeral(text: str) -> Numeral | None:
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if match := _TWO_WAYS.fullmatch(text):
        return Numeral(text.replace(",", "."), doubtful=match[1])
    if _PLAIN.fullmatch(text) and (text.isascii() or text[-1].isdigit()):
        return Numeral(text, "." * ("." in text))
    if match := _GROUPED.fullmatch(text):
        decimal = match[2] or {",": ".", ".": ","}.get(match[1], "")
        return Numeral(text.replace(match[1], "").replace(",", "."), decimal, is_grouped=True)
    if "," in text and _PLAIN.fullmatch(text.replace(",", ".")):
        return Numeral(text.replace(",", "."), ",")
    return None


def read_value(cell: str, dialect: Dialect) -> object:
    """The inverse of `write_cell`, for a column that may hold anything."""
    text = read_cell(cell)
    if cell.lstrip().startswith("'"):
        return text
    if text.lower() in ("", "true", "false"):
        return {"true": True, "false": False}.get(text.lower())
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,99})", text):
        return int(text)
    plain = text.replace(dialect.decimal, ".")
    if text.isascii() and _PLAIN.fullmatch(plain) and not text.isdigit():
        number = float(plain)
        if math.isfinite(number) or text in ("nan", "inf", "-inf"):
            return number
    if text.startswith(("[", "{")):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            pass
    return text


def typed(value: object, dialect: Dialect) -> object:
    """A value for a column that `read_value` reads."""
    is_misread = isinstance(value, str) and not isinstance(read_value(value, dialect), str)
    return Verbatim(value) if is_misread else value
