"""The user's own words for a problem, in which results are given."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.constraints import Linear
from moeadx._model.outputs import Condition, Outputs
from moeadx._model.variables import Variables


@dataclass(frozen=True, eq=False)
class Terms:
    variables: Variables
    outputs: Outputs
    signs: Floats  # -1 for a maximised objective
    noisy: bool
    tolerances: Floats  # for each column of G, how far from zero it may be; NaN for an inequality
    # What designs keep besides their bounds; None if that takes the user's code, or a rulebook.
    linear: list[Linear] | None

    @cached_property
    def columns(self) -> dict[str, tuple[int, float, float]]:
        """For each output that the search looks at: a column of the minimised F and of G, which is
        the output times a factor of 1 or -1, plus a shift."""
        found: dict[str, tuple[int, float, float]] = {}
        for k, name, factor, shift in self.outputs.in_engine(self.signs):
            found.setdefault(name, (k, factor, shift))
        if self.outputs.named:
            return {name: found[name] for name in self.outputs.measured}
        labels = enumerate(self.outputs.constraint_labels, len(self.signs))
        return found | {name: (k, 1.0, 0.0) for k, name in labels}

    @cached_property
    def limits(self) -> dict[int, Condition]:
        """By their column of G."""
        if self.outputs.named:
            return self.outputs.columns
        pairs = enumerate(zip(self.outputs.constraint_labels, self.tolerances, strict=True))
        return {k: Condition(name, "<=" if np.isnan(t) else "==", 0.0) for k, (name, t) in pairs}

    @cached_property
    def units(self) -> dict[str, str]:
        return self.variables.units | {k: unit for k, unit in self.outputs.units.items() if unit}

    def excess(self, G: Floats) -> Floats:
        """Above zero where a constraint is broken."""
        return np.where(np.isnan(self.tolerances), G, abs(G) - self.tolerances)

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.outputs.objectives

    @property
    def titles(self) -> list[str]:
        """The objectives, with their units."""
        return [f"{k} ({self.units[k]})" if k in self.units else k for k in self.objectives]

    @property
    def goals(self) -> list[str]:
        return ["max" if sign < 0 else "min" for sign in self.signs]

    @property
    def aims(self) -> dict[str, str]:
        """What was asked of each output that the search looked at, such as "min, <= 40"."""
        aims = {name: [goal] for name, goal in zip(self.objectives, self.goals, strict=True)}
        for name, relation, bound in self.outputs.conditions:
            aims.setdefault(name, []).append(f"{relation} {bound:.15g}")
        return {name: ", ".join(parts) for name, parts in aims.items()}

    def by_objective(
        self, name: str, given: Mapping[str, float], default: float | None = None
    ) -> list[float]:
        """A dict's values in the order of the objectives."""
        for key in given:
            checks.choice(f"each name in {name}", key, self.objectives)
        if default is None and len(given) < len(self.objectives):
            raise ValueError(
                f"{name} must have a value for each of {', '.join(self.objectives)}; "
                f"got only {list(given)}"
            )
        return [given.get(objective, default or 0.0) for objective in self.objectives]
