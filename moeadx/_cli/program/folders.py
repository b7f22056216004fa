"""A new folder for each call, with the files that the program reads."""

import itertools
import re
import shutil
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from moeadx._common import checks

from .placeholders import Values
from .templates import Template

STDIN, DESIGN, STDOUT, STDERR = "stdin", "design.json", "stdout", "stderr"
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows


def name_within(given: object) -> str:
    """A file in a call's folder, in a form that cannot leave it on any system."""
    if isinstance(given, str) and given.isprintable() and not re.search(r'[:*?"<>|{}]', given):
        path = PurePosixPath(given.replace("\\", "/"))
        is_odd = any(part.endswith((".", " ")) or _DEVICE.fullmatch(part) for part in path.parts)
        if path.parts and not (path.is_absolute() or is_odd):
            return str(path)
    raise ValueError(
        f'it must name a file within the call\'s folder, such as "job.inp" or "in/job.inp"; '
        f"got {checks.shown(given)}"
    )


@dataclass
class Folders:
    parent: Path
    templates: dict[str, Template]  # by the file that each becomes
    copies: list[Path]
    _next: int = 1

    @property
    def names(self) -> list[str]:
        return [*self.templates, *(path.name for path in self.copies)]

    def new(self) -> Path:
        self.parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(self._next):
            try:
                (self.parent / f"{number:05}").mkdir()
                break
            except FileExistsError:
                continue
        self._next = number + 1
        return self.parent / f"{number:05}"

    def fill(self, folder: Path, values: Values) -> None:
        """Links are copied as what they point to, so that no template is written through one."""
        for source in self.copies:
            if source.is_dir():
                shutil.copytree(source, folder / source.name)
            else:
                shutil.copy(source, folder / source.name)
        for name, template in self.templates.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():  # a copy, which may be read-only
                path.chmod(0o644)
            path.write_bytes(template.filled(values))
            if template.is_executable:
                path.chmod(0o755)
