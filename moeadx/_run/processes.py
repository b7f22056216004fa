"""Local worker processes. Each has one call at a time, so a crash or a hang has one culprit."""

from __future__ import annotations

import contextlib
import io
import math
import multiprocessing
import os
import pickle
import subprocess
import sys
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from multiprocessing import connection
from multiprocessing.reduction import ForkingPickler
from typing import Any

from moeadx._common.processes import Child, ending
from moeadx._core import Floats
from moeadx._model.evaluation import Report
from moeadx._model.failure import Failure

from .cores import thread_limits

EXIT_GRACE = 2.0  # seconds for idle workers to flush their files and run their exit handlers
LOOK_EVERY = 0.05
MOST_HANDLES = 60 if sys.platform == "win32" else 2**20  # that one wait can take

# A fresh interpreter inherits no threads or locks, and does not run the user's script again.
BOOTSTRAP = (
    "import pickle, sys; sys.path[:], sys.argv[:], end = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve(end)"
)


def serve(end: int | bytes) -> None:
    """A worker's life: ask for the task, say that it has loaded, and answer until the pipe ends."""
    import cloudpickle

    pipe = connection.Connection(end) if isinstance(end, int) else pickle.loads(end)
    if isinstance(end, int):
        os.set_inheritable(end, False)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send(None)
        payload = pipe.recv_bytes()
        try:
            task = pickle.loads(payload)
        except Exception as error:
            error.add_note("A worker process could not load fun or args.")
            pipe.send(Report(Failure.of(error, is_mistake=True)))
            return
        del payload
        pipe.send(None)
        while True:
            X = pipe.recv()
            try:
                answer = cloudpickle.dumps(task(X))
            except BaseException as error:
                if isinstance(error, Exception):
                    error.add_note("What fun returns on a worker must be picklable.")
                answer = pickle.dumps(Report(Failure.of(error, is_mistake=True)))
            with contextlib.suppress(Exception):
                sys.stdout.flush()
            pipe.send_bytes(answer)


class _Worker:
    def __init__(self, folder: str, environment: dict[str, str]) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        self.greetings = 0  # it is ready after the second
        self.key: int | None = None  # of the call that it has
        self.started = math.inf
        end: int | bytes = theirs.fileno()
        inherited = [theirs.fileno()]
        if sys.platform == "win32":
            end, inherited = bytes(ForkingPickler.dumps(theirs)), []
        with theirs:
            self.child = Child(
                [sys.executable, "-P", "-c", BOOTSTRAP],
                stdin=subprocess.PIPE,
                pass_fds=inherited,
                cwd=folder,
                env=environment,
            )
        assert self.child.process.stdin is not None
        with contextlib.suppress(OSError), self.child.process.stdin as stdin:
            pickle.dump((sys.path, sys.argv, end), stdin)

    @property
    def is_idle(self) -> bool:
        return self.greetings == 2 and self.key is None

    def end(self, grace: float) -> int:
        try:
            self.pipe.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.child.process.wait(grace)
        finally:
            self.child.kill()
        return self.child.process.returncode or 0


class Processes:
    """Up to `count` workers for a pickled task. They start as they are needed, or needed again."""

    def __init__(self, payload: bytes, count: int, timeout: float) -> None:
        self._payload, self.count, self._timeout = payload, count, timeout
        self._folder, self._environment = os.getcwd(), thread_limits(count) | dict(os.environ)
        self._waiting: deque[tuple[int, Floats]] = deque()
        self._workers: list[_Worker] = []
        self._looked = 0.0

    def submit(self, key: int, X: Floats) -> None:
        self._waiting.append((key, X))

    def finished(self, seconds: float) -> Iterator[tuple[int, Report]]:
        self._hand_out()
        yield from self._collect(seconds)
        self._hand_out()

    def drain(self) -> Iterator[tuple[int, Report]]:
        return self._collect(0)

    def close(self) -> None:
        workers, self._workers = self._workers, []
        deadline = time.monotonic() + EXIT_GRACE
        with contextlib.ExitStack() as stack:
            for worker in workers:
                stack.callback(worker.end, 0)
                worker.pipe.close()
                if not worker.is_idle:
                    worker.end(0)
            for worker in workers:
                worker.end(max(deadline - time.monotonic(), 0))

    def _hand_out(self) -> None:
        for worker in self._workers:
            # An idle worker has nothing to say, unless it has died; then no design is to blame.
            if self._waiting and worker.is_idle:
                with contextlib.suppress(OSError):
                    if worker.child.process.poll() is None:
                        worker.pipe.send(self._waiting[0][1])
                        worker.key, worker.started = self._waiting.popleft()[0], time.monotonic()
        if self._waiting and len(self._workers) < self.count:
            free = sum(worker.key is None for worker in self._workers)
            for _ in range(min(len(self._waiting) - free, self.count - len(self._workers))):
                self._workers.append(_Worker(self._folder, self._environment))

    def _collect(self, seconds: float) -> Iterator[tuple[int, Report]]:
        pipes, now = [worker.pipe for worker in self._workers], time.monotonic()
        groups = [pipes[i : i + MOST_HANDLES] for i in range(0, len(pipes), MOST_HANDLES)]
        ready = {p for group in groups for p in connection.wait(group, seconds / len(groups))}
        look = now >= self._looked + LOOK_EVERY
        if look:
            self._looked = now
        for worker in list(self._workers):
            key, report = worker.key, None
            # A process that it forked may hold a dead worker's pipe open.
            dead = look and worker.child.process.poll() is not None
            if worker.pipe in ready or (dead and connection.wait([worker.pipe], 0)):
                report = self._hear(worker)
            elif dead:
                report = self._bury(worker)
            elif now - worker.started > self._timeout:
                self._workers.remove(worker)
                worker.end(0)
                report = Report(Failure(f"timed out after {self._timeout:g} s"), self._timeout)
            if key is not None and report is not None:
                yield key, report

    def _hear(self, worker: _Worker) -> Report | None:
        try:
            message = worker.pipe.recv_bytes()
            if worker.greetings == 0:
                worker.pipe.send_bytes(self._payload)
        except (EOFError, OSError):
            return self._bury(worker)
        worker.key, worker.started = None, math.inf
        try:
            report: Report | None = pickle.loads(message)
        except Exception as error:
            error.add_note("What fun returned on a worker could not be unpickled.")
            return Report(Failure.of(error, is_mistake=True))
        if worker.greetings < 2:
            if report is not None and isinstance(report.outcome, Failure):
                raise report.outcome.error or RuntimeError(report.outcome.reason)
            worker.greetings += 1
        return report

    def _bury(self, worker: _Worker) -> Report:
        self._workers.remove(worker)
        seconds, how = time.monotonic() - worker.started, ending(worker.end(EXIT_GRACE))
        if worker.greetings < 2:
            raise RuntimeError(f"a worker process ended with {how} before it had loaded fun")
        return Report(Failure.crash(f"the worker process crashed with {how}"), seconds)


class Isolated:
    """A task for the user's own pool that makes each call in a process which we can stop."""

    def __init__(self, payload: bytes, timeout: float) -> None:
        self._payload, self._timeout, self._closed = payload, timeout, False
        self._idle: list[Processes] = []
        self._close_idle = weakref.finalize(self, _close_all, self._idle)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[bytes, float]]:
        return Isolated, (self._payload, self._timeout)

    def __call__(self, X: Floats) -> Report:
        try:
            process = self._idle.pop()
        except IndexError:
            process = Processes(self._payload, 1, self._timeout)
        reports: list[tuple[int, Report]] = []
        try:
            process.submit(0, X)
            while not reports and not self._closed:
                reports += process.finished(LOOK_EVERY)
        finally:
            if reports and not self._closed:
                self._idle.append(process)
            else:
                process.close()
        return reports[0][1] if reports else Report(Failure("the run has ended"))

    def close(self) -> None:
        self._closed = True
        self._close_idle()


def _close_all(pools: list[Processes]) -> None:
    while pools:
        pools.pop().close()
