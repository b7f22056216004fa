"""The TOML file that describes a problem. An error names the key."""

from __future__ import annotations

import itertools
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common import checks
from moeadx._common.text import read_text
from moeadx._model.kinds import Kind
from moeadx._model.outputs import Outputs, read_objectives
from moeadx._model.settings import Settings

from . import option_table
from .program import Program

MAX_BYTES = 2**20
MAX_TIMEOUT = 1e8  # seconds

_KEYS = ("variables", "objectives", "limits", "noisy", "command", "timeout", "folder")
# The key that shows each kind of variable, and the others that go with it.
_KINDS = {
    "choices": ("ordered", "size", "when"),
    "table": ("size", "when"),
    "permutation": ("when",),
    "shares": ("total", "low", "high", "when"),
    "low": ("high", "step", "log", "size", "integer", "when"),
}
_MEANT = {
    **dict.fromkeys(("min", "lower", "minimum"), "low"),
    **dict.fromkeys(("max", "upper", "maximum"), "high"),
    **dict.fromkeys(("options", "values"), "choices"),
    "constraints": "limits",
    "bounds": "variables",
    "int": "integer",
    "descriptors": "table",
}
_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": "use straight quotes",
    "[\u00a0\u3000]": "use ordinary spaces",
    r"=\s*-?\d+,\d": "use a decimal point",
    r"\b(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r'"[^"]*\\': "put a path with backslashes in 'single quotes'",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "put text in quotes",
    r"^[^=\"']*[^\x00-\x7f][^=]*=": "put a name with such letters in quotes",
}
# The parser's time and memory grow with the square of a key's depth.
_DEEP_KEY = re.compile(r"""(\.[ \t]*+([\w-]++|"(\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){50}""")


@dataclass(frozen=True)
class ProblemFile:
    path: Path
    settings: Settings
    keywords: dict[str, Any]  # those of `minimize` and `Optimizer` that it sets
    command: list[str] | None
    timeout: float | None
    folder: str | None

    def program(self, timeout: float | None = None) -> Program:
        """Only now must the program exist: `suggest` and `report` do without."""
        with _at(self.path, "command"):
            if self.command is None:
                raise ValueError(
                    'it is missing; give one such as command = ["python", "model.py"], or use '
                    "`moeadx suggest` for designs to try by hand"
                )
            home, own = self.path.resolve().parent, self.settings
            folder = None if self.folder is None else home / self.folder
            seconds = self.timeout if timeout is None else read_timeout("--timeout", timeout)
            return Program(self.command, own.variables, own.outputs, home, folder, seconds)


@contextmanager
def _at(path: Path, key: str = "") -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError) as error:
        place = f", {key}" if key else ""
        raise ValueError(f"the problem file {path}{place}: {error}") from None


def read_timeout(name: str, value: object) -> float:
    return checks.number(name, value, 1e-3, MAX_TIMEOUT)


def read(path: Path) -> ProblemFile:
    document = _parse(path)
    with _at(path):
        _known_keys(document, _KEYS)
    variables, limits, width = {}, {}, 0
    for name, given in _table(path, document, "variables", "wall = { low = 0.5, high = 8 }"):
        with _at(path, f"variables.{name}"):
            variables[name] = _variable(name, given, path.parent)
            width += variables[name].width
            checks.integer("the number of variables", width, 1, checks.MAX_VARIABLES)
    objectives = dict(_table(path, document, "objectives", 'mass = "min"'))
    for name, word in objectives.items():
        with _at(path, f"objectives.{name}"):
            objectives[name] = word.strip() if isinstance(word, str) else word
            read_objectives({name: objectives[name]})
    if document.get("limits", {}) != {}:
        for name, given in _table(path, document, "limits", "stress = { high = 250 }"):
            with _at(path, f"limits.{name}"):
                limits[name] = _limit(name, given, variables.keys() - objectives.keys())
    keywords = {"objectives": objectives, "limits": limits, "noisy": document.get("noisy", False)}
    with _at(path):
        settings = Settings.read(variables, **keywords)
        command, timeout, folder = map(document.get, ("command", "timeout", "folder"))
        if not (folder is None or (isinstance(folder, str) and folder and "\0" not in folder)):
            raise ValueError(f'folder must be a name such as "calls", got {checks.shown(folder)}')
        return ProblemFile(
            path,
            settings,
            {"bounds": variables, **keywords},
            None if command is None else _command(command),
            None if timeout is None else read_timeout("timeout, in seconds,", timeout),
            folder,
        )


def _parse(path: Path) -> dict[str, Any]:
    what = f"the problem file {path}"
    if not path.exists():
        raise ValueError(f"{what} does not exist")
    text, encoding, _ = read_text(path, what, MAX_BYTES)
    lines = re.split("\r\n|\r|\n", text)
    if encoding.is_guess and any(not line.partition("#")[0].isascii() for line in lines):
        checks.warn(f"{what} is not UTF-8, and was read as {encoding.name}; save it as UTF-8")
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


def _known_keys(table: dict[str, Any], allowed: Collection[str]) -> None:
    for key in table:
        if key not in allowed:
            hint = checks.suggestion(_MEANT.get(key, key), allowed)
            raise ValueError(
                f"{checks.shown(key)} is not one of its keys ({', '.join(allowed)}){hint}"
            )


def _table(path: Path, document: dict[str, Any], key: str, example: str) -> list[tuple[str, Any]]:
    table = document.get(key)
    with _at(path, key):
        if not isinstance(table, dict) or not table:
            got = "none" if table is None else checks.shown(table)
            raise ValueError(f"it must be a table [{key}] with lines such as {example}; got {got}")
        for name, value in table.items():
            if not name.strip():
                raise ValueError(f"a name must not be blank, got {name!r}")
            is_program = name == "command" and isinstance(value, list) and "command" not in document
            if name in _KEYS[3:] and (is_program or isinstance(value, int | float)):
                raise ValueError(f"{name} must stand at the top of the file, above every [table]")
    return list(table.items())


def _variable(name: str, given: Any, home: Path) -> Kind:
    if isinstance(given, list):
        if len(given) == 2 and all(type(x) in (int, float) for x in given) and given[0] < given[1]:
            checks.warn(
                f"variables.{name} = {given} is taken as a range, as in Python; to be clear, write "
                f"{{ low = {given[0]}, high = {given[1]} }} or {{ choices = {given} }}"
            )
            return moeadx.Real(*given)
        given = {"choices": given}
    if not isinstance(given, dict):
        raise ValueError(
            "it must be a list of choices, or a table such as { low = 0, high = 1 }; "
            f"got {checks.shown(given)}"
        )
    kind = next((key for key in _KINDS if key in given), None)
    if kind is None:
        _known_keys(given, dict.fromkeys(itertools.chain(_KINDS, *_KINDS.values())))
        raise ValueError("it must have low and high, or choices, table, permutation or shares")
    _known_keys(given, [kind, *_KINDS[kind]])
    options = dict(given)
    first = options.pop(kind)
    if kind == "table":
        if not (isinstance(first, str) and first and "\0" not in first):
            raise ValueError(f'table must be a file such as "oils.csv", got {checks.shown(first)}')
        described = option_table.read(home / first)
        return moeadx.Choice(list(described), descriptors=described, **options)
    if kind == "shares":
        return moeadx.Shares(first, **options)
    if kind == "low":
        if "high" not in options:
            raise ValueError("it must have high as well as low")
        is_whole = checks.flag("integer", options.pop("integer", False))
        return (moeadx.Integer if is_whole else moeadx.Real)(first, **options)
    if kind == "permutation" and isinstance(first, int):
        return moeadx.Permutation(first, **options)
    if not isinstance(first, list):
        raise ValueError(f"{kind} must be a list, got {checks.shown(first)}")
    for item in first:
        if not isinstance(item, str | int | float) or item != item:
            raise ValueError(
                f"each item must be text, a number, true or false; got {checks.shown(item)}"
            )
    return (moeadx.Choice if kind == "choices" else moeadx.Permutation)(first, **options)


def _limit(name: str, given: object, inputs: Collection[str]) -> tuple[Any, Any]:
    if not isinstance(given, dict) or not given:
        raise ValueError(
            f"it must be a table with low, high or both, such as {{ high = 250 }}; "
            f"got {checks.shown(given)}"
        )
    if name in inputs:
        raise ValueError("it is a variable, and limits are on outputs; narrow its low or high")
    _known_keys(given, ("low", "high"))
    pair = given.get("low"), given.get("high")
    Outputs.read((), {name: pair})
    return pair


def _command(given: object) -> list[str]:
    words = given if isinstance(given, list) else []
    if not words or not all(type(w) in (str, int, float) and "\0" not in str(w) for w in words):
        raise ValueError(
            'command must be a list of arguments, such as ["python", "model.py", "{wall}"], '
            f"since no shell reads it; got {checks.shown(given)}"
        )
    return list(map(str, words))
