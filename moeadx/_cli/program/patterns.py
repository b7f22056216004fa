"""Outputs that a regular expression finds, in a file or in what the program printed."""

import marshal
import re
import sys
import tempfile
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from moeadx._common import checks
from moeadx._common.processes import Child

from . import matching
from .folders import STDERR, STDOUT
from .printed import MAX_READ, end_of

LONGEST = 2000  # characters of a pattern
MOST_SECONDS = 30  # for all of a call's patterns


class Pattern(NamedTuple):
    text: str
    file: str | None  # None for what the program printed


class Found(NamedTuple):
    value: str | None
    source: str  # the line that holds it, or why there is none


def checked(pattern: object) -> str:
    if not isinstance(pattern, str) or not 0 < len(pattern) <= LONGEST:
        raise ValueError(
            f"pattern must be a regular expression of at most {LONGEST:,} characters, such as "
            f"'mass = (\\S+)'; got {checks.shown(pattern)}"
        )
    if re.search("[\b\f]", pattern):
        raise ValueError("put pattern in 'single quotes', which keep its backslashes")
    try:
        with warnings.catch_warnings(action="ignore"):
            groups = re.compile(pattern, re.MULTILINE).groups
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(
            f"pattern is no regular expression: {error}; for a ( or a * itself, write \\( or \\*"
        ) from None
    if not groups:
        raise ValueError(
            f"pattern must have the value in brackets, as in 'mass = (\\S+)'; got '{pattern}'"
        )
    return pattern


def words_in(patterns: Mapping[str, Pattern]) -> list[str]:
    return [word for one in patterns.values() for word in re.findall(r"\\.|(\w+)", one.text)]


def _text(path: Path, words: Collection[str]) -> str | None:
    if not path.is_file():
        return None
    with open(path, "rb") as stream:
        return end_of(stream, MAX_READ, words)


def find(
    patterns: Mapping[str, Pattern], folder: Path, printed: Mapping[str, str]
) -> dict[str, Found]:
    """`printed` has both streams. Standard error is searched only if the other has no match."""
    if not patterns:
        return {}
    files = {one.file for one in patterns.values() if one.file is not None}
    texts = {file: _text(folder / file, words_in(patterns)) for file in files} | dict(printed)
    jobs = [
        (name, file, text)
        for name, one in patterns.items()
        for file in ([STDERR, STDOUT] if one.file is None else [one.file])
        if (text := texts[file]) is not None
    ]
    found = {
        name: Found(None, f"there is no file {one.file}")
        if one.file and texts[one.file] is None
        else Found(None, f"no match in {one.file or 'what it printed'}")
        for name, one in patterns.items()
    }
    matches = _matches([(name, patterns[name].text, text) for name, _, text in jobs])
    for (name, file, text), match in zip(jobs, matches, strict=True):
        if match is not None:
            start, end = text.rfind("\n", 0, match[1]) + 1, text.find("\n", match[1])
            line = " ".join(text[start : None if end < 0 else end][:300].split())
            found[name] = Found(match[0].strip(), f"{file}: {line}")
    return found


def _matches(jobs: list[tuple[str, str, str]]) -> list[tuple[str, int] | None]:
    command = [sys.executable, "-I", "-S", "-W", "ignore", matching.__file__]
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as taken:
        given.write(marshal.dumps([job[1:] for job in jobs]))
        given.seek(0)
        with Child(command, stdin=given, stdout=taken) as child:
            child.wait(MOST_SECONDS)
        taken.seek(0)
        found = []
        for name, _, _ in jobs:
            try:
                found.append(marshal.load(taken))
            except (EOFError, ValueError):
                raise ValueError(
                    f"the pattern of {name} did not end within {MOST_SECONDS} s; simplify it"
                ) from None
    return found
