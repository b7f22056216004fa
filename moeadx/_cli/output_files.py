"""The files that the commands write: checked before a run, and written after it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._common.files import file_path, try_writing, unused_name
from moeadx._common.text import is_binary_table
from moeadx._sheets import writing
from moeadx._sheets.sheet import Sheet
from moeadx._sheets.workbook import is_workbook


def picture_path(value: str | None) -> Path | None:
    """Checked before the run, so that a mistake costs no evaluations."""
    if value is None:
        return None
    require("matplotlib", "plot", "--plot").use("agg")
    from matplotlib.backend_bases import FigureCanvasBase

    path, formats = file_path("--plot", value), FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(f"--plot must end in one of .{', .'.join(formats)}; got {value!r}")
    return path


def save_picture(ax: Any, path: Path) -> None:
    ax.figure.savefig(path, dpi=150)
    print(f"Picture written to {path}")


def is_same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def distinct_paths(given: Mapping[str, str | None]) -> dict[str, Path]:
    """Those that are given, by their option. None may be written over another."""
    paths: dict[str, Path] = {}
    for name, value in given.items():
        if value is not None:
            path = file_path(name, value)
            for other, earlier in paths.items():
                if is_same_file(path, earlier):
                    raise ValueError(f"{name} and {other} must be different files; both are {path}")
            paths[name] = path
    return paths


def try_outputs(paths: Mapping[str, Path], table: Path | None) -> None:
    """Before the run, so that a file which cannot be written costs no evaluations."""
    for name, path in paths.items():
        try_writing(name, path)
        if is_binary_table(path) and not (path == table and is_workbook(path)):
            raise ValueError(f"{name} {path} is a workbook, which would be lost; name another file")
    if table is not None:
        writing.try_table(table)


def _is_log(path: Path) -> bool:
    """A front has no column of errors."""
    try:
        return Sheet(path, "--output", ["error"]).place("error") is not None
    except ValueError:
        return False


def write_front(result: moeadx.Result, path: Path) -> None:
    try:
        if (
            path.is_file()
            and not is_workbook(path)
            and _is_log(path)
            and not any("error" in one for one in result.outputs)
        ):
            path.rename(kept := unused_name(path, "old"))
            print(f"{path} was a log, and is kept as {kept}")
        result.to_csv(path)
    except (PermissionError, ValueError) as error:  # it was opened or changed during the run
        checks.warn(f"{path} cannot be written: {error}")
        result.to_csv(path := unused_name(path, "spare"))
    print(f"Front written to {path}")


def write_report(result: moeadx.Result, path: Path) -> None:
    result.report(path)
    print(f"Report written to {path}")
