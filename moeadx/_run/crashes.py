"""A design that takes down a serial run is not tried for ever.

A file beside the log or the checkpoint has a line for the call under way, which goes when the call
ends. So each line that is there at the start stands for a run that died in that call.
"""

from __future__ import annotations

import contextlib
import zlib
from collections import Counter
from typing import TYPE_CHECKING, BinaryIO

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.evaluation import Report
from moeadx._model.failure import Failure

from .workers import Task

if TYPE_CHECKING:
    from pathlib import Path

MOST_DEATHS = 2  # one may have been a kill from outside
# After a death, so many calls are watched even where the engine could make them itself.
WATCHED_CALLS = 10_000
MOST_BYTES = 2**20
REASON = f"the run died in this design {MOST_DEATHS} times"


class Guard:
    def __init__(self, kept: Path | None) -> None:
        self._path = kept and kept.with_name(f"{kept.name}.running")
        self._file: BinaryIO | None = None
        self._deaths: Counter[bytes] = Counter()
        self._n_watched = 0

    @property
    def is_wary(self) -> bool:
        """Whether each call should go through it."""
        return self._n_watched > 0

    def around(self, task: Task) -> Task:
        if self._path is None:
            return task
        try:
            self._n_watched = WATCHED_CALLS * self._path.exists()
            self._file = file = open(self._path, "a+b", buffering=0)  # noqa: SIM115
        except OSError:  # the run itself says if its folder cannot be written
            return task
        size = file.seek(0, 2)
        file.seek(max(size - MOST_BYTES, 0))
        self._deaths.update(file.read().split())

        def guarded(X: Floats) -> Report:
            key, self._n_watched = b"%08x" % zlib.crc32(X.tobytes()), self._n_watched - 1
            if self._deaths[key] >= MOST_DEATHS:
                checks.warn(
                    f"{REASON}, so it counts as failed; with a timeout, fun runs in a process "
                    "of its own"
                )
                return Report(Failure(REASON))
            with contextlib.suppress(OSError):
                file.write(key + b"\n")
            try:
                return task(X)
            finally:
                with contextlib.suppress(OSError):
                    file.truncate(size)

        return guarded

    def close(self) -> None:
        if self._file is not None and self._path is not None:
            self._file.close()
            with contextlib.suppress(OSError):
                self._path.unlink()
