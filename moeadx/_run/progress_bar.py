"""One line in the terminal that says how a run is going."""

from __future__ import annotations

import time
from collections.abc import Callable

from tqdm.auto import tqdm

from moeadx._common import checks
from moeadx._results.result import Result
from moeadx._search.search import Search

EVERY, COST_RATIO = 0.1, 50  # seconds between looks at the front, or so many times what one takes
MOST_OBJECTIVES = 4
WITH_BUDGET = "{n:,}/{total:,} |{bar}| {remaining} left{postfix}"
WITHOUT = "{n:,} evaluations in {elapsed}{postfix}"


def _best_of(result: Result) -> list[str]:
    if not result.success:
        return []
    terms = result._terms
    best = (result.F * terms.signs).min(axis=0) * terms.signs
    pairs = list(zip(terms.objectives, best, strict=True))[:MOST_OBJECTIVES]
    values = [f"{checks.in_one_line(name)} {value:.4g}" for name, value in pairs]
    return [f"front {len(result.F):,}"] * (len(best) > 1) + values


class ProgressBar:
    def __init__(self, total: int | None, start: int, look: Callable[[], Result]) -> None:
        form = WITHOUT if total is None else WITH_BUDGET
        self._bar = tqdm(total=total, initial=start, bar_format=form, dynamic_ncols=True)
        self._look, self._due, self._best = look, 0.0, list[str]()

    def show(self, search: Search, is_last: bool = False) -> None:
        start, n_new = time.monotonic(), search.nfev - self._bar.n
        if is_last or (start >= self._due and n_new):
            self._best = _best_of(self._look())
            self._due = start + max(EVERY, COST_RATIO * (time.monotonic() - start))
        n_infeasible = search.engine.n_infeasible if search.engine else 0
        n_feasible = search.nfev - search.n_failed - n_infeasible
        state = [f"{n_feasible:,} feasible", f"{search.n_failed:,} failed", *self._best]
        self._bar.set_postfix_str(", ".join(state), refresh=False)
        self._bar.update(n_new)
        if is_last:
            self._bar.close()
