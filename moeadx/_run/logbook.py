"""A run's side of its log: what it had at the start, what is written, and what a checkpoint saw."""

from __future__ import annotations

import shutil
import zlib
from pathlib import Path

import numpy as np

from moeadx._checkpoint.progress import Seen
from moeadx._common import checks
from moeadx._common.files import unused_name
from moeadx._common.text import TooLarge
from moeadx._core import Floats
from moeadx._model.outcome import Outcome
from moeadx._model.settings import Settings
from moeadx._record.identity import are_rounded
from moeadx._record.log import Log
from moeadx._record.reading import empty
from moeadx._record.table import Entry, Table, digest
from moeadx._search.estimates import held_rows
from moeadx._search.search import Search

from .paid import Paid, each_row


class Logbook:
    """`known` has the evaluated rows of the start, and `aside` those that only teach the models.

    If the run `retries`, the failed rows are in `to_retry` instead.
    """

    def __init__(self, path: Path, settings: Settings, has_checkpoint: bool, retries: bool) -> None:
        self.log, self._settings, self._is_read = Log(path, settings), settings, True
        try:
            contents = self.log.read()
        except TooLarge as error:
            if not has_checkpoint:
                raise
            checks.warn(f"{error}, so the run goes on from its checkpoint alone")
            contents, self._is_read = empty(self.log.layout), False
        again = contents.known.failed & retries
        self.known = contents.known.take(~again) if again.any() else contents.known
        self.to_retry = contents.known.take(again)
        self._retried = self.log.index(self.to_retry)
        aside = contents.unmeasured.joined(contents.outside)
        self.aside = aside.take(aside.has_values)
        self._designs = self.log.index(self.known)
        self._measurements = self.log.index(self.known.joined(self.aside))
        self._absorbed: set[int] = set()
        self.seen = Seen(self.known.size, self.known.digest())
        self._unwritten: list[Entry] = []

    def has_design(self, x: Floats) -> bool:
        return len(self._designs.of_design(self._settings.variables.public(x[None])[0])) > 0

    def had(self, entry: Entry) -> bool:
        """Whether the start had this measurement. Under noise, each row stands for only one."""
        row = self.log.table_of([entry])
        same = {*self._measurements.of_measurement(row.numbers[0], row.values[0]).tolist()}
        same -= self._absorbed
        if same and self._settings.noisy:
            self._absorbed.add(min(same))
        return bool(same)

    # Beside a checkpoint

    def goes_on_from(self, seen: Seen, search: Search) -> bool:
        """Whether the log starts with just the rows that the checkpoint has seen."""
        if self.to_retry.size:
            return False
        if not self._is_read or seen.n_rows == 0:
            return True
        if not self.log.path.exists():
            checks.warn(f"the log {self.log.path} is gone, so a new one starts from its checkpoint")
            return True
        start = self.known.take(slice(seen.n_rows))
        if seen.digest is None:
            return _released_digest(start) == seen.released_digest and not self.lacking(
                search, True
            )
        return start.size == seen.n_rows and start.digest() == seen.digest

    def since(self, seen: Seen) -> Table:
        return self.known.take(slice(seen.n_rows, None))

    def overrule(self, seen: Seen, checkpoint: Path) -> None:
        """Says that the log wins. If it has lost rows, the checkpoint may be their only copy."""
        if self.to_retry.size and self.known.size + self.to_retry.size >= seen.n_rows:
            return
        message = (
            f"the log {self.log.path} was changed after the checkpoint {checkpoint} was saved, so "
            "the search starts again from the log's rows"
        )
        if self.known.size + self.aside.size < seen.n_rows:
            shutil.copy2(checkpoint, kept := unused_name(checkpoint, "old"))
            message += (
                f". It has {self.known.size:,} of {seen.n_rows:,}; the checkpoint is kept as {kept}"
            )
        checks.warn(message)

    def lacking(self, search: Search, strictly: bool = False) -> list[Paid]:
        """What the search holds, and the log has neither by its design nor by its objectives.

        `strictly`, a design that the log has must have its objectives too.
        """
        if search.engine is None or search.shape is None:
            return []
        (X, F, G, _), (n_obj, n_ineq, _) = held_rows(search), search.shape
        F, logged = F[:, :n_obj] * search.settings.signs(n_obj), self.known.values[:, :n_obj]
        found = []
        for paid in each_row(X, Outcome(F, G[:, :n_ineq], G[:, n_ineq:], None)):
            assert isinstance(paid.outcome, Outcome)
            f, has_design = paid.outcome.objectives[0], self.has_design(paid.x)
            has_values = logged.shape[1] == n_obj and are_rounded(logged, f).any()
            if np.isfinite(f).all() and has_design == strictly and not has_values:
                found.append(paid)
        return found

    # Writing

    @property
    def is_behind(self) -> bool:
        return bool(self._unwritten) or not self._is_read

    def write(self, entries: list[Entry]) -> None:
        """A log that cannot be written does not end the run: its rows wait for the next try."""
        was_behind = bool(self._unwritten)
        if self.to_retry.size and entries:
            found = map(self._retried.of_design, self.log.table_of(entries).numbers)
            entries = [
                e._replace(is_retry=len(at) > 0) for e, at in zip(entries, found, strict=True)
            ]
        self._unwritten += entries
        if (error := self._flush()) and not was_behind:
            checks.warn(f"the log cannot be written just now, and will be tried again: {error}")

    def _flush(self) -> Exception | None:
        entries, self._unwritten = self._unwritten, []
        try:
            self.log.append(entries)
        except (OSError, ValueError) as error:
            self._unwritten = entries
            return error
        whole = [entry for entry in entries if self._is_known(entry)]
        if whole:
            rows = self.log.table_of(whole)
            checksum = digest(rows.numbers, rows.values, rows.failed, self.seen.digest or 0)
            self.seen = Seen(self.seen.n_rows + rows.size, checksum)
        return None

    def _is_known(self, entry: Entry) -> bool:
        """Whether it will read back as an evaluated design."""
        names = self.log.layout.measured_among(entry.outputs)
        return not entry.is_outside and all(entry.outputs.get(k, 0) is not None for k in names)

    def close(self) -> None:
        if (error := self._flush()) and self._unwritten:
            checks.warn(f"the log lacks the last {len(self._unwritten):,} evaluations: {error}")


def _released_digest(table: Table) -> int:
    """Release 0.2.0 took it of the designs alone, with 13 digits."""
    rows = (table.numbers + 0.0).tolist()
    cells = (",".join(f"{n:.0f}" if n.is_integer() else f"{n:.13g}" for n in row) for row in rows)
    return zlib.crc32("".join(cells).encode())
