# The models as a function for an engine to minimise.

cdef double INFEASIBLE = 1e4
INFEASIBLE_SCORE = INFEASIBLE


cdef class Landscape(Objective):
    """Gives `n_out` scores, and keeps the first `capacity` designs that it sees with theirs."""

    cdef Acquisition acquisition
    cdef object table
    cdef double* record
    cdef Py_ssize_t count, capacity

    def __init__(self, Acquisition acquisition not None, int n_out, capacity):
        if n_out < acquisition.n_obj:
            raise ValueError(f"expected at least {acquisition.n_obj} scores, got {n_out}")
        self.acquisition, self.n_var, self.n_out = acquisition, acquisition.embedding.n_var, n_out
        self.table, self.capacity = np.empty((capacity, self.n_var + n_out)), capacity
        self.record, self.clock_stride = floats(self.table), 1 << 30

    cdef void score(self, double* out) noexcept nogil:
        out[0] = 0.0

    cdef int evaluate(self, double* x, int64_t id, double* copy, double* out) except -1 nogil:
        cdef double* row = self.record + self.count * (self.n_var + self.n_out)
        self.acquisition.take(x)
        self.score(out)
        if self.count < self.capacity:
            memcpy(row, x, self.n_var * sizeof(double))
            memcpy(row + self.n_var, out, self.n_out * sizeof(double))
            self.count += 1
        return 0

    def unrecorded(self, rows):
        """The scores of rows that may not be valid designs."""
        cdef Py_ssize_t count = self.count
        scores, self.count = self.evaluate_rows(rows), count
        return scores

    def seen(self):
        """The rows, and their scores."""
        return self.table[:self.count, :self.n_var], self.table[:self.count, self.n_var:]


@cython.final
cdef class Outlook(Landscape):
    """The objectives, better by `optimism` deviations. Each constraint keeps `caution` deviations
    as a margin. Past one, or past `ceilings`, every score is INFEASIBLE_SCORE plus the violation.
    """

    cdef double optimism, caution
    cdef double[MX_MAX_OBJECTIVES] ceilings

    def __init__(self, Acquisition acquisition, int n_out, capacity, ceilings, optimism, caution):
        Landscape.__init__(self, acquisition, n_out, capacity)
        self.optimism, self.caution = optimism, caution
        for k in range(acquisition.n_obj):
            self.ceilings[k] = ceilings[k]

    cdef void score(self, double* out) noexcept nogil:
        cdef double margin, violation = 0.0
        cdef void* output
        cdef const double* row = self.acquisition.row
        cdef const double* point = self.acquisition.point
        cdef int k, n_obj = self.acquisition.n_obj
        for k in range(n_obj, self.acquisition.n_outputs):
            output = self.acquisition.output_at[k]
            (<Output>output).visit(row, point, False)
            margin = mx_min(
                self.caution * (<Output>output).usual_deviation,
                0.25 * ((<Output>output).ceiling - (<Output>output).floor),
            )
            violation += mx_clip((<Output>output).excess() + margin, 0.0, 1e100)
        if violation > 0.0:
            violation += FURTHEST  # behind any design that only misses a ceiling
        for k in range(n_obj if violation == 0.0 else 0):
            output = self.acquisition.output_at[k]
            (<Output>output).visit(row, point, self.optimism != 0.0)
            margin = self.optimism * (<Output>output).deviation(True) if self.optimism else 0.0
            out[k] = (<Output>output).unwarped((<Output>output).mean - margin)
            violation += mx_max(out[k] - self.ceilings[k], 0.0)
        for k in range(self.n_out):
            out[k] = INFEASIBLE + violation if violation > 0.0 else out[k if k < n_obj else 0]


@cython.final
cdef class Worth(Landscape):
    """Each score is minus the acquisition's."""

    cdef void score(self, double* out) noexcept nogil:
        cdef double score = WORTHLESS if self.acquisition.is_crowded() else self.acquisition.score()
        cdef int k
        for k in range(self.n_out):
            out[k] = -score
