"""The fronts of the runs that are scored against each other, in a file beside the study's own.

A later run may improve the best front, and all are then scored again.
"""

import json
from pathlib import Path

import numpy as np

from moeadx._common.files import replacing

from ._cases import Found, Key
from ._file import Run


def beside(study_file: Path) -> Path:
    return study_file.with_name(f"{study_file.name}.fronts")


def _line(found: Found) -> bytes:
    record = {**found.run._asdict(), "maximize": (found.signs < 0).tolist(), "F": found.F.tolist()}
    return json.dumps({k: v for k, v in record.items() if v is not None}).encode() + b"\n"


def _parse(line: bytes) -> Found:
    record = json.loads(line)
    signs = np.where(record["maximize"], -1.0, 1.0)
    F = np.array(record["F"], float).reshape(len(record["F"]), len(signs))
    run = Run(*map(record.get, Run._fields))
    if not (np.isfinite(F).all() and all(isinstance(part, str | int) for part in run[:5])):
        raise ValueError("a value is missing or not finite")
    return Found(run, F, signs)


def read(path: Path) -> dict[Key, Found]:
    """Leaves out a last line that a kill cut short; refuses any other damage."""
    lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
    fronts = {}
    for number, line in enumerate(lines, 1):
        try:
            found = _parse(line)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise ValueError(
                f"the study's fronts in {path}, line {number}, are damaged ({error!r}); "
                "delete that line to have its run repeated"
            ) from None
        fronts[found.run[:3]] = found
    return fronts


def write(path: Path, fronts: dict[Key, Found]) -> None:
    with replacing(path) as file:
        file.writelines(map(_line, fronts.values()))


def append(path: Path, found: Found) -> None:
    with open(path, "ab") as file:
        file.write(_line(found))
