"""How a run went, from its first population to its end."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """At most 128 evenly spaced records of a run, one a row.

    `nfev` (r,) dates them. `usage` and `successes` (r, len(operators)) count each operator's
    children, and those that replaced an incumbent, since the record before. `best` and `mean`
    (r, n_obj) are each objective's best value so far and its mean over the population, among
    feasible designs; NaN where there were none.
    """

    nfev: NDArray[np.int64]
    operators: tuple[str, ...]
    usage: NDArray[np.int64]
    successes: NDArray[np.int64]
    best: Floats
    mean: Floats

    def __len__(self) -> int:
        return len(self.nfev)

    def __repr__(self) -> str:
        return f"<history of {len(self)} records>"

    def _with_record(self, nfev: int, best: Floats, mean: Floats) -> History:
        """With one more record of the objectives, which counts no children."""
        usage, successes = (np.pad(a, [(0, 1), (0, 0)]) for a in (self.usage, self.successes))
        objectives = np.vstack([self.best, best]), np.vstack([self.mean, mean])
        return History(np.append(self.nfev, nfev), self.operators, usage, successes, *objectives)
