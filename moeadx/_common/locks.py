"""One writer to a file. The system drops the lock of a process that dies."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

_held: set[Path] = set()  # a POSIX lock does not keep out its own process
_guard = threading.Lock()

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(descriptor: int, path: Path) -> None:
        os.close(descriptor)
        with contextlib.suppress(OSError):  # refused if another has opened it meanwhile
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        # Unlike flock's, this lock does not live on in a forked child.
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(descriptor: int, path: Path) -> None:
        if _is_at(descriptor, path):
            with contextlib.suppress(OSError):
                path.unlink()
        os.close(descriptor)


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError:
        return False


def _acquire(path: Path) -> int | None:
    """None where no lock can be had, as in a read-only folder. BlockingIOError if it is taken."""
    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return None
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EAGAIN):
                return descriptor  # this file system has no locks
            os.close(descriptor)
            raise BlockingIOError from None
        if _is_at(descriptor, path):
            return descriptor
        os.close(descriptor)  # its last holder removed it just now


@contextlib.contextmanager
def sole_writer(name: str, path: Path | None) -> Iterator[None]:
    """The lock is on a file beside `path`, since saving replaces `path` itself."""
    if path is None:
        yield
        return
    lock = path.with_name(f"{path.name}.lock")
    with _guard:
        try:
            if lock in _held:
                raise BlockingIOError
            descriptor = _acquire(lock)
        except BlockingIOError:
            raise RuntimeError(
                f"the {name} {path} is in use by another run; wait for that, or name another file"
            ) from None
        _held.add(lock)
    try:
        yield
    finally:
        with _guard:
            _held.discard(lock)
            if descriptor is not None:
                _release(descriptor, lock)
