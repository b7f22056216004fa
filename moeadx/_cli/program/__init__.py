"""An outside program as the function to minimise.

A call gets its design by `placeholders` in the `command` and in `templates`, in one of the
`folders`. Its `answer` comes from `patterns` and from what it `printed`.
"""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from moeadx._common.processes import Child, ending
from moeadx._model import outcome
from moeadx._model.failure import Failure
from moeadx._model.outputs import Outputs

from .answer import Answer, Reader
from .command import Command
from .folders import DESIGN, STDERR, STDIN, STDOUT, Folders
from .placeholders import Placeholders, Values
from .printed import MAX_READ, end_of
from .reasons import explanation, printable

MAX_STDERR = 1000  # characters, from its end, in a failure's reason


class ProgramError(Exception):
    """The first line is the reason; the end of the program's stderr follows."""


@dataclass
class Call:
    folder: Path | None
    words: list[str] = field(default_factory=list)
    printed: dict[str, str] = field(default_factory=lambda: {STDOUT: "", STDERR: ""})
    answer: Answer = field(default_factory=Answer)

    @property
    def reason(self) -> str:
        stdout, stderr = self.printed[STDOUT], self.printed[STDERR]
        first, _, details = self.answer.fault.partition("\n")
        line, last = explanation(stdout, stderr), stdout.strip().rpartition("\n")[2][-200:]
        lines = [
            f"{first}: {line}" if line else first,
            details,
            f"its last line was {last!r}" if last and not line else "",
            f"in {self.folder}" if self.folder else "",
            stderr[-MAX_STDERR:].strip(),
        ]
        return printable("\n".join(filter(None, lines)))


@dataclass
class Program:
    """Runs `command` for a design, in `home` or in one of the `folders`.

    A problem whose outputs are all known needs no command.
    """

    command: Command | None
    placeholders: Placeholders
    folders: Folders | None
    reader: Reader
    outputs: Outputs
    home: Path
    timeout: float | None
    last_error: str = ""
    _running: set[Child] = field(default_factory=set)
    _is_stopped: bool = False

    def __call__(self, design: Mapping[str, object]) -> dict[str, object] | Failure:
        call = self.call(design)
        measured, values = self.outputs.measured, call.answer.values
        if call.answer.fault:
            self.last_error = call.reason
        if not call.answer.is_usable:
            raise ProgramError(call.reason)
        # A program that repeats its inputs would double their columns.
        kept = {k: v for k, v in values.items() if k not in design or k in measured}
        if call.folder:
            kept.setdefault("folder", call.folder.name)
        if not call.answer.fault:
            return kept
        known = outcome.from_dicts(self.outputs, [dict.fromkeys(measured) | kept], "the program")
        return Failure(call.reason, outcome=known)

    def call(self, design: Mapping[str, object]) -> Call:
        plain = self.placeholders.plain(design)
        call = Call(self.folders.new() if self.folders else None)
        try:
            if self.command is not None:
                self._run(self.command, call, plain)
            X = self.placeholders.numbers(plain) if self.outputs.formulas else None
            call.answer = self.reader.read(X, call.folder or self.home, call.printed)
        except (ValueError, OSError) as error:
            call.answer.fault = str(error)
        return call

    def _run(self, command: Command, call: Call, design: Values) -> None:
        folder, values = call.folder, self.placeholders.values(design)
        if self.folders and folder:
            self.folders.fill(folder, values)
        call.words = command.arguments(values, folder or self.home)

        def stream(name: str) -> IO[bytes]:
            """Files, since a pipe would stay open while anything that the program started runs."""
            return open(folder / name, "w+b") if folder else tempfile.TemporaryFile()

        with stream(DESIGN) as as_json, stream(STDOUT) as stdout, stream(STDERR) as stderr:
            as_json.write(f"{json.dumps(design)}\n".encode())
            as_json.seek(0)
            has_stdin = self.folders and STDIN in self.folders.templates
            with open(folder / STDIN, "rb") if folder and has_stdin else as_json as stdin:
                code = self._wait(call, stdin=stdin, stdout=stdout, stderr=stderr)
            words = self.reader.words
            call.printed = {
                STDOUT: end_of(stdout, MAX_READ, words),
                STDERR: end_of(stderr, MAX_READ, words),
            }
        if code is None:
            raise ValueError(f"timed out after {self.timeout or 0:g} s")
        if code:
            raise ValueError(f"the program ended with {ending(code)}")

    def _wait(self, call: Call, **streams: IO[bytes]) -> int | None:
        with Child(call.words, cwd=call.folder or self.home, **streams) as child:
            self._running.add(child)
            try:
                return child.wait(0 if self._is_stopped else self.timeout)
            finally:
                self._running.discard(child)

    def stop(self) -> None:
        """Ends the calls that other threads wait for."""
        self._is_stopped = True
        for child in list(self._running):
            child.kill()
