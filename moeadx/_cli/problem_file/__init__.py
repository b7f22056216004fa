"""The TOML file that describes a problem. An error names the key."""

from __future__ import annotations

import dataclasses
import warnings
from pathlib import Path
from typing import Any

import moeadx
from moeadx._core import Floats
from moeadx._model.formulas.rules import Rulebook
from moeadx._model.formulas.scope import Scope
from moeadx._model.outputs import Outputs
from moeadx._model.settings import Settings
from moeadx._model.variables import Variables

from . import outputs as output_keys
from .calls import Calls
from .document import Document
from .variables import read_kinds, read_start


@dataclasses.dataclass(frozen=True)
class ProblemFile:
    settings: Settings
    keywords: dict[str, Any]  # those of `minimize` and `Optimizer` that it sets
    start: Floats  # rows
    rules: Rulebook | None
    calls: Calls

    @property
    def x0(self) -> Floats | None:
        return self.settings.variables.public(self.start) if len(self.start) else None

    def first_design(self) -> Any:
        """That of `start`, or else a valid one near the middle of the ranges."""
        variables = self.settings.variables
        middle = variables.public(variables.from_unit(0.5 + 0 * variables.low[None]))
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            x0 = middle if self.x0 is None else self.x0
            optimizer = moeadx.Optimizer(**self.keywords, algorithm="de", x0=x0, rng=0)
            return next(iter(optimizer.ask().designs), None)


def read(path: Path) -> ProblemFile:
    document = Document(path)
    kinds, goals = read_kinds(document), output_keys.read_goals(document)
    limits = output_keys.read_limits(document, kinds.keys() - goals.keys())
    units, patterns = output_keys.read_outputs(document)
    with document.at():
        variables = Variables(kinds)
        outputs = dataclasses.replace(Outputs.read(goals, limits), units=units)
    scope = Scope(variables, [*outputs.measured, *units], is_open=not patterns)
    outputs = output_keys.with_formulas(document, outputs, scope, patterns)
    output_keys.check_spelling(document, outputs, bool(patterns))
    start = read_start(document, variables)
    rules = output_keys.read_rules(document, outputs, scope, start)
    described = {"objectives": goals, "limits": outputs, "noisy": document.get("noisy", False)}
    with document.at():
        settings = Settings.read(kinds, **described)
    keywords = {"bounds": kinds, **described, "constraints": rules}
    problem = ProblemFile(settings, keywords, start, rules, Calls(document, settings, patterns))
    if rules is not None:
        with document.at("rules" if document.get("rules") else "limits"):
            _expect_a_design(problem)
    return problem


def _expect_a_design(problem: ProblemFile) -> None:
    try:
        problem.first_design()
    except ValueError as error:
        if "refused all" not in str(error):
            raise
        raise ValueError(
            "no design was found that keeps the rules, and the limits on formulas of the "
            "variables; if you know one, give it as start"
        ) from None
