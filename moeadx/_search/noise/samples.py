"""The mean values of designs that may be evaluated many times."""

import zlib

import numpy as np
from numpy.typing import NDArray

from moeadx._common import front
from moeadx._core import Floats
from moeadx._core.engine import Rows
from moeadx._search.parts import Parts

CAPACITY = 1024
LARGEST_COUNT = 2**40

Indices = NDArray[np.intp]


class Samples:
    """`means` has a row for each design, with the id of its first evaluation."""

    def __init__(self, parts: Parts) -> None:
        store, judge, codec = parts.store, parts.judge, parts.issuer.codec
        self._judge, self._n_var, self._n_ineq = judge, codec.n_var, parts.shape.n_ineq
        self._variables = parts.settings.variables
        self.means = Rows(store, "noise.means", CAPACITY, codec.width, judge.n_obj, judge.n_con)
        self.counts = store.add_whole("noise.counts", CAPACITY, 0, LARGEST_COUNT)  # 0: a free row
        self._hashes = store.add_whole("noise.hashes", CAPACITY, -1, 2**32, -1)
        # Each value's sum of squared deviations, as in Welford's method.
        self._squares = store.add("noise.squares", (CAPACITY, judge.n_obj + judge.n_con))

    def add(self, key: int, x: Floats, f: Floats, g: Floats) -> int:
        """Returns the design's row. There must be a free one."""
        x, means = x + 0.0, self.means
        data = x.tobytes()
        same = (self._hashes == (code := zlib.crc32(data))).nonzero()[0]
        for row in same.tolist():
            if means.X[row, : self._n_var].tobytes() == data:
                self.counts[row] += 1
                self._update(row, [*f.tolist(), *g.tolist()])
                return int(row)
        row = int(self.counts.argmin())
        means.X[row, : self._n_var], means.F[row], means.G[row], means.ids[row] = x, f, g, key
        self.counts[row], self._hashes[row], self._squares[row] = 1, code, 0.0
        return row

    def _update(self, row: int, values: list[float]) -> None:
        F, G, count = self.means.F[row], self.means.G[row], int(self.counts[row])
        means, squares = F.tolist() + G.tolist(), self._squares[row].tolist()
        for k, (old, value) in enumerate(zip(means, values, strict=True)):
            means[k] = old + (value / count - old / count)
            squares[k] += (value - old) * (value - means[k])
        F[:], G[:], self._squares[row] = means[: len(F)], means[len(F) :], squares

    def forget(self, rows: Indices) -> None:
        self.counts[rows], self._hashes[rows] = 0, -1

    def at_least(self, count: int) -> Indices:
        return np.flatnonzero(self.counts >= count)

    def summary(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The designs; and for each value its mean, its count, and its scatter about the mean."""
        means, rows = self.judged(), self.at_least(1)
        values = np.hstack([means.F[rows], means.G[rows]])
        counts = np.ones_like(values) * self.counts[rows, None]
        scatters = np.sqrt(np.abs(np.nan_to_num(self._squares[rows])) / counts)
        return means.X[rows, : self._n_var], values, counts, scatters

    def deviations(self) -> Floats:
        """The standard deviation of each value's noise, pooled over the designs."""
        rows = self.at_least(2)
        freedom = max((self.counts[rows] - 1).sum(), 1)
        variances = np.nan_to_num((self._squares[rows] / freedom).sum(axis=0))
        return np.asarray(np.sqrt(np.abs(variances)))

    def cautious(self, rows: Indices, deviations: Floats) -> tuple[Floats, Floats]:
        """Objectives and violations, with the means made worse by their standard errors."""
        margins = deviations / np.sqrt(self.counts[rows, None])
        n_obj, G = self._judge.n_obj, self.means.G[rows]
        G[:, : self._n_ineq] += margins[:, n_obj : n_obj + self._n_ineq]
        return self.means.F[rows] + margins[:, :n_obj], self._judge.violations(G)

    def judged(self) -> Rows:
        """`means`, with their violations brought up to date."""
        X, low, high = self.means.X[:, : self._n_var], self._variables.low, self._variables.high
        is_sound = ((low <= X) & (high >= X)).all(axis=1) & np.isfinite(self.means.F).all(axis=1)
        self.forget(np.flatnonzero(~is_sound))  # a checkpoint may hold anything
        violations = self._judge.violations(self.means.G)
        self.means.violations[:] = np.where(self.counts > 0, violations, np.inf)
        return self.means

    def best(self, count: int, limit: int | None = None) -> Indices:
        """The front of the designs with at least that count, or with less if more feasible."""
        counts, violations = self.counts, self.judged().violations
        rows = np.flatnonzero((violations == violations.min()) & (counts > 0))
        if len(rows) == 0:
            return rows
        rows = rows[counts[rows] >= min(count, counts[rows].max())]
        return rows[front.nondominated(self.means.F[rows], limit)]
