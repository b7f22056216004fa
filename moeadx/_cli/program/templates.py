"""Input decks with placeholders."""

import os
import re
import stat
from pathlib import Path

from moeadx._common import checks
from moeadx._common.text import read_text

from .placeholders import Placeholders, Values

MAX_BYTES = 64 * 2**20
MOST_DOUBTS = 200  # names in braces that are compared with the variables'


class Template:
    """It is written as UTF-8 with the system's line ends, however it was saved."""

    def __init__(self, path: Path, placeholders: Placeholders) -> None:
        self.path, self._placeholders, what = path, placeholders, f"the template {path}"
        if not path.exists():
            raise ValueError(f"{what} does not exist{sibling_of(path)}")
        text, encoding, _ = read_text(path, what, MAX_BYTES, placeholders.names)
        encoding.warn_if_guess(what)
        self.text = re.sub("\r\n?", "\n", text)
        self.is_executable = bool(path.stat().st_mode & stat.S_IXUSR)
        self.used: set[str] = set()
        self._others: dict[str, int] = {}  # the names in other braces, and where each is first
        checked = set[str]()
        for match, name in placeholders.scan(self.text, True):
            if name is None:
                if found := re.fullmatch(r"\s*(\w+(\[\d+\])?)\s*(:\S*)?", match[2]):
                    self._others.setdefault(found[1], match.start())
            elif match[2] not in checked:
                checked.add(match[2])
                self.used.add(name)
                try:
                    placeholders.check_format(match[2], True)
                except ValueError as error:
                    raise ValueError(f"{self._where(match.start())}: {error}") from None

    def _where(self, position: int) -> str:
        return f"{self.path.name}, line {self.text.count(chr(10), 0, position) + 1}"

    def check_spelling(self, unused: list[str]) -> None:
        """Braces may be the program's own, so only those near an `unused` variable are refused."""
        for name, position in list(self._others.items())[:MOST_DOUBTS]:
            array = name.partition("[")[0]
            if array != name and (labels := self._placeholders.arrays.get(array)):
                raise ValueError(
                    f"{self._where(position)}: {{{name}}} must have an index from 0 to "
                    f"{len(labels) - 1}"
                )
            if not (hint := checks.suggestion(name, self._placeholders.names)):
                continue
            if re.search(rf"(?<![\w{{]){re.escape(name)}\s*=", self.text):
                continue  # the deck defines it
            if slip := checks.suggestion(name, unused):
                raise ValueError(f"{self._where(position)}: {{{name}}} is no variable{slip}")
            checks.warn(f"{self._where(position)}: {{{name}}} is no variable, and stays{hint}")

    def filled(self, values: Values) -> bytes:
        text = self._placeholders.filled(self.text, values, True)
        return text.replace("\n", os.linesep).encode("utf-8", "surrogateescape")


def sibling_of(path: Path) -> str:
    """A suggestion for a file that does not exist."""
    return checks.suggestion(path.name, os.listdir(path.parent) if path.parent.is_dir() else ())
