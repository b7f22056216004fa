"""One search: the engine, and what Python keeps beside it. Every driver works through this."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._core import Floats, Tickets
from moeadx._core.engine import TICKET, Engine, Store
from moeadx._model.domain import Domain, Rules
from moeadx._model.outcome import Outcome, given_outcome
from moeadx._model.settings import Settings, Shape

from . import sizing
from .build import assembly
from .build.codec import build_issuer
from .issued import Issued
from .journal import Journal
from .noise import samples
from .noise.resampling import resampling_among

Proposals = tuple[Floats, Tickets]  # the designs are padded to the engine's width
MOST_COMPARED = 10_000  # adopted designs, among which repeats are looked for


def plain_tickets(ids: NDArray[np.int64]) -> Tickets:
    """For designs that no operator gets credit for. Their pool is the whole population."""
    tickets = np.zeros(len(ids), TICKET)
    tickets["operator"], tickets["id"] = -1, ids
    return tickets


class Search:
    """The engine is built once the first values show how many objectives there are.

    Its proposers are handed in, since one of them runs searches of its own.
    """

    def __init__(
        self,
        settings: Settings,
        rules: Rules | Domain,
        rng: np.random.Generator,
        seeds: Floats,
        build_proposers: assembly.BuildProposers,
        has_journal: bool = True,
    ) -> None:
        self.settings, self.rng, self._build_proposers = settings, rng, build_proposers
        self.shape: Shape | None = None
        self.engine: Engine | None = None
        self._check_size(Shape(settings.n_obj or 2, settings.n_ineq, settings.n_eq))
        if isinstance(rules, Rules):
            rules = Domain(settings.variables, rules, settings.eq_tol)
        self.domain = rules
        self.store = Store(rng.integers(2**64, dtype=np.uint64))
        self.issuer = build_issuer(self.store, settings, self.domain, seeds)
        self.codec = self.issuer.codec
        self.issued = (
            Issued(self.store, settings, self.issuer, rng) if sizing.has_models(settings) else None
        )
        self._adopted: dict[int, list[float]] | None = {}
        self.warm_designs = 0
        self.early_failures = 0  # from before there was an engine to count them
        self.side_data: dict[int, Any] = {}
        self.journal, self._has_journal = Journal(settings.variables.count), has_journal
        self.notes: dict[str, Any] = {}  # the run's own JSON values, which checkpoints keep

    def _check_size(self, shape: Shape, size: int | None = None) -> int:
        size = size or sizing.population(self.settings, shape.n_obj)
        assembly.check_memory(self.settings, shape, size)
        return size

    def build(
        self, shape: Shape, size: int | None = None, former_operators: tuple[str, ...] = ()
    ) -> Engine:
        """Checks first, so that a refusal leaves the search as it was."""
        self.settings.signs(checks.objective_count(shape.n_obj))
        size = self._check_size(shape, size)
        engine = assembly.build_engine(
            self.settings,
            shape,
            size,
            self.domain,
            self.rng,
            self.issuer,
            self.issued,
            self._build_proposers,
            former_operators,
        )
        engine.nfev = engine.n_failed = self.early_failures
        engine.warm_designs = self.warm_designs
        if self._has_journal:
            self.journal.hand_to(engine, sum(shape), shape.n_con)
        self.shape, self.engine = shape, engine
        return engine

    @property
    def nfev(self) -> int:
        return self.early_failures if self.engine is None else self.engine.nfev

    @property
    def n_failed(self) -> int:
        return self.early_failures if self.engine is None else self.engine.n_failed

    @property
    def pop_size(self) -> int:
        if self.engine is None:
            return sizing.population(self.settings, 2)
        return self.engine.subproblems.size

    def no_proposals(self) -> Proposals:
        return np.empty((0, self.codec.width)), np.empty(0, TICKET)

    def propose(self, count: int) -> Proposals:
        """Fewer than `count` only when every design has been issued."""
        return (self.issuer if self.engine is None else self.engine).propose(count)

    def padded(self, X: Floats) -> Floats:
        rows = np.zeros((len(X), self.codec.width))
        rows[:, : self.codec.n_var] = X
        return rows

    def unpadded(self, X: Floats) -> Floats:
        return X[:, : self.codec.n_var].copy()

    def given_outcome(
        self,
        names: tuple[str, str, str],
        values: tuple[Any, Any, Any],
        X: Floats,
        may_lack: bool = False,
    ) -> Outcome:
        return given_outcome(names, values, X, self.settings, self.domain.constraints, may_lack)

    def widened(self, outcome: Outcome | None) -> Outcome | None:
        """NaN for objectives that were left out; None while their number is not known.

        But constraint values can lead the search, so with those an engine is built on a guess.
        """
        if outcome is None or outcome.objectives.shape[1]:
            return outcome
        if (n_obj := self.shape.n_obj if self.shape else self.settings.n_obj) is None:
            if not np.isfinite(np.hstack(outcome[1:3])).any():
                return None
            maximize, self.notes["is_guessing"] = self.settings.maximize, True
            n_obj = len(maximize) if isinstance(maximize, list) else 2
        return outcome._replace(objectives=np.full((len(outcome.objectives), n_obj), np.nan))

    @property
    def is_guessing(self) -> bool:
        """Whether the engine may yet be replaced, by one for another number of objectives."""
        return bool(self.notes.get("is_guessing"))

    def _rebuild(self, shape: Shape) -> None:
        """The new engine starts from the old one's population, all of which failed."""
        assert self.engine is not None
        old, count = self.engine.subproblems.rows, self.engine.n_incumbents
        self.early_failures, self.notes["rebuilt_at"] = self.nfev, self.issuer.next_id
        values = np.hstack([np.full((count, shape.n_obj), np.nan), old.G[:count]])
        engine, noted = self.build(shape), self.journal.rows
        engine.accept(old.X[:count], plain_tickets(old.ids[:count]), values, False)
        self.journal.restart_with(noted)

    def expect(self, outcome: Outcome) -> Engine:
        """Refuses an outcome of another shape than the first, which builds the engine."""
        shape = Shape(*(part.shape[1] for part in outcome[:3]))
        if self.is_guessing and self.shape is not None and shape[1:] == self.shape[1:]:
            if shape != self.shape:
                self._rebuild(shape)
            self.notes["is_guessing"] = bool(np.isnan(outcome.objectives).all())
        expected = self.shape or shape._replace(n_obj=self.settings.n_obj or shape.n_obj)
        if shape != expected:
            raise ValueError(
                f"every design must have {expected.n_obj} objectives and {expected.n_con} "
                f"constraints, as n_obj or the first design says; got {shape.n_obj} objectives "
                f"and {shape.n_con} constraints"
            )
        return self.engine or self.build(shape)

    def values(self, outcome: Outcome | None, ids: Any) -> Floats:
        """The engine's rows of values. Checks the outcome's shape, and keeps its side data."""
        if (outcome := self.widened(outcome)) is None:
            return np.full((len(ids), sum(self.shape or ())), np.nan)
        engine = self.expect(outcome)
        if outcome.data is not None:
            self.keep_side_data(zip(map(int, ids), outcome.data, strict=True))
        return np.hstack(outcome[:3]) if engine.judge.n_con else outcome.objectives

    def accept(
        self, X: Floats, tickets: Tickets, outcome: Outcome | None, counted: bool = True
    ) -> None:
        values = self.values(outcome, tickets["id"])
        if self.engine is None:
            self.early_failures += len(X) * counted
            self.journal.note_early(X, tickets["id"])
        else:
            if isinstance(rebuilt_at := self.notes.get("rebuilt_at"), int):
                is_old = tickets["id"] < rebuilt_at
                tickets = np.where(is_old, plain_tickets(tickets["id"]), tickets)
            self.engine.accept(X, tickets, np.ascontiguousarray(values), counted)

    def adopt(self, X: Floats, outcome: Outcome | None, counted: bool = False) -> None:
        """Takes in designs that were evaluated elsewhere; with no outcome, they failed."""
        if (outcome := self.widened(outcome)) is not None:
            self.expect(outcome)
            self._compare_repeats(X, outcome.objectives)
        self.accept(*self.numbered(X), outcome, counted)

    def numbered(self, X: Floats, ids: NDArray[np.int64] | None = None) -> Proposals:
        """Gives new ids, or these earlier ones, to valid rows that the engine did not propose."""
        if ids is None:
            ids = self.issuer.next_id + np.arange(len(X))
            self.issuer.next_id += len(X)
        padded, tickets = self.padded(X), plain_tickets(ids)
        self.issuer.remember(padded)
        if self.issued is not None:
            self.issued.note(X, tickets["id"])
        return padded, tickets

    def _compare_repeats(self, X: Floats, F: Floats) -> None:
        if self.settings.noisy or self._adopted is None or len(self._adopted) > MOST_COMPARED:
            return
        for x, f in zip(X, F.tolist(), strict=True):
            first = self._adopted.setdefault(hash(x.tobytes()), f) if math.isfinite(sum(f)) else f
            if first is not f and not np.allclose(first, f, rtol=1e-5, atol=0):
                self._adopted = None  # once is enough
                checks.warn(
                    f"one design has the objectives {first} and also {f}, and the front goes by "
                    "its best; if measurements vary, set noisy=True, or noisy = true in a file"
                )
                break

    def keep_side_data(self, items: Iterable[tuple[int, object]]) -> None:
        assert self.engine is not None
        room = 4 * self.pop_size + 2 * len(self.engine.archive.members)
        if len(self.side_data) > room + 2 * samples.CAPACITY * self.settings.noisy:
            self.prune_side_data()
        self.side_data.update(items)

    def prune_side_data(self) -> None:
        """Only the designs that the engine still holds keep all of theirs."""
        if not self.side_data or self.engine is None:
            return
        archive, children = self.engine.archive, self.engine.replacement.children
        held = [self.engine.subproblems.rows.ids, archive.rows.ids[archive.members]]
        if (resampling := resampling_among(self.engine.proposers)) is not None:
            held.append(resampling.samples.means.ids)
        ids = np.concatenate(held if children is None else [*held, children.ids]).tolist()
        kept = {key: self.side_data[key] for key in ids if key in self.side_data}
        self.journal.keep_data(self.side_data, kept.keys())
        self.side_data = kept
