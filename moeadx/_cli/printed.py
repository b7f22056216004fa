"""Finding a program's outputs among all that it printed."""

import contextlib
import json
import re
from collections.abc import Collection

from moeadx._common import checks
from moeadx._model.outputs import Outputs
from moeadx._sheets.cells import Dialect, numeral, read_value

MAX_OBJECTS = 100  # JSON objects that are tried, from the last

_OPENING = re.compile(r"^[ \t]*\{", re.MULTILINE)
# What stands before an item of a list or of another object.
_WITHIN = re.compile(r'(\[|([\]}"\d]|true|false|null)\s*,|"\s*:)\Z')


def read_outputs(text: str, outputs: Outputs) -> dict[str, object]:
    """The last report counts: an outermost JSON object, or the `name = value` lines after those."""
    measured = outputs.measured
    found, end = _json_object(text, measured)
    lines = _assignments(text[end:], measured)
    if not found:
        found = lines
    elif any(name in lines for name in measured):
        is_later = _is_whole(lines, outputs)
        found = lines if is_later else found
        checks.warn(
            "the program prints its outputs as JSON and then as name = value lines; "
            + ("the lines count" if is_later else "the lines are not complete, so the JSON counts")
        )
    if not found:
        last = text.strip().rpartition("\n")[2][-200:]
        raise ValueError(
            f"the program printed no JSON object or name = value lines with {', '.join(measured)}"
            + f"\nits last line was {last!r}" * bool(last)
        )
    found = _with_numbers(found, measured)
    outputs.from_dict(found, "the program")  # refuses what is missing
    return found


def _with_numbers(report: dict[str, object], measured: Collection[str]) -> dict[str, object]:
    return {k: _number(k, value) if k in measured else value for k, value in report.items()}


def _is_whole(report: dict[str, object], outputs: Outputs) -> bool:
    try:
        outputs.from_dict(_with_numbers(report, outputs.measured))
    except ValueError:
        return False
    return True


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


def _number(name: str, value: object) -> object:
    if isinstance(value, str):
        # Fortran writes 1.5D+03, and C may write -nan(ind).
        found = numeral(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", value).removesuffix("(ind)"))
        # 12 345 may be two numbers.
        if found and found.doubtful != "," and len(value.split()) == 1:
            return float(found.plain)
    elif isinstance(value, float | None) or (isinstance(value, int) and abs(value) < 1e308):
        return value
    raise ValueError(f"the program's {name} is not a plain number\nit is {checks.shown(value)}")
