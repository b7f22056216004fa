"""An outside program as the function to minimise."""

import itertools
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from moeadx._common import checks
from moeadx._common.processes import Child, ending
from moeadx._common.text import decoded
from moeadx._model.outputs import Outputs
from moeadx._model.variables import Variables

from .printed import read_outputs

MAX_STDOUT = 16 * 2**20  # bytes, from the end
MAX_STDERR = 1000

_PLACEHOLDER = re.compile(r"\{(\{[^{}]+\})\}|(?<!\$)\{([^{}]+)\}")
_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class ProgramError(Exception):
    """The first line is the reason; the end of the program's stderr follows."""


class Program:
    """Runs `command` for a design, in `home` or in a new folder under `folder`."""

    def __init__(
        self,
        command: Sequence[str],
        variables: Variables,
        outputs: Outputs,
        home: Path,
        folder: Path | None,
        timeout: float | None,
    ) -> None:
        self._outputs, self._home, self._folder, self._timeout = outputs, home, folder, timeout
        self._labels = {field.name: field.labels for field in variables.fields if field.kind.size}
        self._names = {"here", *self._labels, *variables.columns}
        self._command = list(command)
        self._running: set[Child] = set()
        self._next_folder, self._is_stopped = 1, False
        self.last_error = ""
        for word in command:
            self._check_placeholders(word)
        if not self._has_placeholder(command[0]):
            self._command[0] = _find(command[0], home)
        # A script beside the problem file must be found from each call's own folder too.
        if folder and len(command) > 1 and os.path.isfile(home / command[1]):
            self._command[1] = str(home / command[1])

    def _has_placeholder(self, word: str) -> bool:
        return any(match[2] in self._names for match in _PLACEHOLDER.finditer(word))

    def _check_placeholders(self, word: str) -> None:
        """Braces in a script that is given inline, or around JSON, are the program's own."""
        for _, name in _PLACEHOLDER.findall(word):
            if name in self._names or not re.fullmatch(r"\w[\w\[\]:.]*", name):
                continue
            hint = checks.suggestion(name.partition(":")[0], self._names)
            if hint or len(word.split()) == 1:
                raise ValueError(
                    f"{{{name}}} is no variable (for the braces themselves, write {{{{{name}}}}})"
                    + hint
                )

    def arguments(self, design: Mapping[str, object]) -> list[str]:
        """An array on its own becomes several arguments. An absent variable is empty."""
        values = {"here": str(self._home), **design}
        for name, labels in self._labels.items():
            if isinstance(items := design.get(name), list):
                values.update(zip(labels, items, strict=True))

        def filled(match: re.Match[str]) -> str:
            if match[1]:
                name = match[1][1:-1]
                return match[1] if name in self._names or name.isidentifier() else match[0]
            return _text(values.get(match[2], "")) if match[2] in self._names else match[0]

        words: list[str] = []
        for word in self._command:
            name = word[1:-1] if word.startswith("{") and word.endswith("}") else ""
            option = re.fullmatch(r"-[\w-]+=\{([^{}]+)\}", word)
            if name in self._labels and isinstance(items := values.get(name), list):
                words += map(_text, items)
            elif not (option and option[1] in self._names and option[1] not in values):
                words.append(_PLACEHOLDER.sub(filled, word))
        return words

    def _new_folder(self, parent: Path) -> Path:
        parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(self._next_folder):
            try:
                (parent / f"{number:05}").mkdir()
                break
            except FileExistsError:
                continue
        self._next_folder = number + 1
        return parent / f"{number:05}"

    def __call__(self, design: Mapping[str, object]) -> dict[str, object]:
        plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in design.items()}
        folder = self._folder and self._new_folder(self._folder)

        def stream(name: str) -> IO[bytes]:
            """Files, since a pipe would stay open while anything that the program started runs."""
            return open(folder / name, "w+b") if folder else tempfile.TemporaryFile()

        with stream("design.json") as stdin, stream("stdout") as stdout, stream("stderr") as stderr:
            stdin.write(f"{json.dumps(plain)}\n".encode())
            stdin.seek(0)
            try:
                self._run(self.arguments(plain), folder or self._home, stdin, stdout, stderr)
                outputs = read_outputs(
                    _end_of(stdout, MAX_STDOUT, self._outputs.measured), self._outputs
                )
            except (ValueError, OSError) as error:
                place = f"in {folder}" if folder else ""
                lines = [str(error), place, _end_of(stderr, MAX_STDERR).strip()]
                self.last_error = "\n".join(filter(None, lines))
                raise ProgramError(self.last_error) from None
        # A program that repeats its inputs would double their columns.
        kept = {k: v for k, v in outputs.items() if k not in plain or k in self._outputs.measured}
        return {**kept, "folder": folder.name} if folder and "folder" not in kept else kept

    def _run(
        self, words: list[str], folder: Path, stdin: IO[bytes], stdout: IO[bytes], stderr: IO[bytes]
    ) -> None:
        # Windows hands a batch file's arguments to its shell, however they are quoted.
        is_batch = sys.platform == "win32" and words[0].lower().endswith((".bat", ".cmd"))
        if is_batch and re.search(r'["%!^&|<>\r\n]', "".join(words[1:])):
            raise ValueError('a batch file cannot take arguments with any of "%!^&|<>')
        with Child(words, cwd=folder, stdin=stdin, stdout=stdout, stderr=stderr) as child:
            self._running.add(child)
            try:
                code = child.wait(0 if self._is_stopped else self._timeout)
            finally:
                self._running.discard(child)
        if code is None:
            raise ValueError(f"timed out after {self._timeout or 0:g} s")
        if code:
            raise ValueError(f"the program ended with {ending(code)}")

    def stop(self) -> None:
        """Ends the calls that other threads wait for."""
        self._is_stopped = True
        for child in list(self._running):
            child.kill()


def _find(program: str, home: Path) -> str:
    """On the PATH or beside the problem file. Where no `python` is on the PATH, ours will do."""
    is_bare = os.path.basename(program) == program
    found = shutil.which(program) if is_bare else None
    if found and program in ("python", "python3") and "WindowsApps" in found:
        found = None  # it only opens the Store
    endings = os.environ.get("PATHEXT", "").split(os.pathsep) if sys.platform == "win32" else []
    for suffix in ["", *endings]:
        found = found or shutil.which(f"{home / program}{suffix}")
    if not found and program in ("python", "python3"):
        found = sys.executable
    if found:
        return os.path.abspath(found)
    if os.path.isfile(home / program):
        raise ValueError(f"{program!r} is not executable; put its interpreter before it")
    hint = "; give each argument as an item of its own" * (" " in program)
    raise ValueError(f"there is no program {program!r} on the PATH or in {home}{hint}")


def _text(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return value if isinstance(value, str) else json.dumps(value)


def _end_of(file: IO[bytes], size: int, words: Collection[str] = ()) -> str:
    """Where `words` are looked for, half a line could be misread, and is left out."""
    start = file.seek(max(file.seek(0, os.SEEK_END) - size, 0))
    text = _COLOURS.sub("", decoded(file.read(size), words))
    return text.partition("\n")[2] if start and words else text
