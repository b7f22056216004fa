"""A study's results, and the statistics that the field reports."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from . import _tables
from ._file import INDICATORS, Run
from ._tables import Cell

SIGNIFICANCE = 0.05


class Study:
    """`runs`, and the `algorithms` and `problems` in them, in order of first appearance."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.runs = tuple(runs)
        self.algorithms = tuple(dict.fromkeys(run.algorithm for run in self.runs))
        self.problems = tuple(dict.fromkeys(run.problem for run in self.runs))
        self._cells = defaultdict(list)
        for run in self.runs:
            self._cells[run.algorithm, run.problem].append(run)

    def values(self, algorithm: str, problem: str, indicator: str = "igd") -> Floats:
        """The indicator, or "seconds", for each seed."""
        checks.choice("algorithm", algorithm, self.algorithms)
        checks.choice("problem", problem, self.problems)
        checks.choice("indicator", indicator, (*INDICATORS, "seconds"))
        values = [getattr(run, indicator) for run in self._cells[algorithm, problem]]
        if None in values:
            raise ValueError(f"indicator must be one that the study measured, got {indicator!r}")
        return np.array(values, float)

    def _baseline(self, baseline: str | None) -> str:
        if not self.runs:
            raise ValueError("the study has no runs")
        return self.algorithms[0] if baseline is None else baseline

    def _mark(self, algorithm: str, baseline: str, problem: str, indicator: str) -> str:
        from scipy.stats import mannwhitneyu

        ours, theirs = (self.values(name, problem, indicator) for name in (algorithm, baseline))
        if algorithm == baseline or not (len(ours) and len(theirs)):
            return ""
        test = mannwhitneyu(ours, theirs)  # the Wilcoxon rank-sum test, corrected for ties
        if not test.pvalue < SIGNIFICANCE:
            return "="
        larger = test.statistic > len(ours) * len(theirs) / 2
        return "+" if larger == (indicator == "hypervolume") else "-"

    def win_counts(
        self, indicator: str = "igd", baseline: str | None = None
    ) -> dict[str, tuple[int, int, int]]:
        """On how many problems each algorithm is (better than, worse than, like) the baseline."""
        baseline, counts = self._baseline(baseline), {}
        for name in self.algorithms:
            marks = [self._mark(name, baseline, problem, indicator) for problem in self.problems]
            if name != baseline:
                counts[name] = marks.count("+"), marks.count("-"), marks.count("=")
        return counts

    def table(
        self, indicator: str = "igd", baseline: str | None = None, format: str = "markdown"
    ) -> str:
        """Mean (standard deviation), as "markdown" or "latex", with the best mean in bold.

        The marks +, - and = say better than, worse than and like the baseline (by default the
        first algorithm), by a Wilcoxon rank-sum test at the 5% level.
        """
        checks.choice("format", format, ("markdown", "latex"))
        baseline = self._baseline(baseline)
        rows = [[Cell(text) for text in (indicator, *self.algorithms)]]
        for problem in self.problems:
            samples = {name: self.values(name, problem, indicator) for name in self.algorithms}
            means = [values.mean() for values in samples.values() if len(values)]
            best = max(means) if indicator == "hypervolume" else min(means)
            rows.append([Cell(problem)])
            for name, values in samples.items():
                mark = self._mark(name, baseline, problem, indicator)
                rows[-1].append(
                    Cell(_summary(values), len(values) > 0 and values.mean() == best, mark)
                )
        counts = self.win_counts(indicator, baseline)
        totals = ["/".join(map(str, counts.get(name, ()))) for name in self.algorithms]
        rows.append([Cell(text) for text in ("+/-/=", *totals)])
        return _tables.markdown(rows) if format == "markdown" else _tables.latex(rows)

    def __repr__(self) -> str:
        sizes = f"{len(self.algorithms)} algorithms on {len(self.problems)} problems"
        return f"<Study: {len(self.runs):,} runs of {sizes}>"


def _summary(values: Floats) -> str:
    if len(values) < 2 or not np.isfinite(values).all():
        return f"{values.mean():.4e}" if len(values) else ""
    return f"{values.mean():.4e} ({values.std(ddof=1):.1e})"
