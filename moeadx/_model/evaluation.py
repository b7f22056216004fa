"""Calling the user's function, and reading what it returns. This runs on the workers too."""

from __future__ import annotations

import inspect
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats

from . import outcome
from .constraints import Constraints
from .failure import Failure
from .outcome import Outcome, is_blank
from .outputs import MissingOutput, Outputs
from .settings import Settings
from .variables import Variables


class Report(NamedTuple):
    """What one call came to."""

    outcome: Outcome | Failure
    seconds: float = 0.0


def read_args(fun: Callable[..., object], args: object) -> tuple[object, ...]:
    """What is not a tuple is one argument; but a list is unpacked if `fun` takes it only so."""
    if not isinstance(args, list):
        return args if isinstance(args, tuple) else (args,)

    def takes(count: int) -> bool:
        try:
            inspect.signature(fun).bind(None, *range(count))
        except (TypeError, ValueError):
            return False
        return True

    if takes(len(args)):
        if not takes(1):
            return tuple(args)
        checks.warn(
            "args is a list, which fun gets as one argument; write args=(the_list,) to say so, or "
            "args=tuple(the_list) to pass its items one by one"
        )
    return (args,)


@dataclass(frozen=True)
class Evaluation:
    fun: Callable[..., object]
    args: tuple[object, ...]
    constraints: Constraints
    variables: Variables
    outputs: Outputs
    side_data: bool
    batched: bool
    home: int = field(default_factory=os.getpid)

    @classmethod
    def of(
        cls,
        fun: Callable[..., object],
        args: tuple[object, ...],
        constraints: Constraints,
        settings: Settings,
        batched: bool,
    ) -> Evaluation:
        """It leaves out the algorithm, whose operators need not pickle."""
        described = settings.variables, settings.outputs, settings.side_data
        return cls(fun, args, constraints, *described, batched)

    @property
    def takes_rows(self) -> bool:
        """Whether `call` does nothing but hand a row to `fun`."""
        return not (self.args or self.constraints or self.variables.named)

    @property
    def is_plain(self) -> bool:
        """Whether `call` returns nothing but objectives and constraints."""
        return not self.constraints and not self.side_data

    def designs(self, X: Floats) -> object:
        """The rows as `fun` gets them: all at once when batched, and otherwise there is one."""
        variables = self.variables
        return variables.decode_columns(X) if self.batched else variables.decode(X.reshape(-1))

    def call(self, X: Floats) -> object:
        """All of the user's code."""
        if not self.constraints:
            return self.fun(self.designs(X), *self.args)
        extra = self.constraints.evaluate(X)
        try:
            return self.fun(self.designs(X), *self.args), extra
        except Exception as error:
            return Failure.of(error), extra

    def recover(self, error: BaseException, x: Floats) -> object:
        """An output for `read`, after `call` raised."""
        return (Failure.of(error), None) if self.constraints else Failure.of(error)

    def __call__(self, X: Floats) -> Report:
        start = time.perf_counter()
        try:
            output = self.call(X)
        except (Exception, SystemExit) as error:
            if isinstance(error, SystemExit) and os.getpid() == self.home:
                raise  # it may come from a signal handler, and be meant for the whole run
            output = self.recover(error, X)
        seconds = time.perf_counter() - start
        return Report(self.read(output, len(X)), seconds)

    def read(self, output: Any, count: int = 1) -> Outcome | Failure:
        output, extra = output if self.constraints else (output, None)
        try:
            if output is None and not self._is_ruled_out(extra):
                error = ValueError(f"fun must return {self._expected(count)}; got None")
                output = Failure("fun returned None", error)
            if not isinstance(output, Failure):
                return self._values(output, count).joined(self.constraints, extra)
            if extra is None:
                return output
            known = output.outcome or self._blank(count)
            return replace(output, outcome=known.joined(self.constraints, extra))
        except Exception as error:
            return Failure.of(error, is_mistake=not isinstance(error, MissingOutput))

    def _is_ruled_out(self, extra: list[Any] | None) -> bool:
        """Where SciPy's constraints are broken, `fun` need not answer."""
        if not extra or self.batched:
            return False
        inequalities, equalities = self.constraints.split(extra)
        return bool((inequalities > 0).any() or equalities.any())

    def _blank(self, count: int) -> Outcome:
        return outcome.from_arrays(self.outputs, np.empty((count, 0)), "", None, None)

    def _values(self, output: Any, count: int) -> Outcome:
        outputs = self.outputs
        if count == 1 and is_blank(output):
            return self._blank(count)
        if outputs.named:
            rows = outcome.dict_rows(outputs, output, count, "fun") if self.batched else [output]
            return outcome.from_dicts(outputs, rows, "fun")
        if isinstance(output, Mapping):
            raise ValueError(
                f"fun returned a dict with {checks.shown(list(output))}; say which are the "
                'objectives, as in objectives={"mass": "min", "life": "max"}'
            )
        n_con, G, data = outputs.n_ineq + outputs.n_eq, None, None
        if n_con or self.side_data:
            self._check_parts(output, n_con)
            output, G, data = output[0], output[1] if n_con else None, output[-1]
        if not self.side_data:
            data = None
        else:
            data = outcome.side_rows("fun's side data", data, count) if self.batched else [data]
        F = self._objectives(output, count, G is not None)
        return outcome.from_arrays(outputs, F, "the constraints that fun returns", G, data)

    def _check_parts(self, output: Any, n_con: int) -> None:
        parts = ["objectives"] + ["constraints"] * bool(n_con) + ["data"] * self.side_data
        form = f"fun must return ({', '.join(parts)})"
        if not isinstance(output, tuple | list) or len(output) != len(parts):
            raise ValueError(f"{form}, got {checks.shown(output)}")
        # Bare numbers are more likely all objectives, with the rest forgotten.
        bare = all(isinstance(part, float | int | np.number) for part in output)
        if bare and len(self.outputs.objectives) != 1 and not is_blank(output[0]):
            raise ValueError(
                f"{form}, with the objectives as one sequence; got {checks.shown(output)}. "
                "If there is a single objective, set n_obj=1"
            )

    def is_table(self, output: object, count: int) -> TypeGuard[Floats]:
        """The usual form of a batch's objectives, which needs no further look."""
        if not (self.batched and type(output) is np.ndarray and output.dtype == np.float64):
            return False
        return output.ndim == 2 and len(output) == count and output.shape[1] > 1

    def _objectives(self, output: Any, count: int, has_constraints: bool) -> Floats:
        if self.is_table(output, count):
            return np.array(output, order="C")
        if is_blank(output) and (count == 1 or output is None):
            return np.empty((count, 0))
        try:
            F = outcome.numbers("fun", output)
        except TypeError:
            F = np.empty(0)
        has_none = isinstance(output, list | tuple) and any(one is None for one in output)
        if not self.batched and np.squeeze(F).ndim <= 1:
            F = F.reshape(1, -1)
        elif F.ndim == 1:
            F = F[:, None]
        if F.ndim == 2 and len(F) == count and F.size:
            if has_none and not (has_constraints or self.constraints):
                raise MissingOutput(
                    f"fun must return {self._expected(count)}; got {checks.shown(output)}"
                )
            return F if F.shape[1] > 1 or np.isfinite(F).any() else F[:, :0]
        hint = ""
        if isinstance(output, tuple) and any(hasattr(part, "__len__") for part in output):
            hint = "; to return (objectives, constraints), set n_ineq or n_eq"
            hint += ", and to join columns, use numpy.column_stack" * self.batched
        raise ValueError(
            f"fun must return {self._expected(count)}; got {checks.shown(output)}{hint}"
        )

    def _expected(self, count: int) -> str:
        if self.outputs.named:
            return "a dict of outputs"
        if self.batched:
            return f"a row of objectives for each design: shape ({count}, n_obj)"
        return "a sequence of numbers, one for each objective"
