"""Models of a run's outputs, in the user's own terms. Each is fitted when it is first needed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._kriging.fit import FEWEST_KNOWN
from moeadx._kriging.observations import Observations
from moeadx._kriging.prediction import LeftOut, OutputModel, Prediction

from .terms import Terms

Function = Callable[[Floats], Floats]  # of the engine's rows


class Models:
    """`known` has a column for each minimised objective, and then for each constraint."""

    def __init__(self, terms: Terms, known: Observations) -> None:
        self.terms, self.variables, self._known = terms, terms.variables, known
        self._fitted: dict[str, OutputModel] = {}
        self._left_out: dict[str, LeftOut] = {}

    def _data(self, name: str) -> Observations:
        k, factor, shift = self.terms.columns[name]
        own = self._known._replace(
            means=(self._known.means[:, [k]] - shift) * factor,
            counts=self._known.counts[:, [k]],
            scatters=self._known.scatters[:, [k]],
        )
        return own.take(np.flatnonzero(np.isfinite(own.means)))

    def count(self, name: str) -> int:
        """Of the designs at which it was measured."""
        return int(np.isfinite(self._known.means[:, self.terms.columns[name][0]]).sum())

    def varies(self, name: str) -> bool:
        means = self._known.means[:, self.terms.columns[name][0]]
        return bool(len(means) and np.fmin.reduce(means) < np.fmax.reduce(means))

    def is_known(self, name: str) -> bool:
        return name in self.terms.outputs.known

    def has(self, name: str, fewest: int = FEWEST_KNOWN) -> bool:
        return self.is_known(name) or self.count(name) >= fewest

    def fitted(self, name: str) -> OutputModel:
        if name not in self._fitted:
            with np.errstate(all="ignore"):
                self._fitted[name] = OutputModel(self.variables, self._data(name), self.terms.noisy)
        return self._fitted[name]

    def left_out(self, name: str) -> LeftOut:
        if name not in self._left_out:
            with np.errstate(all="ignore"):
                self._left_out[name] = self.fitted(name).left_out()
        return self._left_out[name]

    def function(self, name: str) -> Function:
        """The best guess, without an error."""
        if (formulas := self.terms.outputs.formulas) is not None and self.is_known(name):
            return lambda rows: formulas.value(name, self.variables.public(rows))
        return self.fitted(name).medians

    def at(self, name: str, rows: Floats) -> tuple[Floats, Floats]:
        """The means and the standard deviations."""
        if self.is_known(name):
            return self.function(name)(rows), np.zeros(len(rows))
        with np.errstate(all="ignore"):
            return self.fitted(name)(rows)

    def expect_rows(self, method: str) -> list[str]:
        """The outputs that can be modelled. Refuses if there is none, and warns of the others."""
        names = [name for name in self.terms.columns if self.has(name)]
        needs = f"{method} needs results at {FEWEST_KNOWN} different designs or more"
        if not names or (len(self._known.X) == 0 and self.terms.outputs.readings):
            raise ValueError(
                f"too few rows: {needs}, got {max(map(self.count, self.terms.columns))}"
            )
        if lacking := [name for name in self.terms.columns if name not in names]:
            checks.warn(f"too few rows for {', '.join(map(repr, lacking))}, which is NaN: {needs}")
        return names

    def predict(self, rows: Floats) -> Prediction:
        found = {name: self.at(name, rows) for name in self.expect_rows("predict")}
        pairs = {k: found.get(k) or np.full((2, len(rows)), np.nan) for k in self.terms.columns}
        return Prediction(*({name: pair[i] for name, pair in pairs.items()} for i in range(2)))
