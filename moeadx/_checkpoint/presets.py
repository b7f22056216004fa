"""An algorithm as a preset and the user's changes to it, so that it matches its older self."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from moeadx import algorithms
from moeadx.algorithms._options import Algorithm, count_of, to_record

Options = dict[str, Any]  # as JSON values

# Options whose share of the population means no more than the count that it comes to.
COUNTS = ("window", "pass_size", "max_replacements", "cma_groups")


def _same(first: object, second: object) -> bool:
    """A count of 1 is not a share of 1.0."""
    return json.dumps(first) == json.dumps(second)


def _changes(options: Options, preset: Options) -> list[str]:
    return [
        name for name in options if name not in preset or not _same(options[name], preset[name])
    ]


def description(name: str, options: Options, presets: Mapping[str, Options]) -> dict[str, Any]:
    """One that the user renamed counts from the preset that it is nearest to."""
    preset = min(presets, key=lambda p: (p != name, len(_changes(options, presets[p]))))
    changed = _changes(options, presets[preset])
    return {"name": name, "options": options, "preset": preset, "changed": changed}


def describe(algorithm: Algorithm) -> dict[str, Any]:
    names = [algorithm.name] if algorithm.name in algorithms.names() else algorithms.names()
    presets = {name: to_record(algorithms.get(name)) for name in names}
    return description(algorithm.name, to_record(algorithm), presets)


def revive(saved: dict[str, Any]) -> Algorithm:
    """Today's preset with the user's changes; if those no longer mix, the options as saved."""
    options = saved["options"]
    if not all(isinstance(operator, str) for operator in options["operators"]):
        raise ValueError("it uses an operator written in Python, so pass algorithm= again")
    preset = algorithms.get(saved["preset"])
    try:
        changes = {name: options[name] for name in saved["changed"]}
        return dataclasses.replace(preset, name=saved["name"], **changes)
    except ValueError:
        return Algorithm(name=saved["name"], **options)


def is_unchanged(saved: dict[str, Any], algorithm: Algorithm, size: int) -> bool:
    """False if the preset was retuned or has new options. Refuses what the user has changed."""

    def meaning(name: str, value: Any) -> object:
        return count_of(value, size) if name in COUNTS and value is not None else value

    then, now = saved["options"], to_record(algorithm)
    chosen = {*saved["changed"], *_changes(now, to_record(algorithms.get(saved["preset"])))}
    defaults, unchanged = Algorithm(), True
    for name, value in now.items():
        before = then.get(name, getattr(defaults, name))
        if _same(meaning(name, before), meaning(name, value)):
            continue
        if name in chosen:
            raise ValueError(
                f"it was made with algorithm {saved['name']!r}, where {name} is {before!r}; "
                f"this call has {value!r}"
            )
        unchanged = False
    return unchanged
