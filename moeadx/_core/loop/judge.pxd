@cython.final
cdef class Judge:
    cdef Store store
    cdef readonly int n_obj, n_con
    cdef int n_given  # the values that the user gives for a design
    cdef double* given  # where they go: the objectives, then the constraints
    cdef double* values  # the same; but a lone objective stands twice
    cdef double* failed  # a failed design's objectives, all infinite; `values` keeps its own
    cdef double* signs
    cdef double* floors  # a constraint holds between its floor and its ceiling
    cdef double* ceilings
    cdef double* weights

    cdef double violation_of(self, const double* g) noexcept nogil
    # For failed designs, whose constraints may still have values.
    cdef double known_violation(self, const double* g) noexcept nogil
    cdef bint is_barren(self, Rows population, int row) noexcept nogil
    cdef double offer_failed(self, const Design* design, Rows population, int size) noexcept nogil

    cdef inline Design read(self, double* x, int64_t id, int n_obj) noexcept nogil:
        """The design with the `given` values, which become minimised objectives."""
        cdef int k
        cdef double zero = 0.0  # unless a value is infinite or NaN
        cdef Design design = Design(x, self.values, self.values + n_obj, 0.0, id)
        if self.given != self.values:
            self.values[0] = self.given[0]
        for k in range(n_obj):
            design.f[k] *= self.signs[k]
            zero += design.f[k] - design.f[k]
        if self.n_con:
            for k in range(self.n_con):
                zero += design.g[k] - design.g[k]
            design.violation = self.violation_of(design.g)
        if zero != 0.0:
            design.f, design.violation = self.failed, INFINITY
        return design
