"""One search: the engine, and what Python keeps beside it. Every driver works through this."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Engine
from moeadx._core.space import Space
from moeadx._core.store import TICKET, Store
from moeadx._model.constraints import Constraints
from moeadx._model.evaluation import Outcome, given_outcome
from moeadx._model.settings import Settings, Shape
from moeadx._model.variables import Variables
from moeadx.algorithms._options import Operator, operator_name

from . import assembly

Tickets = NDArray[np.void]
Proposals = tuple[Floats, Tickets]  # the designs are padded to the engine's width


def read_rng(rng: Any) -> np.random.Generator:
    """A generator of our own, seeded from the user's."""
    try:
        source = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a whole number of at least 0 or a numpy.random.Generator, "
            f"got {checks.shown(rng)}"
        ) from None
    return np.random.Generator(np.random.PCG64(source.integers(2**63, size=4)))


def repeat_memory(settings: Settings) -> int:
    """Slots for the hashes of issued designs. The papers' algorithms allow real-valued repeats."""
    if settings.variables.is_discrete:
        return min(max(2 ** (2 * settings.horizon).bit_length(), 2**16), 2**22)
    return 2**13 if settings.algorithm.selection == "gain" else 0


def _call_repair(repair: Callable[[Floats], Any], variables: Variables, x: Floats) -> Floats:
    x = variables.made_valid("what repair returns", repair(x))
    return np.where(variables.integral, np.round(x) + 0.0, x)


def _call_operator(
    operator: Operator, variables: Variables, rng: np.random.Generator, parents: Floats
) -> Floats:
    child = operator(parents[0], parents[1:], rng)
    return variables.made_valid(f"what the operator {operator_name(operator)} returns", child)


class Search:
    """The engine is built once the first values show how many objectives there are."""

    def __init__(
        self,
        settings: Settings,
        constraints: Constraints,
        repair: Callable[[Floats], Any] | None,
        rng: np.random.Generator,
        seeds: Floats,
    ) -> None:
        self.settings, self.constraints, self.rng = settings, constraints, rng
        variables = settings.variables
        assembly.check_memory(settings, Shape(settings.n_obj or 2, settings.n_ineq, settings.n_eq))
        self.has_repair = repair is not None
        if repair is not None:
            repair = partial(_call_repair, checks.function("repair", repair), variables)
        self.store = Store(rng.integers(1, 2**64, size=4, dtype=np.uint64))
        self.space = Space(
            self.store,
            variables.low,
            variables.high,
            variables.integral,
            seeds,
            repair,
            repeat_memory(settings),
        )
        self.warm_designs = len(seeds)
        self.early_failures = 0  # from before there was an engine to count them
        self.side_data: dict[int, Any] = {}
        self.shape: Shape | None = None
        self.engine: Engine | None = None

    @classmethod
    def start(
        cls,
        settings: Settings,
        constraints: Constraints,
        repair: Callable[[Floats], Any] | None,
        rng: Any,
        x0: Any,
        f0: Any,
        g0: Any,
    ) -> Search:
        if (f0 is not None and x0 is None) or (g0 is not None and f0 is None):
            raise ValueError("f0 needs x0, and g0 needs f0")
        none = np.empty((0, settings.variables.count))
        X = none if x0 is None else settings.variables.designs("x0", x0)
        search = cls(settings, constraints, repair, read_rng(rng), X if f0 is None else none)
        search.warm_designs = len(X)
        if f0 is not None and len(X):
            outcome = search.given_outcome(("f0", "g0", "data"), (f0, g0, None), X)
            search.adopt(X, outcome)
        elif settings.n_obj is not None and not constraints:
            search.build(Shape(settings.n_obj, settings.n_ineq, settings.n_eq))
        return search

    def build(self, shape: Shape) -> None:
        checks.objective_count(shape.n_obj)
        operators = [
            operator
            if isinstance(operator, str)
            else partial(_call_operator, operator, self.settings.variables, self.rng)
            for operator in self.settings.algorithm.operators
        ]
        self.engine = assembly.build_engine(
            self.settings, shape, self.store, self.space, operators, self.warm_designs
        )
        self.shape = shape
        self.store.arrays["engine.evaluations"][0] = self.early_failures
        self.store.arrays["engine.failures"][0] = self.early_failures

    def _count(self, name: str) -> int:
        return self.early_failures if self.engine is None else int(self.store.arrays[name][0])

    @property
    def nfev(self) -> int:
        return self._count("engine.evaluations")

    @property
    def n_failed(self) -> int:
        return self._count("engine.failures")

    @property
    def pop_size(self) -> int:
        return self.settings.population(2 if self.shape is None else self.shape.n_obj)

    def no_proposals(self) -> Proposals:
        return np.empty((0, self.space.width)), np.empty(0, TICKET)

    def propose(self, count: int) -> Proposals:
        """Fewer than `count` only when every design has been issued."""
        return (self.space if self.engine is None else self.engine).propose(count)

    def unpadded(self, X: Floats) -> Floats:
        return X[:, : self.settings.variables.count].copy()

    def given_outcome(
        self, names: tuple[str, str, str], values: tuple[Any, Any, Any], X: Floats
    ) -> Outcome:
        own = self.settings
        return given_outcome(
            names, values, X, own.n_ineq, own.n_eq, own.side_data, self.constraints
        )

    def values(self, outcome: Outcome | None, ids: Any) -> Floats:
        """The engine's rows of values. Checks the outcome's shape, and keeps its side data."""
        if outcome is None:
            return np.full((len(ids), sum(self.shape or ())), np.nan)
        shape = Shape(*(part.shape[1] for part in outcome[:3]))
        expected = self.shape or shape._replace(n_obj=self.settings.n_obj or shape.n_obj)
        if shape != expected:
            raise ValueError(
                f"every design must have {expected.n_obj} objectives and {expected.n_con} "
                f"constraints, as n_obj or the first design says; got {shape.n_obj} objectives "
                f"and {shape.n_con} constraints"
            )
        if self.shape is None:
            self.build(shape)
        if outcome.data is not None:
            self._forget_side_data()
            self.side_data.update(zip(map(int, ids), outcome.data, strict=True))
        return np.hstack(outcome[:3]) if shape.n_con else outcome.objectives

    def accept(
        self, X: Floats, tickets: Tickets, outcome: Outcome | None, counted: bool = True
    ) -> None:
        values = self.values(outcome, tickets["id"])
        if self.engine is None:
            self.early_failures += len(X)
        else:
            self.engine.accept(X, tickets, values, counted)

    def adopt(self, X: Floats, outcome: Outcome) -> None:
        """Takes in designs that were evaluated elsewhere. They do not count as evaluations."""
        X = np.pad(X, [(0, 0), (0, self.space.width - X.shape[1])])
        self.accept(X, self.space.adopt(X), outcome, counted=False)

    def archive_rows(self) -> NDArray[np.int32]:
        arrays = self.store.arrays
        return np.asarray(arrays["archive.order"][: arrays["archive.count"][0]])

    def kept_side_data(self) -> dict[int, Any]:
        """The side data of the designs that the engine still holds."""
        if not self.side_data:
            return {}
        arrays = self.store.arrays
        held = [arrays["population.id"], arrays["archive.id"][self.archive_rows()]]
        ids = np.concatenate([*held, arrays.get("group.id", held[0])]).tolist()
        return {key: self.side_data[key] for key in ids if key in self.side_data}

    def _forget_side_data(self) -> None:
        held = 2 * self.pop_size + int(self.store.arrays["archive.count"][0])
        if len(self.side_data) > 2 * held:
            self.side_data = self.kept_side_data()
