"""Which runs of a study are done, and keeping its files in step with that."""

from collections.abc import Mapping
from pathlib import Path

from moeadx._checkpoint.migrations.from_1 import as_released
from moeadx._common import checks
from moeadx._common.files import try_writing, unused_name
from moeadx.algorithms._options import Algorithm

from . import _file, _fronts
from ._cases import Case, Found, Key
from ._file import Run


class Ledger:
    def __init__(
        self, path: Path | None, solvers: Mapping[str, Algorithm], cases: Mapping[str, Case]
    ) -> None:
        self._path, self._cases = path, cases
        self._runs: dict[Key, Run] = {}
        self._fronts: dict[Key, Found] = {}
        self._rescored: set[str] = set()  # the problems whose best front may have changed
        self._has_warned = False
        if path is None:
            return
        if path.exists():
            self._runs = {run[:3]: run for run in _file.read(path, [*solvers, *cases])}
            self._fronts = _fronts.read(_fronts.beside(path))
        known = [*self._runs.values(), *(found.run for found in self._fronts.values())]
        for solver, label, setup in {(*run[:2], run.setup) for run in known}:
            if solver not in solvers or label not in cases:
                continue
            if setup == cases[label].setup(solvers[solver]):
                continue
            if setup != cases[label].setup(as_released(solvers[solver])):
                raise ValueError(
                    f"the study file {path} holds runs of {solver} on {label} with other settings; "
                    "use those settings, another label or another path"
                )
            checks.warn(
                f"the study file {path} holds runs of {solver} as release 0.1.0 had it. They are "
                "kept, and new runs use today's preset; use another path to repeat them all"
            )

    def begin(self, keys: list[Key]) -> list[Key]:
        """The runs that are still to do."""
        unscored = [key for key in [*keys, *self._fronts] if key not in self._runs]
        own = {label for label, case in self._cases.items() if case.true_front is None}
        self._rescored = own & {label for _, label, _ in unscored}
        if self._path is not None:
            for solver, label, seed in sorted(set(self._runs) - {*self._fronts, *keys}):
                if label in self._rescored:
                    raise ValueError(
                        f"{_fronts.beside(self._path)} lacks the front of {solver} on {label} with "
                        f"seed {seed}, so new runs cannot be scored beside it; restore that file, "
                        "or include that run to have it repeated"
                    )
            # Anew, since a kill may have cut a line short, or a deleted study left its fronts.
            if self._rescored or _fronts.beside(self._path).exists():
                _fronts.write(_fronts.beside(self._path), self._fronts)
            _file.write(self._path, list(self._runs.values()))
        return [
            k for k in keys if k not in (self._fronts if k[1] in self._rescored else self._runs)
        ]

    def add(self, found: Found | Run) -> None:
        if isinstance(found, Run):
            self._runs[found[:3]] = found
            if self._path is not None:
                self._append(self._path, found)
        else:
            self._fronts[found.run[:3]] = found
            if self._path is not None:
                _fronts.append(_fronts.beside(self._path), found)

    def _append(self, path: Path, run: Run) -> None:
        """A file that a spreadsheet holds does not end the study: `finish` writes all runs."""
        try:
            _file.append(path, run)
        except (OSError, ValueError) as error:
            if not self._has_warned:
                checks.warn(
                    f"the study file cannot be written just now, and will be at the end: {error}"
                )
            self._has_warned = True

    def finish(self, keys: list[Key]) -> list[Run]:
        """Scores the runs that waited for the others, and puts the file in the study's order."""
        for label in sorted(self._rescored):
            fronts = [self._fronts[key] for key in sorted(self._fronts) if key[1] == label]
            self._runs |= {run[:3]: run for run in self._cases[label].scored(fronts)}
        wanted = {key: self._runs[key] for key in keys}
        if self._path is not None:
            runs = list((wanted | self._runs).values())
            try:
                try_writing("the study file", self._path)
                _file.write(self._path, runs)
            except (OSError, ValueError) as error:
                _file.write(spare := unused_name(self._path, "spare"), runs)
                checks.warn(f"all runs were written to {spare} instead: {error}")
        return list(wanted.values())
