"""The keys `command`, `timeout`, `folder`, `templates` and `copy`."""

from collections.abc import Mapping
from pathlib import Path

from moeadx._cli.program import Program
from moeadx._cli.program.answer import Reader
from moeadx._cli.program.command import Command
from moeadx._cli.program.folders import DESIGN, STDERR, STDOUT, Folders, name_within
from moeadx._cli.program.patterns import Pattern
from moeadx._cli.program.placeholders import Placeholders
from moeadx._cli.program.templates import Template, sibling_of
from moeadx._common import checks
from moeadx._model.settings import Settings

from .document import Document, file_name

MAX_TIMEOUT = 1e8  # seconds
FOLDER = "calls"  # where one is needed, and none is named


def read_timeout(name: str, value: object) -> float:
    return checks.number(name, value, 1e-3, MAX_TIMEOUT)


class Calls:
    """Only `program` needs their files: `suggest` and `report` do without."""

    def __init__(
        self, document: Document, settings: Settings, patterns: Mapping[str, Pattern]
    ) -> None:
        self._document, self._settings, self._patterns = document, settings, patterns
        self._templates: dict[str, Path] = {}
        self._taken = {name.lower(): "moeadx" for name in (DESIGN, STDOUT, STDERR)}
        for name, source in document.table("templates", '"job.inp" = "deck.inp"').items():
            with document.at(f"templates.{name}"):
                if isinstance(source, dict):
                    raise ValueError(
                        'put a name with a dot in quotes, as in "job.inp" = "deck.inp"'
                    )
                path = document.home / file_name("the template", source, "deck.inp")
                self._templates[self._claim(name_within(name), "a template")] = path
        self._copies = []
        for i, source in enumerate(document.listed("copy", str, '["mesh.msh"]')):
            with document.at(f"copy[{i}]"):
                self._copies.append(document.home / file_name("it", source, "mesh.msh"))
                self._claim(name_within(self._copies[-1].name), "a copy")
        command, timeout, folder = map(document.get, ("command", "timeout", "folder"))
        needs_folder = self._templates or self._copies or any(p.file for p in patterns.values())
        with document.at():
            self._command = None if command is None else _command(command)
            self.timeout = (
                None if timeout is None else read_timeout("timeout, in seconds,", timeout)
            )
            folder = FOLDER if folder is None and needs_folder else folder
            self._folder = None if folder is None else file_name("folder", folder, FOLDER)

    def _claim(self, name: str, by: str) -> str:
        """Some file systems do not tell capitals apart."""
        if name.lower() in self._taken:
            raise ValueError(f"{self._taken[name.lower()]} writes {name} too; choose another name")
        self._taken[name.lower()] = by
        return name

    def program(self, timeout: float | None = None, is_remote: bool = False) -> Program:
        """If it `is_remote`, only the machines that make the calls need have the program."""
        document, outputs = self._document, self._settings.outputs
        seconds = self.timeout if timeout is None else read_timeout("--timeout", timeout)
        placeholders = Placeholders(self._settings.variables, outputs, document.home)
        folders, command = self._folders(placeholders), None
        with document.at("command"):
            if self._command is not None:
                command = Command(
                    self._command, placeholders, document.home, folders.names if folders else None
                )
                if not is_remote:
                    command.program(document.home)
            elif outputs.readings:
                raise ValueError(
                    'it is missing; give one such as command = ["python", "model.py"], or use '
                    "`moeadx suggest` for designs to try by hand"
                )
        if folders and folders.templates and command:
            self._check_use(folders.templates, command.used)
        reader = Reader(outputs, self._patterns)
        return Program(command, placeholders, folders, reader, outputs, document.home, seconds)

    def _folders(self, placeholders: Placeholders) -> Folders | None:
        if self._folder is None:
            return None
        folders = Folders(self._document.home / self._folder, {}, self._copies)
        for name, source in self._templates.items():
            with self._document.at(f"templates.{name}"):
                if not source.exists() and (self._document.home / name).is_file():
                    raise ValueError(
                        f"{source.name} does not exist, and {name} does; the file to be written "
                        "comes first, and the template after the ="
                    )
                folders.templates[name] = Template(source, placeholders)
        for i, source in enumerate(self._copies):
            with self._document.at(f"copy[{i}]"):
                if not (source.is_file() or source.is_dir()):
                    raise ValueError(f"there is no file or folder {source}{sibling_of(source)}")
                if folders.parent.resolve().is_relative_to(source.resolve()):
                    raise ValueError(f"{source} holds the calls' own folders; name what they need")
        return folders

    def _check_use(self, templates: Mapping[str, Template], in_command: set[str]) -> None:
        """A variable that reaches the program only as JSON is likely to be a slip."""
        variables, formulas = self._settings.variables, self._settings.outputs.formulas
        used = in_command.union(*(template.used for template in templates.values()))
        columns = formulas.columns if formulas else {}
        for name in used.intersection(self._settings.outputs.known):
            used |= {variables.columns[j] for j in columns[name]}
        unused = [f for f in variables.fields if used.isdisjoint([f.name, *f.labels])]
        for name, template in templates.items():
            with self._document.at(f"templates.{name}"):
                template.check_spelling([field.name for field in unused])
        elsewhere = set[int]().union(*columns.values())
        elsewhere |= {column for field in variables.fields for column in field.conditions}
        if lost := [field.name for field in unused if field.columns.start not in elsewhere]:
            checks.warn(f"no template, command or formula has the variables {checks.shown(lost)}")


def _command(given: object) -> list[str]:
    words = given if isinstance(given, list) else []
    if not words or not all(type(w) in (str, int, float) and "\0" not in str(w) for w in words):
        raise ValueError(
            'command must be a list of arguments, such as ["python", "model.py", "{wall}"], '
            f"since no shell reads it; got {checks.shown(given)}"
        )
    return list(map(str, words))
