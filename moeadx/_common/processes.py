"""Child processes that end together with their descendants, at the latest when we do."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

SLICE = 0.1  # seconds: on Windows, Ctrl-C cannot interrupt a wait


def ending(code: int) -> str:
    """How a process ended, in words."""
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"


if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    from . import checks

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE
    EXTENDED_LIMIT_INFORMATION, KILL_ON_JOB_CLOSE, SUSPENDED = 9, 0x2000, 0x4

    class _Family:
        """A job object. Windows ends its processes when its last handle closes."""

        def __init__(self) -> None:
            self._job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
            limits = (wintypes.DWORD * (36 if sys.maxsize > 2**32 else 28))()
            limits[4] = KILL_ON_JOB_CLOSE  # LimitFlags, after two 64-bit time limits
            self._works = self._job and _kernel.SetInformationJobObject(
                self._job, EXTENDED_LIMIT_INFORMATION, limits, ctypes.sizeof(limits)
            )

        def start(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
            import psutil

            # Ctrl-C is ours to handle, and it must start nothing before it is in the job.
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | SUSPENDED
            process = subprocess.Popen(command, creationflags=flags, **options)
            handle = wintypes.HANDLE(vars(process)["_handle"])
            has_joined = self._works and _kernel.AssignProcessToJobObject(self._job, handle)
            psutil.Process(process.pid).resume()
            if not has_joined:
                checks.warn("Windows refused a job object, so what a call starts may outlive it")
            return process

        def kill(self, with_strays: bool) -> None:
            _kernel.CloseHandle(self._job)

else:

    class _Family:
        """A process group. Its leader kills it when a pipe from us closes, as it does if we die."""

        def __init__(self) -> None:
            self._mark = f"MOEADX_CALL_{os.urandom(8).hex()}"
            script = os.path.join(os.path.dirname(__file__), "process_tree.py")
            watch = """trap '' HUP INT TERM; read line; "$@"; kill -s KILL 0"""
            leader = ["/bin/sh", "-c", watch, "sh"]
            if not os.path.exists(leader[0]):  # as in the barest containers
                watch = "os.read(0, 1); subprocess.call(sys.argv[1:]); os.kill(0, 9)"
                leader = [sys.executable, "-I", "-c", f"import os, subprocess, sys; {watch}"]
            self._leader = subprocess.Popen(
                [*leader, sys.executable, "-P", script, self._mark],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )

        def start(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
            options["env"] = {**options.get("env", os.environ), self._mark: "1"}
            return subprocess.Popen(command, process_group=self._leader.pid, **options)

        def kill(self, with_strays: bool) -> None:
            if with_strays:
                from . import process_tree

                process_tree.end(self._mark, self._leader.pid)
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
            self._family.kill(with_strays=False)
            raise

    def wait(self, seconds: float | None) -> int | None:
        """Its exit code, or None if it still runs after that time."""
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        while True:
            left = deadline - time.monotonic()
            try:
                is_plain = seconds is None and sys.platform != "win32"
                return self.process.wait(None if is_plain else max(min(left, SLICE), 0))
            except subprocess.TimeoutExpired:
                if left <= 0:
                    return None

    def kill(self) -> None:
        """Ends the process, if it still runs, and whatever it started.

        One that ended well may leave a server of its own outside its process group.
        """
        family, self._family = self._family, None
        if family is not None:
            family.kill(with_strays=self.process.poll() != 0)
            self.process.kill()  # it may have left the group
            with contextlib.suppress(subprocess.TimeoutExpired):  # stuck in the kernel
                self.process.wait(5)

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
