"""A sampler for Optuna: `optuna.create_study(directions=..., sampler=moeadx.optuna.Sampler())`."""

from __future__ import annotations

import contextlib
import os
import threading
from typing import TYPE_CHECKING, Any

import numpy as np

from moeadx import algorithms
from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._common.random import read_rng
from moeadx.algorithms._options import Algorithm

from ._session import Session
from ._space import Design, Parameter, Space

if TYPE_CHECKING:
    import optuna as _optuna
    from optuna import Study
    from optuna.distributions import BaseDistribution
    from optuna.trial import FrozenTrial
else:
    _optuna = require("optuna", "optuna", "moeadx.optuna")

__all__ = ["Sampler"]

MOST_STUDIES = 16  # that one sampler remembers; it learns any other again from its trials


class _Follower:
    """What a sampler knows of one study."""

    def __init__(self, maximize: list[bool], options: dict[str, Any], seed: int) -> None:
        self._maximize, self._options, self._seed = maximize, options, seed
        self._space, self._constraints = Space(), set[str]()
        self._ended: dict[int, FrozenTrial] = {}
        self._session: Session | None = None

    def propose(
        self, trials: list[FrozenTrial], number: int
    ) -> tuple[dict[str, Parameter], Design]:
        news = [t for t in trials if t.number not in self._ended and t.state.is_finished()]
        for trial in news:
            self._ended[trial.number] = trial
            self._constraints.update(trial.constraints)
            if trial.state.name == "COMPLETE":
                self._space.observe(trial)
        parameters, constraints = self._space.parameters(), sorted(self._constraints)
        if not parameters:
            return {}, {}
        # Until it has learnt the news, an interrupt must not leave the session in use.
        session, self._session = self._session, None
        if session and (session.parameters, session.constraints) == (parameters, constraints):
            for trial in news:
                session.learn(trial)
        else:
            # No other sampler has this trial, so none has this stream, whatever its own seed.
            options = self._options | {"rng": np.random.default_rng([self._seed, number])}
            ended = list(self._ended.values())
            session = Session(parameters, constraints, self._maximize, ended, options)
        self._session = session
        running = [t for t in trials if t.state.name == "RUNNING" and t.number != number]
        return parameters, session.propose(number, running)


class Sampler(_optuna.samplers.BaseSampler):
    """Searches a study's parameters, the conditional ones included.

    `max_evals` is the number of trials to plan for, which decides whether `auto` uses its models.
    Constraints are those of `trial.set_constraint`. Failed and pruned trials count as failed
    designs. A parameter is drawn at random until a trial that has it is complete.
    """

    def __init__(
        self,
        *,
        algorithm: str | Algorithm = "auto",
        pop_size: int | None = None,
        max_evals: int = 1000,
        rng: int | np.random.Generator | None = None,
    ) -> None:
        if pop_size is not None:
            checks.integer("pop_size", pop_size, 2, checks.MAX_POP_SIZE)
        self._options = {
            "algorithm": algorithms.get(algorithm),
            "pop_size": pop_size,
            "max_evals": checks.integer("max_evals", max_evals, 1, checks.MAX_EVALS),
        }
        self._seed = int(read_rng(rng).integers(2**63))
        self._forget()

    def _forget(self) -> None:
        self._process, self._lock = os.getpid(), threading.Lock()
        self._followers: dict[object, _Follower] = {}
        self._designs: dict[object, tuple[dict[str, Parameter], Design]] = {}  # of running trials

    def __getstate__(self) -> dict[str, Any]:
        """A copy learns the study's trials again."""
        return {"_options": self._options, "_seed": self._seed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._forget()

    # Optuna's relative sampling fixes each range before the trial says what it is. So a trial gets
    # its whole design with its first parameter, and `sample_independent` hands out the values.

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return {}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        if self._process != os.getpid():  # a fork would repeat its parent's designs
            self._forget()
        with self._lock:
            if (key := _key(study, trial)) not in self._designs:
                self._designs[key] = self._propose(study, trial)
            parameters, design = self._designs[key]
        with contextlib.suppress(KeyError, ValueError):
            return parameters[param_name].value(design, param_distribution)
        stream = np.random.SeedSequence([self._seed, trial.number], spawn_key=[len(trial.params)])
        random = _optuna.samplers.RandomSampler(int(stream.generate_state(1)[0]))
        return random.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(self, study: Study, trial: FrozenTrial, state: object, values: object) -> None:
        self._designs.pop(_key(study, trial), None)

    def _propose(self, study: Study, trial: FrozenTrial) -> tuple[dict[str, Parameter], Design]:
        trials = study.get_trials(deepcopy=False)
        maximize = [direction.name == "MAXIMIZE" for direction in study.directions]
        key = _key(study, trials[0])
        follower = self._followers.pop(key, None) or _Follower(maximize, self._options, self._seed)
        self._followers[key] = follower
        if len(self._followers) > MOST_STUDIES:
            del self._followers[next(iter(self._followers))]
        return follower.propose(trials, trial.number)


def _key(study: Study, trial: FrozenTrial) -> object:
    """Two studies may have one name, and so two trials one number."""
    return study.study_name, trial.number, trial.datetime_start


def __dir__() -> list[str]:
    return __all__
