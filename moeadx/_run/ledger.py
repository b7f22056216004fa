"""Evaluations that have been paid for. Each reaches the log once, and the search once."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._common.random import read_rng
from moeadx._core import Floats
from moeadx._model.domain import Rules
from moeadx._model.failure import Failure
from moeadx._model.outcome import Outcome
from moeadx._model.readings import Reading
from moeadx._model.settings import Settings
from moeadx._search.outside import teach
from moeadx._search.search import Proposals, Search
from moeadx._search.start import new_search

from . import failures
from .paid import Paid, deliver, each_row, entry_of, outcome_of, rows_of

if TYPE_CHECKING:
    from pathlib import Path

    from moeadx._record.table import Entry, Table

    from .logbook import Logbook

AT_ONCE = 1000  # of the log's rows go to the search, which then drops the side data that it can


class Ledger:
    """The log is the truth. A checkpoint notes how much of it it has seen, and holds what waits.

    On resuming, the rest is *unclaimed*. A search that repeats itself proposes those designs
    again, and so goes on as if unbroken. Once it proposes another, it adopts those that are left.
    """

    def __init__(
        self,
        path: Path | None,
        settings: Settings,
        has_checkpoint: bool = False,
        retries: bool = False,
    ) -> None:
        self._settings = settings
        self.book: Logbook | None = None
        if path is not None:
            from .logbook import Logbook

            self.book = Logbook(path, settings, has_checkpoint, retries)
        self._unclaimed: dict[bytes, deque[Paid]] = {}
        self._adopted: set[bytes] = set()
        self._is_all_logged = path is not None  # of what the search knows

    @property
    def has_log(self) -> bool:
        return self.book is not None

    @property
    def has_unclaimed(self) -> bool:
        return bool(self._unclaimed)

    def _keys(self, numbers: Floats) -> list[bytes]:
        rows = np.ascontiguousarray(numbers + 0.0)
        return list(rows.view(f"V{8 * rows.shape[1]}").ravel().tolist())

    def _key(self, x: Floats) -> bytes:
        variables = self._settings.variables
        return self._keys(variables.public(x[None, : variables.count]))[0]

    # Starting and resuming

    def start(
        self,
        settings: Settings,
        rules: Rules,
        rng: object,
        warm: tuple[object, object, object],
        earlier: Iterable[Paid] = (),
        first_id: int = 0,
    ) -> Search:
        """A new search from `warm` (x0, f0, g0), the log's rows and `earlier` evaluations."""
        earlier, (x0, f0, g0), book = list(earlier), warm, self.book
        n_known = len(earlier) + (book.known.size if book else 0)
        if n_rows := n_known + (book.aside.size + book.to_retry.size if book else 0):
            # Or the same seed would draw the same designs again.
            rng = np.random.default_rng([n_rows, *read_rng(rng).integers(2**63, size=4)])
            if f0 is None and (x0 is not None or (book and book.to_retry.size)):
                x0 = self._still_to_try(x0, earlier)
        self._is_all_logged &= f0 is None
        search = new_search(settings, rules, rng, x0, f0, g0, n_known, first_id)
        if book is not None:
            self._teach(search, book.aside)
            self._adopt_table(search, self._usable(book.known, search))
        self._adopt(search, earlier)
        return search

    def _still_to_try(self, x0: object, earlier: list[Paid]) -> Floats:
        variables, book = self._settings.variables, self.book
        X = np.empty((0, variables.count)) if x0 is None else variables.designs("x0", x0)
        if book and book.to_retry.size:
            from moeadx._kriging.observations import distinct

            X = np.vstack([book.to_retry.X, X])
            X = X[distinct(X)[0]]
        done = {self._key(paid.x) for paid in earlier}
        is_done = [self._key(x) in done or bool(book and book.has_design(x)) for x in X]
        return variables.public(X[~np.array(is_done, bool)])

    def resume(
        self, search: Search, pending: Proposals, rules: Rules, checkpoint: Path
    ) -> tuple[Search, Proposals]:
        """The checkpoint's search; or a new one from the log, if that says otherwise."""
        from moeadx._checkpoint import progress

        seen, waiting = progress.read(search)
        unclaimed, book = [Paid(*pair) for pair in waiting], self.book
        self._is_all_logged &= seen.is_all
        if book is not None and book.goes_on_from(seen, search):
            self._is_all_logged &= book.known.size >= seen.n_rows
            self._teach(search, book.aside)
            unclaimed += rows_of(self._usable(book.since(seen), search), search)
        elif book is not None:
            book.overrule(seen, checkpoint)
            return self._start_again(book, search, pending, rules)
        for paid in unclaimed:
            self._unclaimed.setdefault(self._key(paid.x), deque()).append(paid)
        return search, pending

    def _start_again(
        self, book: Logbook, old: Search, pending: Proposals, rules: Rules
    ) -> tuple[Search, Proposals]:
        """Designs that were still to be evaluated stay so, under their ids."""
        variables = old.settings.variables
        unlogged = [] if self._is_all_logged else book.lacking(old)
        seeds = variables.public(old.issuer.unused_seeds)
        warm = seeds if len(seeds) else None, None, None
        search = self.start(old.settings, rules, old.rng, warm, unlogged, old.issuer.next_id)
        if search.engine is not None and not self._is_all_logged:
            search.engine.nfev = max(search.nfev - len(unlogged), old.nfev)
        if "rate" in old.notes:
            search.notes["rate"] = old.notes["rate"]
        X, ids = old.unpadded(pending[0]), pending[1]["id"]
        is_open = np.array([not book.has_design(x) for x in X], bool)
        return search, search.numbered(X[is_open], ids[is_open])

    def _usable(self, table: Table, search: Search) -> Table:
        """Those that are not allowed only teach the models."""
        if not search.domain.may_refuse:
            return table
        is_refused = np.array([*map(search.domain.excess, table.X)], bool)
        if is_refused.any():
            checks.warn(
                f"the front leaves out {is_refused.sum():,} of the log's rows, which are not "
                "allowed; the models still learn from them"
            )
        self._teach(search, table.take(is_refused))
        return table.take(~is_refused)

    def _teach(self, search: Search, table: Table) -> None:
        for failed in (False, True) if search.issued is not None else ():
            if (rows := table.take(table.failed == failed)).size:
                teach(search, rows.X, outcome_of(rows, search), failed)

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
        if not self._settings.noisy:
            self._adopted.update(self._key(paid.x) for paid in designs)

    def _adopt_table(self, search: Search, table: Table) -> None:
        for start in range(0, table.size, AT_ONCE):
            rows = table.take(slice(start, start + AT_ONCE))
            search.adopt(rows.X, outcome_of(rows, search), counted=True)
        for reason in table.errors[table.failed]:
            failures.count(search, reason)
        if not self._settings.noisy:
            self._adopted.update(self._keys(table.numbers))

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
        seen = self.book.seen if self.book else progress.read_seen(search)
        is_all = self._is_all_logged and self.book is not None and not self.book.is_behind
        progress.write(search, seen._replace(is_all=is_all), [*waiting, *self._left()])

    # Writing

    def write(self, X: Floats, outcome: Outcome | Failure) -> None:
        if self.book is not None:
            rows = each_row(X[:, : self._settings.variables.count], outcome)
            self.book.write([entry_of(paid, self._settings.outputs) for paid in rows])

    def news(
        self, readings: list[Reading], outcome: Outcome, is_partial: NDArray[np.bool_]
    ) -> dict[int, Entry | None]:
        """By position, those that the log lacked at the start: a script may add them each time."""
        if self.book is None:
            return dict.fromkeys(range(len(readings)))
        found: dict[int, Entry | None] = {}
        for i, (x, fits, numbers) in enumerate(readings):
            entry = entry_of(Paid(x, outcome.row(i)), self._settings.outputs)
            entry = entry._replace(numbers=numbers, is_outside=not fits)
            if is_partial[i]:
                outputs = entry.outputs.items()
                gaps = {
                    k: None for k, value in outputs if isinstance(value, float) and value != value
                }
                entry = entry._replace(outputs=entry.outputs | gaps, error="")
            if not self.book.had(entry):
                found[i] = entry
        return found

    def close(self) -> None:
        if self.book is not None:
            self.book.close()
