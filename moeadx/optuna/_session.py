"""An optimizer that follows a study for as long as its variables and constraints stay the same."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from moeadx._core import Floats
from moeadx._model.variables import Variables
from moeadx._run.optimizer import Optimizer

from ._space import Design, Parameter

if TYPE_CHECKING:
    from optuna.trial import FrozenTrial


class Session:
    def __init__(
        self,
        parameters: dict[str, Parameter],
        constraints: list[str],
        maximize: list[bool],
        ended: list[FrozenTrial],
        options: dict[str, Any],
    ) -> None:
        self.parameters, self.constraints, self._n_obj = parameters, constraints, len(maximize)
        bounds = {parameter.variable: parameter.kind() for parameter in parameters.values()}
        self._variables = Variables(bounds)
        self._asked: dict[int, tuple[int, Design]] = {}  # by the trial's number
        known = [(x, *self._outcome(t)) for t in ended if (x := self._numbers(t)) is not None]
        if known:
            x0, f0, g0 = map(np.array, zip(*known, strict=True))
            options = options | {"x0": x0, "f0": f0, "g0": g0 if constraints else None}
        self._optimizer = Optimizer(
            bounds, n_obj=self._n_obj, n_ineq=len(constraints), maximize=maximize, **options
        )

    def _outcome(self, trial: FrozenTrial) -> tuple[list[float], list[float]]:
        values = trial.values if trial.state.name == "COMPLETE" else [math.nan] * self._n_obj
        stated = trial.constraints
        return values, [stated.get(name, 0.0) for name in self.constraints]

    def _numbers(self, trial: FrozenTrial) -> Floats | None:
        """The trial as a row of X; None if it is out of range, or did not get all its values."""
        complete, design = trial.state.name == "COMPLETE", {}
        for (name, parameter), field in zip(
            self.parameters.items(), self._variables.fields, strict=True
        ):
            if name in trial.params:
                design[field.name] = parameter.of_value(
                    trial.params[name], trial.distributions[name]
                )
            elif complete:  # it had no use for the value
                design[field.name] = field.kind.value(field.placeholder)
        try:
            return self._variables.public(self._variables.encode("trial", design)[None])[0]  # type: ignore[no-any-return]
        except ValueError:
            return None

    def _follows(self, trial: FrozenTrial, design: Design) -> bool:
        """Whether each parameter that the trial has is the design's."""
        try:
            return all(
                parameter.value(design, distribution) in (trial.params[name],)  # NaN is a choice
                for name, distribution in trial.distributions.items()
                if (parameter := self.parameters.get(name))
            )
        except KeyError:
            return False

    def learn(self, trial: FrozenTrial) -> None:
        """From any trial that has ended, an enqueued one or another sampler's too."""
        F, G = self._outcome(trial)
        if trial.number in self._asked:
            ticket, design = self._asked.pop(trial.number)
            if self._follows(trial, design):
                self._optimizer.tell(ticket, F, G)
                return
            self._optimizer.tell(ticket, [math.nan] * self._n_obj, [0.0] * len(G))
        if (x := self._numbers(trial)) is not None:
            self._optimizer.add(x, F, G)

    def propose(self, number: int, running: list[FrozenTrial]) -> Design:
        """Empty when every design has been tried."""
        others = [
            t for t in running if t.number not in self._asked and self._numbers(t) is not None
        ]
        while len(batch := self._optimizer.ask()):
            design: Design = batch.designs[0]
            # A design that another sampler is already evaluating waits for that trial's result.
            same = (
                t.number for t in others if t.number not in self._asked and self._follows(t, design)
            )
            owner = next(same, number)
            self._asked[owner] = int(batch.ids[0]), design
            if owner == number:
                return design
        return {}
