"""A study's CSV file: a row for each run, added as it ends."""

import codecs
import csv
import io
import math
import re
from pathlib import Path
from typing import NamedTuple

from moeadx._common.files import replacing

INDICATORS = ("igd", "igd_plus", "hypervolume")
VERSION = 1


class Run(NamedTuple):
    """One run of a study. An indicator that was not asked for is None."""

    algorithm: str
    problem: str
    seed: int
    pop_size: int
    max_evals: int
    seconds: float
    igd: float | None
    igd_plus: float | None
    hypervolume: float | None
    setup: str  # "v1-" and a digest of everything else that decides the row


def _line(cells: tuple[object, ...]) -> bytes:
    # A leading apostrophe keeps a spreadsheet from running a name as a formula.
    safe = [f"'{c}" if isinstance(c, str) and re.match(r"\s*[=+\-@']", c) else c for c in cells]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(safe)
    return text.getvalue().encode()


def write(path: Path, runs: list[Run]) -> None:
    with replacing(path) as file:
        file.write(b"".join(map(_line, [Run._fields, *runs])))


def append(path: Path, run: Run) -> None:
    with open(path, "ab") as file:
        file.write(_line(run))


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    # Not final, since a kill may have cut the last character short.
    return codecs.getincrementaldecoder("utf-8-sig")().decode(raw)


def _number(column: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise ValueError(f"{column} must be a number of at least 0, such as 1.5e-3; got {text!r}")
    return value


def _whole(column: str, text: str) -> int:
    if not re.fullmatch(r"\d+(\.0)?", text):
        raise ValueError(f"{column} must be a whole number, in digits only; got {text!r}")
    return int(text.removesuffix(".0"))


def _parse(cells: dict[str, str]) -> Run:
    version = re.fullmatch(r"v(\d+)-[0-9a-f]{12}", cells["setup"])
    if version is None:
        raise ValueError(f"setup must be v{VERSION}- and 12 hex digits, got {cells['setup']!r}")
    if int(version[1]) != VERSION:
        raise ValueError(f"its format version is {version[1]}, and this moeadx reads {VERSION}")
    igd, igd_plus, hypervolume = (_number(c, cells[c]) if cells[c] else None for c in INDICATORS)
    return Run(
        cells["algorithm"].removeprefix("'"),
        cells["problem"].removeprefix("'"),
        _whole("seed", cells["seed"]),
        _whole("pop_size", cells["pop_size"]),
        _whole("max_evals", cells["max_evals"]),
        _number("seconds", cells["seconds"]),
        igd,
        igd_plus,
        hypervolume,
        cells["setup"],
    )


def read(path: Path) -> list[Run]:
    """Leaves out a last line that a kill cut short; refuses any other damage."""
    try:
        text = _decode(path.read_bytes())
    except UnicodeDecodeError as error:
        raise ValueError(f"the study file {path} must be UTF-8 or UTF-16 text: {error}") from None
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            (reader.line_num, [c.strip() for c in row]) for row in reader if "".join(row).strip()
        ]
    except csv.Error as error:
        raise ValueError(f"the study file {path} is not CSV: {error}") from None
    if not rows:
        return []
    header = [name.lower() for name in rows[0][1]]
    if sorted(filter(None, header)) != sorted(Run._fields):
        raise ValueError(
            f"the study file {path} must start with the columns {','.join(Run._fields)}; "
            f"got {','.join(header)[:200]}"
        )
    runs: dict[tuple[str, str, int], Run] = {}
    for line, row in rows[1:]:
        try:
            run = _parse(dict(zip(header, row + [""] * len(header), strict=False)))
            if any(row[len(header) :]) or runs.setdefault(run[:3], run) != run:
                raise ValueError("it has too many cells, or contradicts an earlier line")
        except ValueError as error:
            if line != rows[-1][0] or text.endswith(("\n", "\r")):
                raise ValueError(f"the study file {path}, line {line}: {error}") from None
    return list(runs.values())
