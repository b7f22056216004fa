"""Finding a program's outputs among all that it printed."""

import contextlib
import json
import os
import re
from collections.abc import Callable, Collection
from typing import IO, TypeGuard

from moeadx._common import checks
from moeadx._common.text import decoded
from moeadx._sheets.cells import Dialect, numeral, read_value

MAX_READ = 16 * 2**20  # bytes of a stream or a file, from its end
MAX_OBJECTS = 100  # JSON objects that are tried, from the last

Report = dict[str, object]

_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_OPENING = re.compile(r"^[ \t]*\{", re.MULTILINE)
# What stands before an item of a list or of another object.
_WITHIN = re.compile(r'(\[|([\]}"\d]|true|false|null)\s*,|"\s*:)\Z')


def end_of(file: IO[bytes], size: int, words: Collection[str] = ()) -> str:
    """Where `words` are looked for, half a line could be misread, and is left out."""
    start = file.seek(max(file.seek(0, os.SEEK_END) - size, 0))
    text = re.sub("\r+\n?", "\n", _COLOURS.sub("", decoded(file.read(size), words)))
    return text.partition("\n")[2] if start and words else text


def last_report(text: str, names: Collection[str], is_whole: Callable[[Report], bool]) -> Report:
    """An outermost JSON object with one of `names`, or the `name = value` lines after those."""
    found, end = _json_object(text, names)
    lines = _assignments(text[end:], names)
    if not found:
        return lines
    if not any(name in lines for name in names):
        return found
    is_later = is_whole(lines)
    checks.warn(
        "the program prints its outputs as JSON and then as name = value lines; "
        + ("the lines count" if is_later else "the lines are not complete, so the JSON counts")
    )
    return lines if is_later else found


def _json_object(text: str, measured: Collection[str]) -> tuple[dict[str, object], int]:
    """The last with an output, and where it ends. A lone inner one stands in for an outer one."""
    outer, inner = list[int](), list[int]()
    for match in _OPENING.finditer(text):
        before = text[max(match.start() - 200, 0) : match.start()].rstrip()[-20:]
        (inner if _WITHIN.search(before) else outer).append(match.end() - 1)
    is_lone = len(inner) == 1 and not outer and text.lstrip().startswith("[")
    for start in reversed(inner if is_lone else outer[-MAX_OBJECTS:]):
        with contextlib.suppress(ValueError, RecursionError):
            found, end = json.JSONDecoder().raw_decode(text, start)
            if any(name in found for name in measured):
                return found, end
    return {}, 0


def _assignments(text: str, measured: Collection[str]) -> dict[str, object]:
    found: dict[str, object] = {}
    for line in text.splitlines():
        name, equals, value = (part.strip() for part in line.partition("="))
        if equals and name in measured:
            found[name] = value
        elif equals and name.isidentifier():
            found[name] = value if value.startswith("'") else read_value(value, Dialect())
    return found


def is_number(value: object) -> TypeGuard[float | None]:
    """NaN and infinity count, and so does JSON's null, which stands for them."""
    return isinstance(value, float | None) or (isinstance(value, int) and abs(value) < 1e308)


def as_number(name: str, value: object) -> object:
    if isinstance(value, str):
        # Fortran writes 1.5D+03 and 1.5-103, and C may write -nan(ind).
        plain = re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", value).removesuffix("(ind)")
        found = numeral(re.sub(r"^([+-]?\d?\.\d+)(?=[+-][1-3]\d\d$)", r"\1e", plain))
        # 12 345 may be two numbers.
        if found and found.doubtful != "," and len(value.split()) == 1:
            return float(found.plain)
    elif is_number(value):
        return float(value) if isinstance(value, bool) else value  # a log takes True for no number
    raise ValueError(f"the program's {name} is not a plain number\nit is {checks.shown(value)}")
