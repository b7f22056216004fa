"""Finding a program's outputs among all that it printed."""

import json
import re
from collections.abc import Collection

from moeadx._common import checks
from moeadx._common.csv_cells import Dialect, numeral, read_value
from moeadx._model.outputs import Outputs

MAX_OBJECTS = 100  # JSON objects that are tried, from the last


def read_outputs(text: str, outputs: Outputs) -> dict[str, object]:
    """The last JSON object that has an output, or else the last `name = value` for each name."""
    measured = outputs.measured
    found = _json_object(text, measured) or _assignments(text, measured)
    if not found:
        last = text.strip().rpartition("\n")[2][-200:]
        raise ValueError(
            f"the program printed no JSON object or name = value lines with {', '.join(measured)}"
            + f"\nits last line was {last!r}" * bool(last)
        )
    for name in measured:
        if name in found:
            found[name] = _number(name, found[name])
    outputs.from_dict(found, "the program")  # refuses what is missing
    return found


def _json_object(text: str, measured: Collection[str]) -> dict[str, object]:
    starts = [match.end() - 1 for match in re.finditer(r"^[ \t]*\{", text, re.MULTILINE)]
    for start in reversed(starts[-MAX_OBJECTS:]):
        try:
            found: dict[str, object] = json.JSONDecoder().raw_decode(text, start)[0]
        except (ValueError, RecursionError):
            continue
        if any(name in found for name in measured):
            return found
    return {}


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
        if found and found.doubtful != ",":
            return float(found.plain)
    elif isinstance(value, float | None) or (isinstance(value, int) and abs(value) < 1e308):
        return value
    raise ValueError(f"the program's {name} is not a plain number\nit is {checks.shown(value)}")
