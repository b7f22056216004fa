"""One writer to a file. The system drops the lock of a process that dies."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from . import checks

if TYPE_CHECKING:
    from pathlib import Path

_held: dict[Path, int | None] = {}  # with each one's descriptor
_guard = threading.Lock()
# A file system without locks answers so. Any other refusal may mean that someone holds it.
_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}


class InUse(RuntimeError):
    """Another run writes the file."""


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
        # Unlike lockf's, this lock holds when the process opens and closes the file again.
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _forget() -> None:
        """Or a forked child would keep the locks after its parent has died."""
        for descriptor in filter(None, _held.values()):
            os.close(descriptor)
        _held.clear()

    os.register_at_fork(after_in_child=_forget)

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


def _acquire(path: Path) -> int:
    """BlockingIOError if it is taken, and another OSError where no lock can be had."""
    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:
            if not path.exists():
                raise
            descriptor = os.open(path, os.O_RDONLY)  # it is another user's
        try:
            _lock(descriptor)
        except OSError as error:
            os.close(descriptor)
            if error.errno not in _UNSUPPORTED:
                raise BlockingIOError from None
            with contextlib.suppress(OSError):
                path.unlink()
            raise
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
            _held[lock] = _acquire(lock)
        except BlockingIOError:
            raise InUse(
                f"the {name} {path} is in use by another run; wait for that, or name another file"
            ) from None
        except OSError as error:
            checks.warn(
                f"the {name} {path} cannot be locked ({error.strerror}), so nothing keeps a second "
                "run from writing it"
            )
            _held[lock] = None
    try:
        yield
    finally:
        with _guard:
            if (descriptor := _held.pop(lock, None)) is not None:
                _release(descriptor, lock)


def is_in_use(name: str, path: Path) -> bool:
    try:
        with sole_writer(name, path if path.with_name(f"{path.name}.lock").exists() else None):
            return False
    except InUse:
        return True


def warn_if_in_use(name: str, path: Path) -> None:
    """For a writer that only adds rows, and has no end at which to give up a lock."""
    if is_in_use(name, path):
        checks.warn(
            f"the {name} {path} is in use by another run, which will not see new rows until it "
            "starts again"
        )
