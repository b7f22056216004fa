"""Names in braces, such as {wall} and {wall:.3f}, in a command or a template."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from moeadx._core import Floats
from moeadx._model.outputs import Outputs
from moeadx._model.variables import Variables

WIDEST_NUMBER = 20  # characters: Fortran programs such as CalculiX read no more

_BRACES = re.compile(r"\{(\{[^{}]+\})\}|(?<!\$)\{([^{}]+)\}")
_FORMAT = re.compile(r"[<>^]?[+-]?#?\d{0,3}(\.\d{1,2})?[deEfFgGs]?")

Values = Mapping[str, object]


def text_of(value: object, form: str = "", is_narrow: bool = False) -> str:
    if isinstance(value, list):
        return ",".join(text_of(item, form, is_narrow) for item in value)
    if form and value != "":
        return format(value, form)
    text = value if isinstance(value, str) else json.dumps(value)
    for digits in range(16, 0, -1) if is_narrow and isinstance(value, float) else ():
        if len(text) <= WIDEST_NUMBER:
            break
        text = format(value, f".{digits}g")
    return text


class Placeholders:
    """Those of a template take more formats, and their numbers are narrow."""

    def __init__(self, variables: Variables, outputs: Outputs, home: Path) -> None:
        self._variables, self._formulas, self._home = variables, outputs.formulas, home
        self.arrays = {field.name: field.labels for field in variables.fields if field.kind.size}
        self._samples: dict[str, list[object]] = {"here": [""]}
        self._samples |= {name: [0.0] for name in outputs.known}
        for field in variables.fields:
            items = getattr(field.kind, "items", None)
            samples = list(items or field.kind.written(field.placeholder)[:1])
            self._samples |= dict.fromkeys([field.name, *field.labels], samples)
        self.names = self._samples.keys()

    def plain(self, design: Values) -> dict[str, object]:
        return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in design.items()}

    def values(self, design: Values) -> dict[str, object]:
        """By name, for a `plain` design. An absent variable has none."""
        found = {"here": str(self._home), **design}
        for name, labels in self.arrays.items():
            if isinstance(items := design.get(name), list):
                found.update(zip(labels, items, strict=True))
        if self._formulas is not None:
            found |= self._formulas.known_values(self.numbers(design)[0])
        return found

    def numbers(self, design: Values) -> Floats:
        return self._variables.public(self._variables.encode("the design", design)[None])

    def _split(self, inside: str, in_template: bool) -> tuple[str, str] | None:
        """The name and the format, unless these braces are the program's own."""
        if inside in self.names:
            return inside, ""
        name, _, form = inside.rpartition(":")
        allowed = r"[<>^]?[+-]?#?[\w.]+" if in_template else r"[\w.]+"
        return (name, form) if name in self.names and re.fullmatch(allowed, form) else None

    def scan(self, text: str, in_template: bool) -> Iterator[tuple[re.Match[str], str | None]]:
        """All single braces, each with the name that it stands for, if it does."""
        for match in _BRACES.finditer(text):
            if match[2]:
                yield match, (found := self._split(match[2], in_template)) and found[0]

    def check_format(self, inside: str, in_template: bool) -> None:
        name, form = self._split(inside, in_template) or ("", "")
        try:
            if not _FORMAT.fullmatch(form):
                raise ValueError
            for sample in self._samples[name] if form else ():
                format(sample, form)
        except ValueError:
            raise ValueError(
                f"{{{inside}}} has a format that does not suit {name}; write one such as .6g, "
                "10.3f or .4e for a number, or 5d for a whole one"
            ) from None

    def filled(self, text: str, values: Values, in_template: bool) -> str:
        """In one pass, so that a value is never read for braces of its own."""

        def fill(match: re.Match[str]) -> str:
            if match[1]:
                inside = match[1][1:-1]
                is_ours = self._split(inside, in_template) if in_template else inside in self.names
                return (
                    match[1] if is_ours or (inside.isidentifier() and not in_template) else match[0]
                )
            found = self._split(match[2], in_template)
            return text_of(values.get(found[0], ""), found[1], in_template) if found else match[0]

        return _BRACES.sub(fill, text)
