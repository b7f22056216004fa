"""The scalar subproblems and their incumbents: Tchebycheff, PBI and weighted-sum values."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from .native cimport (
    MX_PBI,
    MX_TCHEBYCHEFF,
    MX_WEIGHTED_SUM,
    mx_max,
    mx_min,
    mx_offsets,
    padded,
)

import numpy as np

KINDS = {
    "tchebycheff": MX_TCHEBYCHEFF,
    "tchebycheff-divide": MX_TCHEBYCHEFF,
    "weighted-sum": MX_WEIGHTED_SUM,
    "pbi": MX_PBI,
}


@cython.final
cdef class Subproblems:
    def __init__(
        self, Store store, weights, width, n_con, scalarization, least_weight,
        penalty=0.0, augmentation=0.0,
    ):
        self.store, self.kernels = store, store.kernels
        self.size, self.n_obj = weights.shape
        self.n_con, self.stride = n_con, padded(self.size)
        self.divide, self.least_weight = scalarization == "tchebycheff-divide", least_weight
        by_objective = (self.n_obj, self.stride)
        self.rows = Rows(store, "population", self.size, width, self.n_obj, n_con)
        store.arrays["population.violation"][:] = np.inf
        self.directions = store.doubles("subproblems.weights", by_objective)
        store.arrays["subproblems.weights"][:, :self.size] = weights.T
        self.ideal = store.doubles("subproblems.ideal", self.n_obj, np.inf)
        self.inverse_scale = store.doubles("subproblems.inverse_scale", self.n_obj, 1.0)
        self.margin = store.doubles("subproblems.margin", 1)
        self.tolerance = store.doubles("subproblems.tolerance", 1)
        self.columns = store.doubles(None, by_objective)
        self.factors = store.doubles(None, by_objective)
        self.origin = store.doubles(None, self.n_obj)
        self.offsets = store.doubles(None, self.n_obj)
        self.value = store.doubles(None, self.stride)
        self.bar = store.doubles(None, self.stride)
        self.scores = store.doubles(None, self.stride)
        self.marks.index = store.ints(None, self.stride, 0, 0)
        self.marks.value = store.doubles(None, self.stride)
        self.scalarizer = mx_scalarizer(
            KINDS[scalarization], self.n_obj, self.stride, self.factors, penalty
        )
        self.frame = mx_frame(self.origin, self.inverse_scale, augmentation)
        self.rebuild()

    cdef void rebuild(self) noexcept nogil:
        """Derives everything that is cached from the saved state."""
        cdef int j, k
        cdef size_t at
        cdef double weight, squares
        self.n_outside = 0
        self.version += 1
        for j in range(self.size):
            self.n_outside += not self.rows.violation[j] <= self.tolerance[0]
            squares = 0.0
            for k in range(self.n_obj):
                at = <size_t>k * self.stride + j
                self.columns[at] = self.rows.f[<size_t>j * self.n_obj + k]
                weight = self.directions[at] if self.directions[at] > 0.0 else self.least_weight
                self.factors[at] = 1.0 / weight if self.divide else weight
                squares += weight * weight
            if self.scalarizer.kind == MX_PBI:
                for k in range(self.n_obj):
                    self.factors[<size_t>k * self.stride + j] /= sqrt(squares)
        self.refresh()

    cdef void refresh(self) noexcept nogil:
        """Scores the incumbents again, after the ideal point or the scale has moved."""
        cdef int j
        for j in range(self.n_obj):
            self.origin[j] = self.ideal[j] - self.margin[0] / self.inverse_scale[j]
        self.kernels.score_own(&self.scalarizer, &self.frame, self.columns, self.size, self.value)
        memcpy(self.bar, self.value, self.size * sizeof(double))
        if self.n_outside:
            for j in range(self.size):
                if not self.rows.violation[j] <= self.tolerance[0]:
                    self.bar[j] = INFINITY

    cdef void unit_directions(self, double* out) noexcept nogil:
        """The weight vectors at length one, by objective."""
        cdef size_t j, k
        cdef double squares
        for j in range(<size_t>self.size):
            squares = 0.0
            for k in range(<size_t>self.n_obj):
                squares += self.directions[k * self.stride + j] ** 2
            for k in range(<size_t>self.n_obj):
                out[k * self.stride + j] = self.directions[k * self.stride + j] / sqrt(squares)

    cdef void move_ideal(self, const Design* design) noexcept nogil:
        cdef int k
        if design.violation <= self.tolerance[0]:
            for k in range(self.n_obj):
                self.ideal[k] = mx_min(design.f[k], self.ideal[k])
            self.refresh()

    cdef double score(self, const Design* design, int j) noexcept nogil:
        """One design on one subproblem. Overwrites the offsets of the design last observed."""
        cdef mx_scalarizer single = self.scalarizer
        single.weights += j
        mx_offsets(&self.frame, design.f, self.n_obj, self.offsets)
        self.kernels.score_all(&single, self.offsets, 1, self.scores)
        return self.scores[0]

    cdef int mark_more_violating(self, const Design* design, Pool pool) noexcept nogil:
        cdef int i, j, found = 0
        if self.n_outside == 0:
            return 0
        for i in range(pool.size):
            j = pool.first + i if pool.members == NULL else pool.members[i]
            self.marks.index[found] = j
            found += design.violation < self.rows.violation[j]
        if found:
            self.kernels.score_all(&self.scalarizer, self.offsets, self.size, self.scores)
        for i in range(found):
            self.marks.value[i] = self.scores[self.marks.index[i]]
        return found

    cdef double place(self, int j, const Design* design, double value) noexcept nogil:
        """Makes `design` the incumbent of subproblem j, and returns the relative gain."""
        cdef int k
        cdef double gain
        if self.rows.violation[j] <= self.tolerance[0]:
            gain = relative_gain(self.value[j], value)
        else:
            gain = relative_gain(self.rows.violation[j], design.violation)
            self.n_outside -= 1
        self.value[j] = self.bar[j] = value
        if not design.violation <= self.tolerance[0]:
            self.bar[j] = INFINITY
            self.n_outside += 1
        self.rows.put(j, design)
        for k in range(self.n_obj):
            self.columns[<size_t>k * self.stride + j] = design.f[k]
        return mx_max(gain, 0.0)
