"""Ends all that a call has started, also in other process groups, as mpirun's ranks are.

It imports nothing of moeadx, since a watchdog runs it as a script once we have died.
"""

import contextlib
import os
import sys

import psutil

ROUNDS = 20  # of looking for processes that were started meanwhile


def _members(mark: str, group: int) -> set[psutil.Process]:
    """An orphan is known by its environment, and one that cleared that by its ancestors."""
    found = set()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if os.getpgid(process.pid) == group or mark in process.environ():
                found.add(process)
    spared = {process for process in found if process.pid in (group, os.getpid())}
    for process in found - spared:
        with contextlib.suppress(psutil.Error):
            found.update(process.children(recursive=True))
    return found - spared


def end(mark: str, group: int) -> None:
    """Those with the variable `mark` or in the group, and their descendants; not its leader."""
    stopped: set[psutil.Process] = set()
    for _ in range(ROUNDS):
        if not (new := _members(mark, group) - stopped):
            break
        stopped |= new
        for process in new:
            with contextlib.suppress(psutil.Error):
                process.suspend()
    for process in stopped:
        with contextlib.suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    end(sys.argv[1], os.getpgrp())
