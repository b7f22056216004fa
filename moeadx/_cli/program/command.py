"""The program's command line, for a design."""

import os
import re
import shutil
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from moeadx._common import checks

from .placeholders import Placeholders, Values, text_of

SCRIPTS = (".py", ".sh", ".ps1", ".r", ".jl", ".m", ".pl", ".js", ".jar")


class Command:
    """Calls that have a folder of their own find the files `within` it there; others have None."""

    def __init__(
        self,
        words: Sequence[str],
        placeholders: Placeholders,
        home: Path,
        within: Collection[str] | None,
    ) -> None:
        self._words, self._placeholders, self._home = list(words), placeholders, home
        self.used = {name for word in words for name in self._names_in(word)}

        def is_within(word: str) -> bool:
            return any(map(Path(word).is_relative_to, within or ()))

        self._is_within, self._is_fixed = is_within(words[0]), not self._names_in(words[0])
        # A script beside the problem file must be found from each call's own folder too.
        at = next((i for i, word in enumerate(words) if i and word[:1] != "-"), 0)
        is_script = at == 1 or (at > 1 and words[at].lower().endswith(SCRIPTS))
        if within is not None and is_script and os.path.isfile(home / words[at]):
            self._words[at] = words[at] if is_within(words[at]) else str(home / words[at])

    def _names_in(self, word: str) -> list[str]:
        """Braces in a script that is given inline, or around JSON, are the program's own."""
        names = []
        for match, name in self._placeholders.scan(word, False):
            if name is not None:
                self._placeholders.check_format(match[2], False)
                names.append(name)
            elif re.fullmatch(r"\w[\w\[\]:.]*", inside := match[2]):
                hint = checks.suggestion(inside.partition(":")[0], self._placeholders.names)
                if hint or len(word.split()) == 1:
                    raise ValueError(
                        f"{{{inside}}} is no variable (for the braces themselves, write "
                        f"{{{{{inside}}}}}){hint}"
                    )
        return names

    def program(self, folder: Path) -> str:
        """It is looked for on the machine that makes the call."""
        if self._is_within:
            return str(folder / self._words[0])
        return _find(self._words[0], self._home) if self._is_fixed else self._words[0]

    def arguments(self, values: Values, folder: Path) -> list[str]:
        """An array on its own becomes several arguments. An absent variable is empty."""
        placeholders, words = self._placeholders, [self.program(folder)] * self._is_fixed
        for word in self._words[self._is_fixed :]:
            name = word[1:-1] if word.startswith("{") and word.endswith("}") else ""
            option = re.fullmatch(r"-[\w-]+=\{([^{}]+)\}", word)
            if name in placeholders.arrays and isinstance(items := values.get(name), list):
                words += map(text_of, items)
            elif not (option and self._names_in(word) and self._names_in(word)[0] not in values):
                words.append(placeholders.filled(word, values, False))
        # Windows hands a batch file's arguments to its shell, however they are quoted.
        is_batch = sys.platform == "win32" and words[0].lower().endswith((".bat", ".cmd"))
        if is_batch and re.search(r'["%!^&|<>\r\n]', "".join(words[1:])):
            raise ValueError('a batch file cannot take arguments with any of "%!^&|<>')
        return words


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
