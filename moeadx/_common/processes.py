"""Child processes that end together with their descendants, at the latest when we do."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any


def ending(code: int) -> str:
    """How a process ended, in words."""
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"


if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE
    EXTENDED_LIMIT_INFORMATION, KILL_ON_JOB_CLOSE = 9, 0x2000

    class _Family:
        """A job object. Windows ends its processes when its last handle closes."""

        def __init__(self) -> None:
            self._job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
            limits = (wintypes.DWORD * (36 if sys.maxsize > 2**32 else 28))()
            limits[4] = KILL_ON_JOB_CLOSE  # LimitFlags, after two 64-bit time limits
            _kernel.SetInformationJobObject(
                self._job, EXTENDED_LIMIT_INFORMATION, limits, ctypes.sizeof(limits)
            )

        def start(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
            flags = subprocess.CREATE_NEW_PROCESS_GROUP  # Ctrl-C is ours to handle
            process = subprocess.Popen(command, creationflags=flags, **options)
            _kernel.AssignProcessToJobObject(self._job, wintypes.HANDLE(vars(process)["_handle"]))
            return process

        def kill(self) -> None:
            _kernel.CloseHandle(self._job)

else:

    class _Family:
        """A process group. Its leader kills it when a pipe from us closes, as it does if we die."""

        def __init__(self) -> None:
            leader = ["/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]
            if not os.path.exists(leader[0]):  # as in the barest containers
                leader = [sys.executable, "-I", "-c", "import os; os.read(0, 1); os.kill(0, 9)"]
            self._leader = subprocess.Popen(
                leader,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )

        def start(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
            return subprocess.Popen(command, process_group=self._leader.pid, **options)

        def kill(self) -> None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._leader.pid, signal.SIGKILL)
            self._leader.communicate()


class Child:
    """Starts `process` with the options of `Popen`. Leaving a `with` block calls `kill`."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self._family: _Family | None = _Family()
        try:
            self.process = self._family.start(command, **options)
        except BaseException:
            self._family.kill()
            raise

    def kill(self) -> None:
        """Ends the process, if it still runs, and whatever it started."""
        family, self._family = self._family, None
        if family is not None:
            family.kill()
            self.process.kill()  # it may have left the group
            with contextlib.suppress(subprocess.TimeoutExpired):  # stuck in the kernel
                self.process.wait(5)

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
