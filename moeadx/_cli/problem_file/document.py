"""The problem file as TOML: its text, its keys and its tables."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from moeadx._common import checks
from moeadx._common.text import read_text
from moeadx._model.outputs import target_advice

MAX_BYTES = 2**20

TABLES = ("variables", "objectives", "limits", "outputs", "formulas", "templates")
TOP_KEYS = ("noisy", "command", "timeout", "folder", "copy", "rules", "start")
_MEANT = {
    **dict.fromkeys(("min", "lower", "minimum"), "low"),
    **dict.fromkeys(("max", "upper", "maximum"), "high"),
    **dict.fromkeys(("options", "values"), "choices"),
    "constraints": "limits",
    "bounds": "variables",
    "int": "integer",
    "descriptors": "table",
    **dict.fromkeys(("regex", "regexp", "match"), "pattern"),
    **dict.fromkeys(("x0", "initial"), "start"),
    "allowed": "rules",
    "files": "copy",
}
_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": "use straight quotes",
    "[\u00a0\u3000]": "use ordinary spaces",
    r"=\s*-?\d+,\d": "use a decimal point",
    r"\b(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r'"[^"]*\\': "put a path or a pattern with backslashes in 'single quotes'",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "put text in quotes",
    r"^[^=\"']*[^\x00-\x7f][^=]*=": "put a name with such letters in quotes",
}
# The parser's time and memory grow with the square of a key's depth.
_DEEP_KEY = re.compile(r"""(\.[ \t]*+([\w-]++|"(\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){50}""")


class Document:
    def __init__(self, path: Path) -> None:
        self.path, self.home, self._content = path, path.resolve().parent, _parse(path)
        with self.at():
            known_keys(self._content, TABLES + TOP_KEYS)

    @contextmanager
    def at(self, key: str = "") -> Iterator[None]:
        """Errors within name the file and the key."""
        try:
            yield
        except (ValueError, TypeError, OverflowError) as error:
            place = f", {key}" if key else ""
            raise ValueError(f"the problem file {self.path}{place}: {error}") from None

    def get(self, key: str, default: object = None) -> Any:
        return self._content.get(key, default)

    def table(self, key: str, example: str, is_needed: bool = False) -> dict[str, Any]:
        table = self._content.get(key, None if is_needed else {})
        with self.at(key):
            if not isinstance(table, dict) or (is_needed and not table):
                got = "none" if table is None else checks.shown(table)
                raise ValueError(
                    f"it must be a table [{key}] with lines such as {example}; got {got}"
                )
            for name, value in table.items():
                if not name.strip():
                    raise ValueError(f"a name must not be blank, got {name!r}")
                if self._is_misplaced(key, name, value):
                    raise ValueError(
                        f"{name} must stand at the top of the file, above every [table]"
                    )
        return table

    def _is_misplaced(self, table: str, name: str, value: object) -> bool:
        """A variable may be a list of choices, whatever its name."""
        if name not in TOP_KEYS or not isinstance(value, list):
            return name in TOP_KEYS and isinstance(value, int | float)
        if name == "command":
            return name not in self._content
        if name == "rules" and table == "variables" and any("=" in str(one) for one in value):
            checks.warn("variables.rules is a choice; real rules stand above every [table]")
        return table != "variables" or any(isinstance(one, dict) for one in value)

    def listed(self, key: str, kind: type, example: str) -> list[Any]:
        """One item may stand for a list of it."""
        given = self._content.get(key, [])
        items = given if isinstance(given, list) else [given]
        with self.at(key):
            if not all(isinstance(item, kind) for item in items):
                raise ValueError(f"it must be a list such as {example}; got {checks.shown(given)}")
        return items


def _parse(path: Path) -> dict[str, Any]:
    what = f"the problem file {path}"
    if not path.exists():
        raise ValueError(f"{what} does not exist")
    text, encoding, _ = read_text(path, what, MAX_BYTES)
    lines = re.split("\r\n|\r|\n", text)
    if any(not line.partition("#")[0].isascii() for line in lines):
        encoding.warn_if_guess(what)
    try:
        if _DEEP_KEY.search(text):
            raise RecursionError
        return tomllib.loads("\n".join(lines))
    except RecursionError:
        raise ValueError(f"{what} is nested too deeply") from None
    except ValueError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = lines[int(at[1]) - 1].strip()[:200] if at else ""
        hint = next((f"; {fix}" for slip, fix in _SLIPS.items() if re.search(slip, line)), "")
        raise ValueError(f"{what} is not TOML: {error}{f' in `{line}`' * bool(at)}{hint}") from None


def known_keys(table: dict[str, Any], allowed: Collection[str]) -> None:
    for key in table:
        if key not in allowed:
            hint = checks.suggestion(_MEANT.get(key, key), allowed)
            hint = f"; {target_advice('output')}" if key in ("target", "targets") else hint
            raise ValueError(
                f"{checks.shown(key)} is not one of its keys ({', '.join(allowed)}){hint}"
            )


def file_name(name: str, given: object, example: str) -> str:
    if not (isinstance(given, str) and given and "\0" not in given):
        raise ValueError(f'{name} must be a name such as "{example}", got {checks.shown(given)}')
    return given
