"""The user's own words for a problem, in which results are given."""

from collections.abc import Mapping
from dataclasses import dataclass

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.outputs import Outputs
from moeadx._model.variables import Variables


@dataclass(frozen=True, eq=False)
class Terms:
    variables: Variables
    outputs: Outputs
    signs: Floats  # -1 for a maximised objective

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.outputs.objectives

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
