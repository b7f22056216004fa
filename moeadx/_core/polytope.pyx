"""Linear constraints as a rule: each row is moved to a point near it that keeps them."""

cimport cython
from libc.math cimport exp, floor, log
from libc.string cimport memcpy

from .native cimport mx_clip, mx_uniform
from .store cimport Store, address

import numpy as np

cdef enum:
    ATTEMPTS = 3  # at whole numbers, each from another rounding


cdef mx_sparse sparse(Store store, matrix) except *:
    matrix.sort_indices()
    return mx_sparse(
        store.ints(None, len(matrix.indptr), 0, 0, matrix.indptr),
        store.ints(None, matrix.nnz, 0, 0, matrix.indices),
        store.doubles(None, matrix.nnz, matrix.data),
    )


cdef mx_system system(Store store, rows) except *:
    cdef int m = rows.matrix.shape[0], n = rows.matrix.shape[1]
    return mx_system(
        m, n, sparse(store, rows.matrix.tocsr()), sparse(store, rows.matrix.tocsc()),
        store.doubles(None, m, rows.floor), store.doubles(None, m, rows.ceiling),
        store.doubles(None, m, rows.magnitude), store.doubles(None, mx_scratch_reals(m, n)),
        store.ints(None, mx_scratch_wholes(m, n), 0, 0),
    )


@cython.final
cdef class Polytope(Rule):
    """`region` is a `moeadx._model.linear.Region`."""

    def __init__(self, Store store, region):
        Rule.__init__(self, store, region.columns)
        cdef int n = self.size
        self.scaled, self.whole = system(store, region.scaled), system(store, region.whole)
        self.n_whole, self.is_log = self.whole.n_columns, store.ints(None, n, 0, 0, region.is_log)
        self.low = store.doubles(None, n, region.low)
        self.high = store.doubles(None, n, region.high)
        self.scale = store.doubles(None, n, region.scale)
        self.start = store.doubles(None, n, region.start)
        self.scaled_low = store.doubles(None, n, region.low / region.scale)
        self.scaled_high = store.doubles(None, n, region.high / region.scale)
        self.factors = store.doubles(None, (mx_most_active(self.scaled.n_rows),) * 2)
        self.wanted, self.point = store.doubles(None, n), store.doubles(None, n)
        self.parent, self.scaled_point = store.doubles(None, n), store.doubles(None, n)

    cdef void read(self, const double* x, double* point) noexcept nogil:
        cdef int i
        for i in range(self.size):
            point[i] = x[self.columns[i]]
            if self.is_log[i]:
                point[i] = exp(point[i])
                point[i] = floor(point[i] + 0.5) if i < self.n_whole else point[i]
            point[i] = mx_clip(point[i], self.low[i], self.high[i])

    cdef bint project(self, bint hold_whole) noexcept nogil:
        """Scales are powers of two, so a number that does not move keeps its bits."""
        cdef int i
        for i in range(self.size):
            self.scaled_point[i] = self.point[i] / self.scale[i]
        for i in range(self.n_whole):
            self.scaled_low[i] = (self.point if hold_whole else self.low)[i] / self.scale[i]
            self.scaled_high[i] = (self.point if hold_whole else self.high)[i] / self.scale[i]
        if not mx_project(
            &self.scaled, self.scaled_low, self.scaled_high, self.factors, self.scaled_point
        ):
            return False
        for i in range(self.size):
            self.point[i] = mx_clip(self.scaled_point[i] * self.scale[i], self.low[i], self.high[i])
        return True

    cdef bint settle(self, const double* parent) noexcept nogil:
        """From `wanted` to a `point` inside: first the whole numbers, then the others."""
        cdef int i, attempt
        for attempt in range(ATTEMPTS):
            memcpy(self.point, self.wanted, self.size * sizeof(double))
            if self.n_whole == 0:
                return self.project(False)
            if attempt or parent == NULL:  # too far for a short walk
                self.project(False)
                for i in range(self.n_whole):
                    self.point[i] = mx_clip(
                        floor(self.point[i] + mx_uniform(self.rng)), self.low[i], self.high[i]
                    )
            if mx_walk(&self.whole, self.low, self.high, parent, self.rng, self.point):
                if self.n_whole == self.size or self.project(True):
                    return True
        return False

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        cdef size_t n_bytes = self.size * sizeof(double)
        cdef int i
        cdef bint inside = False
        self.read(x, self.wanted)
        if origin != NULL:
            self.read(origin, self.parent)
        if not self.settle(NULL if origin == NULL else self.parent):
            if self.n_whole:  # whole numbers that are known to leave room
                memcpy(self.point, self.wanted, n_bytes)
                memcpy(
                    self.point, self.start if origin == NULL else self.parent,
                    self.n_whole * sizeof(double),
                )
                inside = self.project(True)
            if not inside:
                memcpy(self.point, self.start, n_bytes)
        for i in range(self.size):
            if not self.is_log[i]:
                x[self.columns[i]] = self.point[i] + 0.0
            elif self.point[i] != self.wanted[i] or i < self.n_whole:
                x[self.columns[i]] = log(self.point[i])

    def near(self, point):
        """A point inside that lies near this one, or None if none was found."""
        cdef int i
        memcpy(self.wanted, address(point, np.float64, self.size), self.size * sizeof(double))
        if not self.settle(self.wanted):
            return None
        return np.array([self.point[i] for i in range(self.size)])
