"""Paths from the user, and writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

from . import checks

if TYPE_CHECKING:
    from pathlib import Path


def file_path(name: str, value: object) -> Path:
    """A path where a file is, or could be made."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a path, got {checks.shown(value)}")
    from pathlib import Path  # slow to import, and most runs have no files

    path = Path(value)
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"{name} must name a file in a folder that exists, got {str(path)!r}")
    return path


def lasting_path(name: str, value: object) -> Path:
    """For a file that a run keeps writing, wherever the working directory goes meanwhile."""
    path = file_path(name, os.path.realpath(file_path(name, value)))
    if path.exists() and not path.is_file():
        raise ValueError(f"{name} must name an ordinary file, got {str(value)!r}")
    return path


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on disk.

    A symbolic link stays one, and the file keeps its group and permissions.
    """
    if path.exists() and not path.is_file():  # a device or a pipe
        with open(path, "wb") as file:
            yield file
        return
    path = type(path)(os.path.realpath(path))
    draft = path.with_name(f"{path.name}.partial")
    try:
        draft.unlink(missing_ok=True)  # left by a kill, and perhaps read-only
        with open(draft, "wb") as file:
            _copy_access(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while anyone reads either file, as a virus scanner does for a moment."""
    for pause in (0.01, 0.03, 0.1, 0.3) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    return os.replace(draft, path)


def _copy_access(source: Path, target: Path) -> None:
    with suppress(OSError):  # there is no source yet, or the file system has no permissions
        status = source.stat()
        with suppress(OSError):
            getattr(os, "chown", lambda *_: None)(target, -1, status.st_gid)
        target.chmod(stat.S_IMODE(status.st_mode))


def try_writing(name: str, path: Path) -> None:
    """Raises now if `replacing` would fail later. It changes nothing."""
    if path.exists() and not path.is_file():
        return
    path = type(path)(os.path.realpath(path))
    draft = path.with_name(f"{path.name}.partial")
    try:
        if path.exists():
            open(path, "r+b").close()
        draft.unlink(missing_ok=True)
        open(draft, "wb").close()
        draft.unlink()
    except OSError as error:
        hint = "; is it open in a spreadsheet?" * (
            isinstance(error, PermissionError) and path.exists()
        )
        raise type(error)(f"{name} {path} cannot be written: {error.strerror}{hint}") from None


def unused_name(path: Path, word: str) -> Path:
    """Beside `path`, such as runs.old.csv or runs.old2.csv."""
    count, found = 1, path.with_name(f"{path.stem}.{word}{path.suffix}")
    while found.exists():
        count += 1
        found = path.with_name(f"{path.stem}.{word}{count}{path.suffix}")
    return found
