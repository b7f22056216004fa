"""What a search returns."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moeadx._common import checks, front, scales
from moeadx._common.files import file_path
from moeadx._core import Floats
from moeadx._model import readings
from moeadx.problems import Problem

from . import drawing
from .designs import Design, Designs, Named
from .evaluations import Evaluations
from .history import History
from .terms import Terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from moeadx._kriging.prediction import Prediction
    from moeadx._model import types

    from .findings import Findings
    from .findings.evidence import Evidence
    from .models import Models

_OBJECTIVES_PRINTED, _REASONS_PRINTED, _LINE = 6, 3, 100


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The front, by name in `designs` and `outputs` or as `X`, `F` and `G`; and how the run went.

    The front's designs are distinct, non-dominated and feasible, and sorted by the first
    objective; with one objective, it is the best design. With nothing feasible, `success` is
    false and they are the least violating designs. `failures` counts the failed evaluations by
    their reason, the commonest first.
    """

    population: Designs
    history: History
    nfev: int
    n_failed: int
    failures: dict[str, int]
    success: bool
    message: str
    _candidates: Designs
    _evaluations: Evaluations
    _front_size: int
    _archive_limit: int
    _stray_rate: float
    _problem: Problem | None = None  # if its true front is known
    _seconds: tuple[float, float] = (0.0, 0.0)  # in the search's models, and in all

    @property
    def _terms(self) -> Terms:
        return self._candidates._terms

    def _sorted(self, rows: NDArray[np.integer]) -> NDArray[np.integer]:
        return rows[np.lexsort(self._candidates.F.take(rows, axis=0).T[::-1])]

    # Worked out on first use, so that a callback that ignores the front does not pay for it.
    @cached_property
    def _archived(self) -> NDArray[np.integer]:
        F = self._candidates.F * self._terms.signs
        return self._sorted(front.nondominated(F, self._archive_limit))

    @cached_property
    def archive(self) -> Designs:
        """The non-dominated designs that the run kept; the front is chosen from them."""
        return self._candidates._take(self._archived)

    @cached_property
    def evaluations(self) -> Designs:
        """Every design in the order of its result, failed ones too; of a longer run the first
        20,000, and those later ones that the search kept."""
        return self._evaluations.designs(self._terms)

    @cached_property
    def _models(self) -> Models:
        from moeadx._kriging.observations import distinct, merged

        from .models import Models

        if self._evaluations.taught is None:
            tried = self.evaluations
            X, F, G = tried._rows, tried.F * self._terms.signs, tried.G
        else:
            X, F, G = self._evaluations.taught
        return Models(self._terms, merged(X, np.hstack([F, G]), distinct(X)))

    @cached_property
    def _evidence(self) -> Evidence:
        from .findings.evidence import Evidence

        return Evidence(
            self.evaluations, self._front, self._models, self.nfev, len(self._evaluations.first)
        )

    @cached_property
    def _findings(self) -> Findings:
        from .findings import find

        return find(self._evidence, self._evaluations.later_samples(self._terms), self._seconds)

    def __getstate__(self) -> dict[str, Any]:
        """Models are compiled objects, and are fitted again when needed."""
        return {k: v for k, v in vars(self).items() if k not in ("_models", "_evidence")}

    def predict(self, designs: types.Designs) -> Prediction:
        """What the run's results say of these designs: `mean` and `std`, arrays by output."""
        variables = self._terms.variables
        tried = readings.of_designs(variables, "designs", designs)
        return self._models.predict(readings.rows_of(variables, tried))

    def importance(self) -> dict[str, dict[str, float]]:
        """By output, each variable's share of the total effects on its model, over the bounds.

        It warns where a model predicts badly, since its shares then mean little.
        """
        from .importance import factors

        names, evidence = self._models.expect_rows("importance"), self._evidence
        if bad := [name for name in names if not evidence.covers(name)]:
            checks.warn(
                f"the models of {checks.shown(bad)} are too unsure for their shares to be trusted"
            )
        keys = list(factors(self._terms.variables))
        found = {name: evidence.effects(name).shares.tolist() for name in names}
        return {
            name: dict(zip(keys, found.get(name, [np.nan] * len(keys)), strict=True))
            for name in self._terms.columns
        }

    @cached_property
    def _front(self) -> Designs:
        F = self._candidates.F.take(self._archived, axis=0) * self._terms.signs
        incumbents = self.population.F * self._terms.signs
        rows = front.choose(F, self._front_size, self._stray_rate, incumbents)
        return self._candidates._take(self._archived[np.sort(rows)])

    @property
    def designs(self) -> list[Named]:
        """The front's designs as `fun` takes them: dicts, if the variables have names."""
        return self._front.designs

    @property
    def outputs(self) -> list[dict[str, Any]]:
        """A dict of each one's outputs: objectives, those with a limit, and side data."""
        return self._front.outputs

    @property
    def X(self) -> Floats:
        """The front's designs, of shape (k, n_var). A choice is its position in the list."""
        return self._front.X

    @property
    def F(self) -> Floats:
        """Their objectives, of shape (k, n_obj), in the user's signs and units."""
        return self._front.F

    @property
    def G(self) -> Floats:
        """Their constraint values, of shape (k, n_con): inequalities, then equalities."""
        return self._front.G

    @property
    def data(self) -> list[Any] | None:
        """Their side data: with `side_data=True`, or the outputs that nothing names."""
        return self._front.data

    def pick(self, weights: Mapping[str, float] | ArrayLike | None = None) -> Design:
        """One compromise. A larger weight makes an objective matter more; units do not matter.

        `weights` has a number for each objective, or is a dict in which the default is 1.
        """
        if len(self.F) == 0:
            raise ValueError(f"there is no design to pick: {self.message}")
        return self._front._one(self._compromise({} if weights is None else weights))

    def _compromise(self, weights: Mapping[str, float] | ArrayLike) -> int:
        n_obj, listed = self.F.shape[1], weights
        if isinstance(weights, Mapping):
            listed = self._terms.by_objective("weights", weights, default=1.0)
        w = checks.floats("weights", listed)
        if w.shape != (n_obj,) or not (np.isfinite(w).all() and w.min() >= 0 < w.max()):
            raise ValueError(
                f"weights must be {n_obj} finite numbers of at least 0, not all 0; "
                f"got {checks.shown(weights)}"
            )
        scaled = scales.normalized(self.F * self._terms.signs)
        return int(np.lexsort([scaled.sum(axis=1), (scaled * (w / w.max())).max(axis=1)])[0])

    def to_dataframe(self) -> DataFrame:
        """The front, with a column for each scalar variable and each output."""
        return self._front.to_dataframe()

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the front, in the columns of `to_dataframe`. It needs no pandas."""
        self._front.to_csv(path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the front, or the progress of a single objective. `moeadx.plot` has more."""
        if len(self.F) == 0:
            raise ValueError(f"result must hold at least one design to plot: {self.message}")
        names = self._terms.titles
        if len(names) == 1:
            return drawing.progress(self._history_to_the_end(), names, [ax or drawing.subplots()])[
                0
            ]
        return drawing.front(self.F, names, self._problem, feasible=self.success, ax=ax)

    def report(self, path: str | os.PathLike[str], title: str | None = None) -> None:
        """Writes a web page of the findings, designs and models. It is one offline file."""
        from . import report

        if not isinstance(title, str | None):
            raise TypeError(f"title must be text, got {checks.shown(title)}")
        report.write(
            file_path("path", path),
            title=title,
            summary=f"{self._headline()}: {self.message}.",
            evidence=self._evidence,
            findings=self._findings,
            pick=self._compromise({}) if len(self.F) else None,
            history=self._history_to_the_end(),
            failures=self.failures,
        )

    def _history_to_the_end(self) -> History:
        """The last record may be a generation old, and a short run has none."""
        if not self.success or self.nfev in self.history.nfev[-1:]:
            return self.history
        signs, alive = self._terms.signs, self.population.F[self.population.feasible]
        mean = (alive / len(alive)).sum(axis=0) if len(alive) else signs * np.nan
        best = (self._candidates.F * signs).min(axis=0) * signs
        return self.history._with_record(self.nfev, best, mean)

    def _headline(self) -> str:
        designs = f"{len(self.F)} design{'s' * (len(self.F) != 1)}"
        failed = f" ({self.n_failed:,} failed)" if self.n_failed else ""
        return f"{designs} from {self.nfev:,} evaluations{failed}"

    def __repr__(self) -> str:
        lines = [f"Result: {self._headline()}", f"success: {self.success}; {self.message}"]
        names = self._terms.objectives if len(self.F) else ()
        for name, column in zip(names[:_OBJECTIVES_PRINTED], self.F.T, strict=False):
            ends = [column[0]] if len(column) == 1 else [column.min(), column.max()]
            unit = self._terms.units.get(name, "")
            lines.append(f"{name}: {' to '.join(f'{end:.6g}' for end in ends)} {unit}".rstrip())
        lines += ["..."] * (len(names) > _OBJECTIVES_PRINTED)
        for reason, count in list(self.failures.items())[:_REASONS_PRINTED]:
            lines.append(f"{count:,} failed: {' '.join(reason.split())[:200]}")
        return "\n  ".join(lines + ["..."] * (len(self.failures) > _REASONS_PRINTED))

    def _findings_in_lines(self) -> list[str]:
        lines, wrapper = [], textwrap.TextWrapper(_LINE, "", " " * 13, break_on_hyphens=False)
        for topic, sentences in self._findings.by_topic.items():
            text = checks.in_one_line(" ".join(sentences))
            wrapper.initial_indent = f"  {topic + ':':11}"
            lines += wrapper.wrap(text)
        return ["Findings", *lines] if lines else []

    def __str__(self) -> str:
        return "\n".join([repr(self), *self._findings_in_lines()])

    def _repr_html_(self) -> str:
        from .notebook import table, text

        items = (text("li", " ".join(said)) for said in self._findings.by_topic.values())
        summary = text("p", f"{self._headline()}: {self.message}.")
        return f"<div>{summary}{table(self._front)}<ul>{''.join(items)}</ul></div>"
