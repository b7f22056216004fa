"""Evaluations that have been paid for. Each reaches the log once, and the search once."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moeadx._common import checks
from moeadx._common.random import read_rng
from moeadx._core import Floats, Tickets
from moeadx._model.constraints import Constraints
from moeadx._model.domain import Rules
from moeadx._model.failure import NOT_FINITE, Failure
from moeadx._model.outcome import Outcome, from_arrays, from_dicts
from moeadx._model.readings import Reading
from moeadx._model.settings import Settings
from moeadx._search.outside import teach
from moeadx._search.search import Search
from moeadx._search.start import new_search

from . import failures

if TYPE_CHECKING:
    from pathlib import Path

    from .log import Entry


class Paid(NamedTuple):
    """One design's row, unpadded, and what it came to."""

    x: Floats
    outcome: Outcome | Failure


def each_row(X: Floats, outcome: Outcome | Failure) -> list[Paid]:
    if isinstance(outcome, Outcome):
        return [Paid(x, outcome.row(i)) for i, x in enumerate(X)]
    known = outcome.outcome
    return [
        Paid(x, Failure(outcome.reason, outcome=known and known.row(i))) for i, x in enumerate(X)
    ]


def values_of(outcome: Outcome | Failure) -> Outcome | None:
    return outcome.outcome if isinstance(outcome, Failure) else outcome


def deliver(search: Search, X: Floats, tickets: Tickets | None, outcome: Outcome | Failure) -> None:
    """Without tickets, the rows are unpadded, and the search did not propose them."""
    if tickets is None:
        search.adopt(X, values_of(outcome), counted=True)
    else:
        search.accept(X, tickets, values_of(outcome))
    if isinstance(outcome, Failure):
        failures.count(search, outcome.reason, len(X))


class Ledger:
    """A checkpoint notes how much of the log it has seen, and holds what waits for its turn.

    On resuming, the rest is *unclaimed*. A search that repeats itself proposes those designs
    again, and so goes on as if unbroken. Once it proposes another, it adopts those that are left.
    """

    def __init__(self, path: Path | None, settings: Settings) -> None:
        self._settings, self._log = settings, None
        self._entries: list[Entry] = []
        self._aside: list[Entry] = []  # rows that only teach the models
        if path is not None:
            from .log import Log

            self._log = Log(path, settings)
            self._entries, unmeasured, outside = self._log.read()
            self._aside = [entry for entry in unmeasured + outside if entry.has_values]
        self._n_rows, self._digest = 0, 0
        self._unclaimed: dict[bytes, deque[Paid]] = {}
        self._adopted: set[bytes] = set()
        self._unwritten: deque[Entry] = deque()

    @property
    def has_log(self) -> bool:
        return self._log is not None

    @property
    def has_unclaimed(self) -> bool:
        return bool(self._unclaimed)

    def _key(self, x: Floats) -> bytes:
        """The same after a trip through a spreadsheet, which keeps 15 digits."""
        variables = self._settings.variables
        numbers = (variables.public(x[None, : variables.count])[0] + 0.0).tolist()
        return ",".join(f"{n:.0f}" if n.is_integer() else f"{n:.13g}" for n in numbers).encode()

    def _note_row(self, x: Floats) -> None:
        self._n_rows, self._digest = self._n_rows + 1, zlib.crc32(self._key(x), self._digest)

    # Starting and resuming

    def start(
        self,
        settings: Settings,
        rules: Rules,
        rng: object,
        warm: tuple[object, object, object],
        earlier: Iterable[Paid] = (),
    ) -> Search:
        """A new search from `warm` (x0, f0, g0), the log's rows and `earlier` evaluations."""
        earlier, (x0, f0, g0) = list(earlier), warm
        rows = [entry.x for entry in self._entries] + [paid.x for paid in earlier]
        if rows or self._aside:  # or the same seed would draw the same designs again
            rng = np.random.default_rng(
                [len(rows) + len(self._aside), *read_rng(rng).integers(2**63, size=4)]
            )
            if x0 is not None and f0 is None:
                variables, known = settings.variables, set(map(self._key, rows))
                X = variables.designs("x0", x0)
                x0 = variables.public(X[[self._key(x) not in known for x in X]])
        search = new_search(settings, rules, rng, x0, f0, g0, len(rows))
        if not earlier:
            for entry in self._entries:
                self._note_row(entry.x)
        self._teach(search, self._aside)
        self._adopt(search, self._usable(self._entries, search) + earlier)
        return search

    def resume(self, search: Search) -> None:
        from moeadx._checkpoint import progress

        seen, waiting = progress.read(search)
        self._n_rows, self._digest = seen if self._log is None else (0, 0)
        is_same = self._log is None or seen[0] == 0
        for entry in self._entries:
            self._note_row(entry.x)
            is_same |= (self._n_rows, self._digest) == seen
        self._unclaimed = {}
        self._teach(search, self._aside)
        unclaimed = [Paid(*pair) for pair in waiting]
        if is_same:
            unclaimed += self._usable(self._entries[seen[0] :], search)
        else:
            self._take_edited_log(search, unclaimed)
        for paid in unclaimed:
            self._unclaimed.setdefault(self._key(paid.x), deque()).append(paid)

    def _take_edited_log(self, search: Search, unclaimed: list[Paid]) -> None:
        """There is no telling which rows are new, so the search sees all that it does not hold."""
        held = [paid.x for paid in unclaimed]
        if (engine := search.engine) is not None:
            held += [*engine.subproblems.rows.X, *engine.archive.rows.X[engine.archive.members]]
        keys = set(map(self._key, held))
        for x, outcome in self._usable(self._entries, search):
            if self._key(x) not in keys:
                search.adopt(x[None], values_of(outcome))
        self._keep_from_repeating(entry.x for entry in self._entries)
        if (engine := search.engine) is not None:
            engine.nfev = max(engine.nfev, len(self._entries) - len(unclaimed))

    def _usable(self, entries: list[Entry], search: Search) -> list[Paid]:
        """Those that are not allowed only teach the models."""
        domain, usable, refused = search.domain, list["Entry"](), list["Entry"]()
        for entry in entries:
            (refused if domain.may_refuse and domain.excess(entry.x) else usable).append(entry)
        if refused:
            checks.warn(
                f"the front leaves out {len(refused):,} of the log's rows, which are not allowed; "
                "the models still learn from them"
            )
        self._teach(search, refused)
        return [self._paid(entry, domain.constraints) for entry in usable]

    def _teach(self, search: Search, entries: list[Entry]) -> None:
        for entry in entries if search.issued is not None else ():
            x, outcome = self._paid(entry, search.domain.constraints)
            teach(search, x[None], values_of(outcome), failed=bool(entry.error))

    def _paid(self, entry: Entry, constraints: Constraints) -> Paid:
        outputs, given = self._settings.outputs, entry.outputs
        if entry.error:
            given = given | dict.fromkeys(self._objectives_in(given), np.nan)
        if outputs.named:
            outcome = from_dicts(outputs, [given], "the log")
        else:
            F = np.array([[given[name] for name in self._objectives_in(given)]], float)
            G = [[given[label] for label in outputs.constraint_labels]]
            data = [given.get("data")] if self._settings.side_data else None
            outcome = from_arrays(outputs, F, "the log", G, data)
        outcome = outcome.joined(constraints, constraints.evaluate(entry.x))
        return Paid(entry.x, Failure(entry.error, outcome=outcome) if entry.error else outcome)

    def _objectives_in(self, given: dict[str, object]) -> Iterable[str]:
        return self._settings.outputs.objectives or [name for name in given if name[0] == "f"]

    def claim(self, x: Floats) -> Outcome | Failure | None:
        key = self._key(x)
        if (same := self._unclaimed.get(key)) is None:
            return None
        if len(same) == 1:
            del self._unclaimed[key]
        return same.popleft().outcome

    def _left(self) -> list[Paid]:
        return [paid for same in self._unclaimed.values() for paid in same]

    def adopt_unclaimed(self, search: Search) -> None:
        left, self._unclaimed = self._left(), {}
        self._adopt(search, left)

    def _adopt(self, search: Search, designs: list[Paid]) -> None:
        for x, outcome in designs:
            deliver(search, x[None], None, outcome)
        self._keep_from_repeating(paid.x for paid in designs)

    def _keep_from_repeating(self, rows: Iterable[Floats]) -> None:
        if not self._settings.noisy:
            self._adopted.update(map(self._key, rows))

    @property
    def has_adopted(self) -> bool:
        return bool(self._adopted)

    def is_repeat(self, x: Floats) -> bool:
        """Of an adopted design. Said once, since some algorithms never leave a design alone."""
        key = self._key(x)
        found = key in self._adopted
        self._adopted.discard(key)
        return found

    def prepare_save(self, search: Search, waiting: Iterable[Paid] = ()) -> None:
        from moeadx._checkpoint import progress

        failures.complete(search)
        progress.write(search, (self._n_rows, self._digest), [*waiting, *self._left()])

    # Writing

    def write(self, X: Floats, outcome: Outcome | Failure) -> None:
        """A log that cannot be written does not end the run: its rows wait for the next try."""
        if self._log is None:
            return
        entries = list(map(self._entry, each_row(X[:, : self._settings.variables.count], outcome)))
        for entry in entries:
            self._note_row(entry.x)
        self._write(entries)

    def _write(self, entries: list[Entry]) -> None:
        is_behind = bool(self._unwritten)
        self._unwritten += entries
        if (error := self._flush()) and not is_behind:
            checks.warn(f"the log cannot be written just now, and will be tried again: {error}")

    def write_new(self, readings: list[Reading], outcome: Outcome, is_partial: list[bool]) -> None:
        """Leaves out what the log had at the start, as when a script adds its designs each time."""
        if self._log is None:
            return
        settled = {self._key(entry.x) for entry in self._entries}
        aside = {self._key(entry.x) for entry in self._aside}
        for i, (x, fits, numbers) in enumerate(readings):
            joins, key = fits and not is_partial[i], self._key(x)
            if (key in settled and fits) or (key in aside and not joins):
                continue
            entry = self._entry(Paid(x, outcome.row(i)))._replace(numbers=numbers)
            if is_partial[i]:
                outputs = {
                    k: None if isinstance(v, float) and v != v else v
                    for k, v in entry.outputs.items()
                }
                entry = entry._replace(outputs=outputs, error="")
            if joins:
                self._note_row(x)
            self._write([entry])

    def _entry(self, paid: Paid) -> Entry:
        from .log import Entry

        reason = paid.outcome.reason if isinstance(paid.outcome, Failure) else ""
        if (values := values_of(paid.outcome)) is None:
            return Entry(paid.x, {}, reason)
        own, f = self._settings.outputs, values.objectives[0]
        g = np.concatenate([values.inequalities[0, : own.n_ineq], values.equalities[0, : own.n_eq]])
        f = f if len(f) else np.full(len(own.objectives), np.nan)
        data = values.data[0] if values.data else None
        outputs = own.sized(len(f), own.n_ineq, own.n_eq).to_dict(f, g, data)
        if data is not None and not own.named:
            outputs["data"] = data
        is_whole = len(f) and np.isfinite(f).all() and np.isfinite(g).all()
        return Entry(paid.x, outputs, reason or ("" if is_whole else NOT_FINITE))

    def _flush(self) -> OSError | None:
        while self._log is not None and self._unwritten:
            x, outputs, reason, numbers = self._unwritten[0]
            try:
                self._log.append(x, outputs or None, reason, numbers)
            except OSError as error:
                return error
            self._unwritten.popleft()
        return None

    def close(self) -> None:
        if error := self._flush():
            checks.warn(f"the log lacks the last {len(self._unwritten):,} evaluations: {error}")
