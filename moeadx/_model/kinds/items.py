"""A list of the user's own objects, known by position: the base of `Choice` and `Permutation`."""

from __future__ import annotations

import contextlib
import enum
import math
import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats

from .base import SIX_DIGITS, Kind, NoValue, OutsideBounds, When

LONGEST_LABEL = 200


def _is_plain(item: object) -> bool:
    return type(item) in (str, int, bool) or (type(item) is float and math.isfinite(item))


def _label(item: object) -> str:
    """Text for an object, which is the same in every process."""
    if isinstance(item, enum.Enum):
        return item.name
    if isinstance(item, str | os.PathLike):
        return str(item)
    if isinstance(name := getattr(item, "__name__", None), str):
        return name
    text = repr(item.item() if isinstance(item, np.generic) else item)
    return type(item).__name__ if " at 0x" in text or isinstance(item, Set) else text


def _description(item: object) -> str:
    """As `_label`; but an object that has only its class's name there is told by what it holds."""
    label = _label(item)
    if label != type(item).__name__ or isinstance(item, str | enum.Enum):
        return label
    if isinstance(name := getattr(item, "name", None), str) and name.strip():
        return name
    if " at 0x" not in (text := str(item)) and not isinstance(item, Set):
        return text
    held = getattr(item, "__dict__", {}).items()
    parts = [f"{k}={v!r}" for k, v in held if _is_plain(v) and not k.startswith("_")]
    return f"{label}({', '.join(parts)})"[:LONGEST_LABEL] if parts else label


def _numbered(texts: Iterable[str]) -> dict[str, int]:
    """The position of each, with a number after those that are taken."""
    found: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for position, text in enumerate(texts):
        label = text
        while label in found:
            seen[text] += 1
            label = f"{text} #{seen[text] + 1}"
        found[label] = position
    return found


def _save(item: Any) -> object:
    if item is None or _is_plain(item):
        return item
    if type(item) in (list, tuple):
        return {type(item).__name__: [_save(part) for part in item]}
    if type(item) is dict:
        return {"dict": [[_save(key), _save(part)] for key, part in item.items()]}
    if type(item) is float:
        return {"float": repr(item)}
    return {"object": _label(item)}


def _load(saved: Any) -> object:
    if not isinstance(saved, dict):
        return saved
    ((form, parts),) = saved.items()
    if form == "object":
        raise ValueError(f"objects such as {parts} are not saved, so pass the same bounds again")
    if form == "dict":
        return {_load(key): _load(part) for key, part in parts}
    if form == "float":
        return float(parts)
    return {"list": list, "tuple": tuple}[form](map(_load, parts))


def _equal(one: Any, other: Any) -> bool:
    with contextlib.suppress(TypeError, ValueError):
        if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
            return np.array_equal(one, other)
        return bool(one == other)
    return False


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def as_number(text: str) -> float | None:
    with contextlib.suppress(ValueError):
        return float(text.replace(",", "."))
    return None


def listed(name: str, items: Any) -> list[Any]:
    # A set's order changes between processes, and with it the meaning of a seed or a checkpoint.
    if isinstance(items, set | frozenset):
        return sorted(items, key=_label)
    if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list, got {checks.shown(items)}")
    if isinstance(items, range):
        checks.integer(f"the number of {name}", len(items), 1, checks.MAX_VARIABLES)
    return list(items.tolist() if isinstance(items, np.ndarray) and items.ndim == 1 else items)


class Items(Kind):
    """Each cell, and each number, is a position in `items`."""

    whole = discrete = True
    ordered = False

    def __init__(
        self, name: str, items: list[Any], size: int | None, when: When, unit: str | None
    ) -> None:
        checks.integer(f"the number of {name}", len(items), 1, checks.MAX_VARIABLES)
        super().__init__(size, 0.0, len(items) - 1.0, when, unit)
        self.items, self._argument = tuple(items), name
        self.labels = self._labels = _numbered(map(_description, items))
        firsts: dict[object, int] = {}
        keys = ((type(item), item if _is_plain(item) else id(item)) for item in items)
        # For each position, the first that holds the same item.
        self.firsts = [firsts.setdefault(key, position) for position, key in enumerate(keys)]
        written = [
            item if _is_plain(item) and _label(item) == label else label
            for item, label in zip(items, self._labels, strict=True)
        ]
        self._written = [written[first] for first in self.firsts]
        self._array: NDArray[Any] = np.fromiter(items, object, len(items))
        if {type(item) for item in items} in ({bool}, {int}, {float}):
            self._array = np.array(items)

    def arguments(self) -> dict[str, Any]:
        return {self._argument: list(self.items)}

    def to_record(self) -> dict[str, Any]:
        return {self._argument: [_save(item) for item in self.items]}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Kind:
        return super().from_record({k: cls.loaded(v) for k, v in record.items()})

    @staticmethod
    def loaded(saved: list[Any]) -> list[object]:
        return [_load(item) for item in saved]

    def positions(self, value: object) -> list[int]:
        """Where `value` is in the list. True is not 1, if both are there."""
        known = self._labels.get(str(value)) if type(value) in (str, int) else None
        is_alone = known is not None and f"{value} #2" not in self._labels
        if known is not None and is_alone and type(self.items[known]) is type(value):
            return [known]  # so that a long list need not be searched
        same = [i for i, item in enumerate(self.items) if item is value]
        equal = same or [i for i, item in enumerate(self.items) if _equal(item, value)]
        return [i for i in equal if type(self.items[i]) is type(value)] or equal

    def unknown(self, name: str, value: object) -> OutsideBounds:
        return OutsideBounds(
            f"{name} must be one of {checks.shown(self._written)}, got {checks.shown(value)}"
        )

    def to_cells(self, numbers: Floats) -> Floats:
        return np.round(numbers)

    def column(self, cells: Floats) -> NDArray[Any]:
        return self._array[cells.astype(np.intp)]

    def written(self, cells: Floats) -> list[object]:
        return [self._written[int(cell)] for cell in cells]

    @cached_property
    def _former_labels(self) -> dict[str, int]:
        """Release 0.2.0 knew plain objects only by their class and their order."""
        return _numbered(map(_label, self.items))

    @cached_property
    def _by_spelling(self) -> dict[str, set[int]]:
        found: dict[str, set[int]] = {}
        for label, position in self._labels.items():
            found.setdefault(_folded(label), set()).add(self.firsts[position])
        return found

    def is_by_position(self, text: str) -> bool:
        """Whether the text would stand for another item if the list had another order."""
        position = self._labels.get(text, self._former_labels.get(text))
        if position is None or _is_plain(self.items[position]):
            return False
        twin = self._labels.get(f"{text} #2")
        is_numbered = (
            text != _description(self.items[position]) and self.firsts[position] == position
        )
        return is_numbered or (twin is not None and self.firsts[twin] != position)

    def parse(self, label: str, text: str) -> float:
        """A spreadsheet may have changed the case of a word, or the form of a number."""
        if text in self._labels or text in self._former_labels:
            return self._labels.get(text, self._former_labels.get(text, 0))
        folded, number = _folded(text), as_number(text)
        found = self._by_spelling.get(folded, set())
        if not found and number is not None:
            values = [x if isinstance(x, int | float) else as_number(x) for x in self._written]
            found = {self.firsts[i] for i, x in enumerate(values) if x == number} or {
                self.firsts[i]
                for i, x in enumerate(values)
                if isinstance(x, float) and math.isclose(x, number, rel_tol=SIX_DIGITS)
            }
        if len(found) == 1:
            return min(found)
        error = self.unknown(label, text)
        raise error if folded else NoValue(*error.args)
