"""What a call came to: its outputs, where each was found, and what is wrong with them."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.outputs import Outputs

from . import patterns
from .folders import STDOUT
from .printed import Report, as_number, is_number, last_report


@dataclass
class Answer:
    values: Report = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # or why a pattern found nothing
    fault: str = ""
    is_usable: bool = False  # its values teach the search, even with a fault


class Reader:
    def __init__(self, outputs: Outputs, by_pattern: Mapping[str, patterns.Pattern]) -> None:
        self._outputs, self._patterns = outputs, by_pattern
        self._reported = [name for name in outputs.readings if name not in by_pattern]
        # By these an encoding is told.
        self.words = [*outputs.readings, *patterns.words_in(by_pattern)]

    def _with_numbers(self, values: Report) -> Report:
        needed = self._outputs.readings
        return {k: as_number(k, value) if k in needed else value for k, value in values.items()}

    def _broken(self, values: Report) -> list[str]:
        return [
            one.name
            for one in self._outputs.conditions
            if isinstance(value := values.get(one.name), int | float) and one.excess(value) > 0
        ]

    def _is_whole(self, report: Report) -> bool:
        with contextlib.suppress(ValueError):
            report = self._with_numbers(report)
            return bool(self._broken(report)) or report.keys() >= set(self._reported)
        return False

    def read(self, X: Floats | None, folder: Path, printed: Mapping[str, str]) -> Answer:
        """`X` is the design's row, which formulas need."""
        outputs, found = self._outputs, patterns.find(self._patterns, folder, printed)
        answer = Answer(sources={name: one.source for name, one in found.items()})
        listed = [k for k in outputs.units if k not in found and k not in (outputs.formulas or ())]
        report = last_report(printed[STDOUT], self._reported or listed, self._is_whole)
        if found and not self._reported:  # a simulator's own `name = value` lines are no report
            report = {name: report[name] for name in listed if name in report}
        answer.values = {k: v for k, v in report.items() if k not in found}
        for name, (text, _) in found.items():
            if text is not None:
                answer.values[name] = text
                with contextlib.suppress(ValueError):
                    answer.values[name] = as_number(name, text)
        try:
            answer.values = self._with_numbers(answer.values)
        except ValueError as error:
            answer.fault = str(error)
            return answer
        missing = [name for name in outputs.readings if name not in answer.values]
        answer.fault = self._add_formulas(answer.values, X)
        broken = self._broken(answer.values)
        answer.is_usable = not missing or bool(broken)
        if missing:
            answer.fault = self._lack(missing, answer, bool(report))
        if missing and broken:
            answer.fault += f", and broke the limit on {broken[0]}"
        return answer

    def _add_formulas(self, values: Report, X: Floats | None) -> str:
        """Those that have what they need. Says if one that the search needs has no value."""
        if (formulas := self._outputs.formulas) is None or X is None:
            return ""
        numbers = {k: math.nan if v is None else v for k, v in values.items() if is_number(v)}
        fault = ""
        for name, column in formulas.values(X, numbers).items():
            value, has_all = column.item(), numbers.keys() >= set(formulas.needs[name])
            if has_all or not math.isnan(value):
                values[name] = value
            else:
                values.pop(name, None)
            if has_all and name in self._outputs.measured and not math.isfinite(value):
                fault = fault or f"the formula {name} gives {value}"
        return fault

    def _lack(self, missing: list[str], answer: Answer, has_report: bool) -> str:
        if not has_report and missing == self._reported:
            names = ", ".join(missing)
            return f"the program printed no JSON object or name = value lines with {names}"
        others = [name for name in answer.values if name not in self._outputs.measured]
        hint = next(filter(None, (checks.suggestion(name, others) for name in missing)), "")
        causes = dict.fromkeys(answer.sources[name] for name in missing if name in answer.sources)
        because = f" ({'; '.join(causes)})" if causes else ""
        return f"the program gave no output {', '.join(map(repr, missing))}{because}{hint}"
