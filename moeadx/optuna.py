"""A sampler for Optuna: `optuna.create_study(directions=..., sampler=moeadx.optuna.Sampler())`."""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np

from moeadx import algorithms
from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._common.random import read_rng
from moeadx._run.optimizer import Optimizer
from moeadx.algorithms._options import Algorithm

__all__ = ["Sampler"]

_optuna = require("optuna", "optuna", "moeadx.optuna")
_State = _optuna.trial.TrialState


class _Axis:
    """A distribution as a variable: an index among its values, or a real on its own scale."""

    def __init__(self, distribution: Any) -> None:
        self._of = distribution
        self._is_choice = hasattr(distribution, "choices")
        self.integral = self._is_choice or bool(distribution.step and not distribution.log)
        if self._is_choice:
            self.bounds: tuple[float, float] = 0, len(distribution.choices) - 1
        else:
            self.bounds = self.encode(distribution.low), self.encode(distribution.high)

    def encode(self, value: Any) -> float:
        if self._is_choice:
            return float(self._of.to_internal_repr(value))
        if self.integral:
            return float(round((value - self._of.low) / self._of.step))
        return math.log(value) if self._of.log else float(value)

    def decode(self, x: float) -> Any:
        if self._is_choice:
            return self._of.choices[int(x)]
        if self.integral:
            x = self._of.low + int(x) * self._of.step
        elif self._of.log:
            x = round(math.exp(x)) if self._of.step else math.exp(x)
        return min(max(x, self._of.low), self._of.high)


class _Session:
    """An optimizer for one study, search space and set of constraints."""

    def __init__(
        self, study: Any, space: dict[str, Any], ended: list[Any], options: dict[str, Any]
    ) -> None:
        self._study_name, self._space = study.study_name, space
        self._constraints = sorted({name for trial in ended for name in trial.constraints})
        self._axes = {name: _Axis(distribution) for name, distribution in self._space.items()}
        self._n_obj = len(study.directions)
        self._bounds = np.array([axis.bounds for axis in self._axes.values()], float)
        self._optimizer = Optimizer(
            self._bounds,
            integrality=[axis.integral for axis in self._axes.values()],
            n_obj=self._n_obj,
            n_ineq=len(self._constraints),
            maximize=[direction.name == "MAXIMIZE" for direction in study.directions],
            **options,
        )
        self._asked: dict[int, tuple[int, dict[str, Any]]] = {}
        self._told: set[int] = set()

    def fits(self, study: Any, space: dict[str, Any], ended: list[Any]) -> bool:
        named = {name for t in ended if t.number not in self._told for name in t.constraints}
        same = (study.study_name, space) == (self._study_name, self._space)
        return same and named.issubset(self._constraints)

    def learn(self, trial: Any) -> None:
        """Also from trials that were enqueued, or that another process ran."""
        if trial.number in self._told:
            return
        self._told.add(trial.number)
        complete = trial.state == _State.COMPLETE
        F = trial.values if complete else [math.nan] * self._n_obj
        G = [trial.constraints.get(name, 0.0) for name in self._constraints]
        ticket, params = self._asked.pop(trial.number, (None, {}))
        if ticket is not None:
            as_asked = all(trial.params.get(name) == value for name, value in params.items())
            self._optimizer.tell(ticket, F if as_asked else [math.nan] * self._n_obj, G)
            if as_asked:
                return
        if complete and all(trial.distributions.get(n) == d for n, d in self._space.items()):
            x = [axis.encode(trial.params[name]) for name, axis in self._axes.items()]
            self._optimizer.add(np.clip(x, *self._bounds.T), F, G)

    def propose(self, trial: Any) -> dict[str, Any]:
        batch = self._optimizer.ask()
        if len(batch) == 0:
            return {}
        pairs = zip(self._axes.items(), batch.X[0].tolist(), strict=True)
        params = {name: axis.decode(x) for (name, axis), x in pairs}
        self._asked[trial.number] = int(batch.ids[0]), params
        return params


class Sampler(_optuna.samplers.BaseSampler):  # type: ignore[name-defined]
    """Samples the parameters that all completed trials share; any others are drawn at random.

    `max_evals` is the number of trials to plan for, and sizes the population unless `pop_size`
    does. Constraints are those of `trial.set_constraint`. Failed and pruned trials count as
    failed designs.
    """

    def __init__(
        self,
        *,
        algorithm: str | Algorithm = "auto",
        pop_size: int | None = None,
        max_evals: int = 1000,
        rng: Any = None,
    ) -> None:
        if pop_size is not None:
            checks.integer("pop_size", pop_size, 2, checks.MAX_POP_SIZE)
        self._options = {
            "algorithm": algorithms.get(algorithm),
            "pop_size": pop_size,
            "max_evals": checks.integer("max_evals", max_evals, 1, checks.MAX_EVALS),
            "rng": (generator := read_rng(rng)),
        }
        self._random = _optuna.samplers.RandomSampler(int(generator.integers(2**32)))
        self.__setstate__({})

    def __getstate__(self) -> dict[str, Any]:
        """A copy learns the study's trials again."""
        return {"_options": self._options, "_random": self._random}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._lock = threading.Lock()
        self._spaces: dict[str, Any] = {}
        self._session: _Session | None = None

    def reseed_rng(self) -> None:
        self._random.reseed_rng()

    def infer_relative_search_space(self, study: Any, trial: Any) -> dict[str, Any]:
        if len(study.directions) < 2:
            raise ValueError("the study must have two or more directions for moeadx, got one")
        with self._lock:
            shared = self._spaces.setdefault(
                study.study_name, _optuna.search_space.IntersectionSearchSpace()
            )
            return {name: d for name, d in shared.calculate(study).items() if not d.single()}

    def sample_relative(
        self, study: Any, trial: Any, search_space: dict[str, Any]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        ended = study.get_trials(False, (_State.COMPLETE, _State.FAIL, _State.PRUNED))
        with self._lock:
            session = self._session
            if session is None or not session.fits(study, search_space, ended):
                session = self._session = _Session(study, search_space, ended, self._options)
            for past in ended:
                session.learn(past)
            return session.propose(trial)

    def sample_independent(
        self, study: Any, trial: Any, param_name: str, param_distribution: Any
    ) -> Any:
        return self._random.sample_independent(study, trial, param_name, param_distribution)
