"""Jacobians at a few evaluated designs, the anchors, and their steps towards feasibility."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memcpy

from .native cimport SAMPLED, Ticket, mx_clip, mx_max, mx_min
from .polytope cimport (
    mx_most_active,
    mx_project,
    mx_scratch_reals,
    mx_scratch_wholes,
    mx_sparse,
)
from .proposer cimport ALONE

import numpy as np

# A step aims this share of an inequality's violation beyond its limit, or it would never cross.
cdef double OVERSHOOT = 0.1
# An equality is curved once a prediction misses by this share of the terms that make it up.
cdef double CURVED = 1e-3
# `mx_project` meets a row to a few percent of its tolerance if given this many times that as the
# row's magnitude. Redundant equalities need that room, since their slopes are inexact.
cdef double MAGNITUDE = 1e12


@cython.final
cdef class Jacobians(Steering):
    """As the issuer's steering, it puts every child on the equalities that are linear."""

    def __init__(self, Codec codec, Judge judge, int n_eq, int n_anchors):
        cdef Store store = codec.store
        cdef int i, j, n = codec.n_free, m = judge.n_con
        self.store, self.codec, self.judge = store, codec, judge
        self.n, self.n_obj, self.n_con, self.n_anchors = n, judge.n_obj, m, n_anchors
        self.size = <size_t>(self.n_obj + m) * n
        self.units = store.doubles(None, n)
        for i in range(n):
            j = codec.free[i]
            self.units[i] = mx_min(codec.high[j] - codec.low[j], 1e100)
        self.anchors = Rows(store, "newton.anchors", n_anchors, codec.width, self.n_obj, m)
        self.slopes = store.doubles("newton.slopes", (n_anchors, self.size))
        self.is_ready = store.ints("newton.is_ready", n_anchors, 0, 1)
        self.is_linear = store.ints("newton.is_linear", m, 0, 1, np.arange(m) >= m - n_eq)

        self.by_row, self.by_column = store.doubles(None, m * n), store.doubles(None, m * n)
        self.floors, self.ceilings = store.doubles(None, m), store.doubles(None, m)
        self.magnitudes, self.values = store.doubles(None, m), store.doubles(None, m)
        self.factors = store.doubles(None, (mx_most_active(m),) * 2)
        self.lower, self.upper = store.doubles(None, n), store.doubles(None, n)
        self.step = store.doubles(None, n)
        self.system = mx_system(
            m, n, dense(store, m, n, self.by_row), dense(store, n, m, self.by_column),
            self.floors, self.ceilings, self.magnitudes,
            store.doubles(None, mx_scratch_reals(m, n)),
            store.ints(None, mx_scratch_wholes(m, n), 0, 0),
        )

    cdef void measure_step(self, const double* origin, const double* x) noexcept nogil:
        cdef int i
        for i in range(self.n):
            self.step[i] = (x[self.codec.free[i]] - origin[self.codec.free[i]]) / self.units[i]

    cdef double change(self, const double* slopes, int row) noexcept nogil:
        """What that row predicts for `step`."""
        cdef int i
        cdef double total = 0.0
        for i in range(self.n):
            total += slopes[<size_t>row * self.n + i] * self.step[i]
        return total

    cdef int nearest(self, const double* x) noexcept nogil:
        """The nearest anchor that is ready, or -1."""
        cdef int i, anchor, best = -1
        cdef double squares, least = INFINITY
        for anchor in range(self.n_anchors):
            if self.is_ready[anchor]:
                self.measure_step(self.anchors.at(anchor).x, x)
                squares = 0.0
                for i in range(self.n):
                    squares += self.step[i] * self.step[i]
                if squares < least:
                    best, least = anchor, squares
        return best

    cdef void update(
        self, double* slopes, const Design* before, const Design* after
    ) noexcept nogil:
        """Broyden's update. For a step in one variable it is the finite difference."""
        cdef int i, row
        cdef double error, squares = 0.0
        self.measure_step(before.x, after.x)
        for i in range(self.n):
            squares += self.step[i] * self.step[i]
        for row in range(self.n_obj + self.n_con):
            if row < self.n_obj:
                error = after.f[row] - before.f[row]
            else:
                error = after.g[row - self.n_obj] - before.g[row - self.n_obj]
            error = (error - self.change(slopes, row)) / squares
            for i in range(self.n if isfinite(error) else 0):
                slopes[<size_t>row * self.n + i] += error * self.step[i]

    cdef void check_linearity(self, const Design* design) noexcept nogil:
        cdef int i, k
        cdef double error, terms
        cdef const double* row
        cdef Design first = self.anchors.at(0)
        self.measure_step(first.x, design.x)
        for k in range(self.n_con if self.is_ready[0] else 0):
            if self.is_linear[k]:
                row, terms = self.slopes + <size_t>(self.n_obj + k) * self.n, 0.0
                for i in range(self.n):
                    terms += fabs(row[i] * self.step[i])
                error = fabs(design.g[k] - first.g[k] - self.change(row, 0))
                self.is_linear[k] = error <= CURVED * terms + self.judge.ceilings[k]

    cdef void steer(self, double* x, const Ticket* ticket) noexcept nogil:
        cdef int k, count = 0
        cdef Design first = self.anchors.at(0)
        for k in range(self.n_con):
            count += self.is_linear[k]
        if not (count and self.is_ready[0]) or ticket.operator == SAMPLED or ticket.local == ALONE:
            return
        self.measure_step(first.x, x)
        for k in range(self.n_con):
            self.values[k] = first.g[k] + self.change(self.slopes, self.n_obj + k)
        self.linearize(self.slopes, self.values, self.is_linear, 1.0)
        if not self.project(x, True):
            self.project(x, False)

    cdef bint correct(
        self, const double* slopes, const Design* design, double* x, double* f
    ) noexcept nogil:
        """Fills x with the nearest row that keeps the linearised constraints, and f with its
        predicted objectives. If the bounds hold no such row, it goes a part of the way.
        """
        cdef int k
        memcpy(x, design.x, self.codec.width * sizeof(double))
        self.linearize(slopes, design.g, NULL, 1.0)
        if not (self.project(x, True) or self.project(x, False)):
            self.linearize(slopes, design.g, NULL, 0.25)
            if not self.project(x, False):
                return False
        for k in range(self.n_obj):
            f[k] = design.f[k] + self.change(slopes, k)
        return True

    cdef void linearize(
        self, const double* slopes, const double* g, const int* chosen, double share
    ) noexcept nogil:
        """Sets `system` to the steps that remove that share of the `chosen` violations."""
        cdef int i, k
        cdef double length, wanted
        cdef const double* row
        for k in range(self.n_con):
            row, length = slopes + <size_t>(self.n_obj + k) * self.n, 0.0
            for i in range(self.n):
                length += row[i] * row[i]
            length = sqrt(length)
            self.floors[k], self.ceilings[k], self.magnitudes[k] = -INFINITY, INFINITY, 0.0
            if not (0.0 < length < INFINITY and (chosen == NULL or chosen[k])):
                length = INFINITY
            elif self.judge.floors[k] == -INFINITY:
                wanted = -g[k] if g[k] <= 0.0 else -g[k] * share * (1.0 + OVERSHOOT)
                self.ceilings[k] = wanted / length
            else:
                self.floors[k] = self.ceilings[k] = -g[k] * share / length
                self.magnitudes[k] = MAGNITUDE * self.judge.ceilings[k] / length
            for i in range(self.n):
                wanted = row[i] / length if length < INFINITY else 0.0
                self.by_row[<size_t>k * self.n + i] = wanted
                self.by_column[<size_t>i * self.n_con + k] = wanted

    cdef bint project(self, double* x, bint hold) noexcept nogil:
        """With `hold`, integers stay, and so do variables at a bound: fronts often lie there."""
        cdef int i, j
        cdef const double* low = self.codec.low
        cdef const double* high = self.codec.high
        for i in range(self.n):
            j = self.codec.free[i]
            self.step[i] = self.lower[i] = self.upper[i] = 0.0
            if not hold or (low[j] < x[j] < high[j] and not self.codec.is_integer[j]):
                self.lower[i] = mx_max((low[j] - x[j]) / self.units[i], -1e100)
                self.upper[i] = mx_min((high[j] - x[j]) / self.units[i], 1e100)
        if not mx_project(&self.system, self.lower, self.upper, self.factors, self.step):
            return False
        for i in range(self.n):
            j = self.codec.free[i]
            if self.step[i] == 0.0:
                continue
            if self.lower[i] < self.step[i] < self.upper[i]:
                x[j] = mx_clip(x[j] + self.step[i] * self.units[i], low[j], high[j])
            else:
                x[j] = low[j] if self.step[i] < 0.0 else high[j]
        return True


cdef mx_sparse dense(Store store, int n_lines, int length, const double* values) except *:
    return mx_sparse(
        store.ints(None, n_lines + 1, 0, 0, length * np.arange(n_lines + 1)),
        store.ints(None, (n_lines, length), 0, 0, np.arange(length)),
        values,
    )
