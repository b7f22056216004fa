"""A run's evaluations as the search hands them over. They become designs only when asked for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats

from .designs import Designs
from .terms import Terms


@dataclass(frozen=True, eq=False)
class Evaluations:
    """A row has the id, the design, and the objectives and constraints in the user's signs."""

    first: Floats
    later: list[tuple[NDArray[np.int64], Designs]]  # those that it holds, if the first are not all
    data: tuple[dict[int, Any], ...] | None  # by id; the first that has one counts
    # For a run with more: at these counts of evaluations, the minimised objectives of a sample of
    # its feasible incumbents.
    trail: tuple[NDArray[np.int64], Floats] | None
    # X, F and G as the search's own models had them, which includes rows outside the bounds.
    taught: tuple[Floats, Floats, Floats] | None

    def designs(self, terms: Terms) -> Designs:
        rows = self.first
        if self.later:
            later = np.vstack([np.column_stack([i, d._rows, d.F, d.G]) for i, d in self.later])
            later = later[np.unique(later[:, 0], return_index=True)[1]]
            rows = np.vstack([rows, later[~np.isin(later[:, 0], rows[:, 0])]])
        ends = np.cumsum([1, terms.variables.count, len(terms.signs)])
        missing = ends[-1] + len(terms.tolerances) - rows.shape[1]  # before there is an engine
        ids, X, F, G = np.split(
            np.pad(rows, [(0, 0), (0, missing)], constant_values=np.nan), ends, 1
        )
        feasible = np.isfinite(np.hstack([F, G])).all(axis=1) & (terms.excess(G) <= 0).all(axis=1)
        kept = None
        if self.data is not None:
            keys = ids.astype(int).ravel().tolist()
            kept = [next((one[key] for one in self.data if key in one), None) for key in keys]
        return Designs(X.copy(), F.copy(), G.copy(), np.asarray(feasible), kept, terms)

    def later_samples(self, terms: Terms) -> tuple[NDArray[np.int64], Floats] | None:
        """Feasible designs from beyond the first: when each came, and its minimised objectives."""
        if self.trail is None:
            return None
        records, samples = self.trail
        parts = [(np.repeat(records, samples.shape[1]), samples.reshape(-1, samples.shape[2]))]
        parts += [(i[d.feasible] + 1, d.F[d.feasible] * terms.signs) for i, d in self.later]
        nfev, F = map(np.concatenate, zip(*parts, strict=True))
        rows = np.flatnonzero(np.isfinite(F).all(axis=1) & (nfev > len(self.first)))
        rows = rows[np.argsort(nfev[rows], kind="stable")]
        return nfev[rows], F[rows]
