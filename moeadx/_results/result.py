"""What a search returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats

from . import front

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Design:
    """One design: `x` (n_var,), `f` (n_obj,), `g` (n_con,) and its side data."""

    x: Floats
    f: Floats
    g: Floats
    data: Any


@dataclass(frozen=True, eq=False, repr=False)
class Designs:
    """Designs, one a row: `X` (k, n_var), `F` (k, n_obj), `G` (k, n_con) and their side data."""

    X: Floats
    F: Floats
    G: Floats
    data: list[Any] | None

    def __len__(self) -> int:
        return len(self.X)

    def __repr__(self) -> str:
        return f"<{len(self)} designs>"

    def _take(self, rows: NDArray[Any]) -> Designs:
        data = None if self.data is None else [self.data[row] for row in rows]
        return Designs(self.X[rows], self.F[rows], self.G[rows], data)

    def _columns(self) -> dict[str, Floats]:
        arrays = {"x": self.X, "f": self.F, "g": self.G}
        return {
            f"{letter}{j + 1}": column
            for letter, array in arrays.items()
            for j, column in enumerate(array.T)
        }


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


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The front in `X`, `F`, `G` and `data`, and how the run went.

    The front's designs are distinct, non-dominated and feasible, at most `pop_size` of them,
    sorted by the first objective. With nothing feasible, `success` is false and they are the
    least violating designs.
    """

    population: Designs
    history: History
    nfev: int
    n_failed: int
    success: bool
    message: str
    _candidates: Designs
    _signs: Floats
    _pop_size: int
    _archive_limit: int
    _problem: Any = None

    def _sorted(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows[np.lexsort(self._candidates.F[rows].T[::-1])]

    # Worked out on first use, so that a callback that ignores the front does not pay for it.
    @cached_property
    def _archived(self) -> NDArray[Any]:
        F = self._candidates.F * self._signs
        return self._sorted(front.nondominated(F, self._archive_limit))

    @cached_property
    def archive(self) -> Designs:
        """The non-dominated designs that the run kept; the front is chosen from them."""
        return self._candidates._take(self._archived)

    @cached_property
    def _chosen(self) -> Designs:
        F = self._candidates.F[self._archived] * self._signs
        return self._candidates._take(self._archived[np.sort(front.choose(F, self._pop_size))])

    @property
    def X(self) -> Floats:
        """The front's designs, of shape (k, n_var)."""
        return self._chosen.X

    @property
    def F(self) -> Floats:
        """Their objectives, of shape (k, n_obj), in the user's signs and units."""
        return self._chosen.F

    @property
    def G(self) -> Floats:
        """Their constraint values, of shape (k, n_con): inequalities, then equalities."""
        return self._chosen.G

    @property
    def data(self) -> list[Any] | None:
        """Their side data, with `side_data=True`."""
        return self._chosen.data

    def pick(self, weights: Any = None) -> Design:
        """One compromise. A larger weight makes an objective matter more; units do not matter."""
        if len(self.F) == 0:
            raise ValueError(f"there is no design to pick: {self.message}")
        n_obj = self.F.shape[1]
        w = np.ones(n_obj) if weights is None else checks.floats("weights", weights)
        if w.shape != (n_obj,) or not (np.isfinite(w).all() and w.min() >= 0 < w.max()):
            raise ValueError(
                f"weights must be {n_obj} finite numbers of at least 0, not all 0; "
                f"got {checks.shown(weights)}"
            )
        scaled = front.normalized(self.F * self._signs)
        row = np.lexsort([scaled.sum(axis=1), (scaled * (w / w.max())).max(axis=1)])[0]
        data = None if self.data is None else self.data[row]
        return Design(self.X[row].copy(), self.F[row].copy(), self.G[row].copy(), data)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the front; `moeadx.plot` has more."""
        from moeadx import plot

        return plot.front(self, ax=ax)

    def to_dataframe(self) -> Any:
        """The front as a pandas DataFrame with the columns x1..., f1..., g1... and data."""
        frame = require("pandas", "pandas", "to_dataframe").DataFrame(self._chosen._columns())
        return frame if self.data is None else frame.assign(data=self.data)

    def __repr__(self) -> str:
        failed = f" ({self.n_failed:,} failed)" if self.n_failed else ""
        lines = [f"Result: {len(self.F)} designs from {self.nfev:,} evaluations{failed}"]
        lines.append(f"  success: {self.success}; {self.message}")
        for k, column in enumerate(self.F.T[:6] if len(self.F) else []):
            lines.append(f"  f{k + 1}: {column.min():.6g} to {column.max():.6g}")
        return "\n".join(lines + ["  ..."] * (self.F.shape[1] > 6))
