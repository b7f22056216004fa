# The scalar subproblems and their incumbents: Tchebycheff, PBI and weighted-sum values.

SCALARIZATIONS = {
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
        self.rows = Rows(store, None, self.size, width, self.n_obj, n_con)
        self.rows.violations[:] = np.inf
        self.directions = store.doubles("subproblems.weights", by_objective)
        self.weights[:] = weights
        self.ideal = store.doubles("subproblems.ideal", self.n_obj, np.inf)
        self.inverse_scale = store.doubles("subproblems.inverse_scale", self.n_obj, 1.0)
        self.tolerance = store.doubles("subproblems.tolerance", self.size)
        self.columns = store.doubles(None, by_objective)
        self.factors = store.doubles(None, by_objective)
        self.offsets = store.doubles(None, self.n_obj)
        self.value = store.doubles(None, self.stride)
        self.bar = store.doubles(None, self.stride)
        self.scores = store.doubles(None, self.stride)
        self.marks.index = store.ints(None, self.stride, 0, 0)
        self.marks.value = store.doubles(None, self.stride)
        self.scalarizer = mx_scalarizer(
            SCALARIZATIONS[scalarization], self.n_obj, self.stride, self.factors, penalty
        )
        self.frame = mx_frame(self.ideal, self.inverse_scale, augmentation)
        self.rebuild()

    @property
    def weights(self):
        """A row for each subproblem. Python may change these four in a review."""
        return self.store.view(self.directions)[:, :self.size].T

    @property
    def ideal_point(self):
        return self.store.view(self.ideal)

    @property
    def inverse_scales(self):
        return self.store.view(self.inverse_scale)

    @property
    def tolerances(self):
        return self.store.view(self.tolerance)

    cdef void rebuild(self) noexcept nogil:
        """Derives everything that is cached from the saved state."""
        cdef int j, k
        cdef size_t at
        cdef double weight, squares
        self.n_outside, self.widest = 0, 0.0
        self.version += 1
        for j in range(self.size):
            self.n_outside += not self.rows.violation[j] <= self.tolerance[j]
            self.widest = mx_max(self.tolerance[j], self.widest)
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
        self.refreshes += 1
        self.kernels.score_own(&self.scalarizer, &self.frame, self.columns, self.size, self.value)
        memcpy(self.bar, self.value, self.size * sizeof(double))
        if self.n_outside:
            for j in range(self.size):
                if not self.rows.violation[j] <= self.tolerance[j]:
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
        if design.violation <= self.widest:
            for k in range(self.n_obj):
                self.ideal[k] = mx_min(design.f[k], self.ideal[k])
            self.refresh()

    cdef double score(self, int j) noexcept nogil:
        """The value of `offsets` on one subproblem."""
        cdef mx_scalarizer single = self.scalarizer
        single.weights += j
        self.kernels.score_all(&single, self.offsets, 1, self.scores)
        return self.scores[0]

    cdef int mark_infeasible(self, const Design* design, Pool pool) noexcept nogil:
        cdef int i, j, found = 0
        if self.n_outside == 0 and design.violation > self.widest:
            return 0
        if pool.size == self.size:
            self.kernels.score_all(&self.scalarizer, self.offsets, self.size, self.scores)
        for i in range(pool.size):
            j = pool.first + i if pool.members == NULL else pool.members[i]
            self.marks.index[found] = j
            self.marks.value[found] = self.scores[j] if pool.size == self.size else self.score(j)
            if design.violation <= self.tolerance[j]:
                found += self.marks.value[found] < self.bar[j]
            else:
                found += design.violation < self.rows.violation[j]
        return found

    cdef double place(self, int j, const Design* design, double value) noexcept nogil:
        """Makes `design` the incumbent of subproblem j, and returns the relative gain."""
        cdef int k
        cdef double gain
        if self.rows.violation[j] <= self.tolerance[j]:
            gain = relative_gain(self.value[j], value)
        else:
            gain = relative_gain(self.rows.violation[j], design.violation)
            self.n_outside -= 1
        self.value[j] = self.bar[j] = value
        if not design.violation <= self.tolerance[j]:
            self.bar[j] = INFINITY
            self.n_outside += 1
        self.rows.put(j, design)
        for k in range(self.n_obj):
            self.columns[<size_t>k * self.stride + j] = design.f[k]
        return mx_max(gain, 0.0)
