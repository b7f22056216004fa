# The nearest point that keeps a few dense linear limits: the one solver of quadratic programs.

# A step aims this share of an inequality's error beyond its limit, or it would never cross.
cdef double OVERSHOOT = 0.1


cdef inline void move_cell(Codec codec, double* x, int j, double step, double unit) noexcept nogil:
    """A step that was cut at a bound ends on it exactly, however it was rounded."""
    if step <= (codec.low[j] - x[j]) / unit:
        x[j] = codec.low[j]
    elif step >= (codec.high[j] - x[j]) / unit:
        x[j] = codec.high[j]
    else:
        x[j] = mx_clip(x[j] + step * unit, codec.low[j], codec.high[j])


cdef mx_sparse dense(Store store, int n_lines, int length, const double* values) except *:
    return mx_sparse(
        store.ints(None, n_lines + 1, 0, 0, length * np.arange(n_lines + 1)),
        store.ints(None, (n_lines, length), 0, 0, np.arange(length)),
        values,
    )


@cython.final
cdef class Projection:
    """`solve` moves `point` to the nearest within `lower`, `upper` and the rows' limits."""

    cdef int m, n
    cdef mx_system system
    cdef double* by_row
    cdef double* by_column
    cdef double* lengths  # of the rows as they were given
    cdef double* floors
    cdef double* ceilings
    cdef double* magnitudes
    cdef double* factors
    cdef double* lower
    cdef double* upper
    cdef double* point

    def __init__(self, Store store, int m, int n):
        self.m, self.n = m, n
        self.by_row, self.by_column = store.doubles(None, m * n), store.doubles(None, m * n)
        self.floors, self.ceilings = store.doubles(None, m), store.doubles(None, m)
        self.lengths, self.magnitudes = store.doubles(None, m), store.doubles(None, m)
        self.factors = store.doubles(None, (mx_most_active(m),) * 2)
        self.lower, self.upper = store.doubles(None, n, -1e100), store.doubles(None, n, 1e100)
        self.point = store.doubles(None, n)
        self.system = mx_system(
            m, n, dense(store, m, n, self.by_row), dense(store, n, m, self.by_column),
            self.floors, self.ceilings, self.magnitudes,
            store.doubles(None, mx_scratch_reals(m, n)),
            store.ints(None, mx_scratch_wholes(m, n), 0, 0),
        )

    cdef void set_row(
        self, int k, const double* row, double floor, double ceiling, double magnitude
    ) noexcept nogil:
        """A row that is zero, or not finite, limits nothing."""
        cdef int i
        cdef double length = 0.0
        for i in range(self.n):
            length += row[i] * row[i]
        self.lengths[k] = length = sqrt(length)
        cdef bint counts = 0.0 < length < INFINITY
        self.floors[k] = floor / length if counts else -INFINITY
        self.ceilings[k] = ceiling / length if counts else INFINITY
        self.magnitudes[k] = magnitude / length if counts else 0.0
        for i in range(self.n):
            self.by_row[<size_t>k * self.n + i] = row[i] / length if counts else 0.0
            self.by_column[<size_t>i * self.m + k] = self.by_row[<size_t>k * self.n + i]

    cdef inline bint solve(self) noexcept nogil:
        return project_onto(&self.system, self.lower, self.upper, self.factors, self.point)

    cdef inline double multiplier(self, int k) noexcept nogil:
        return self.system.reals[k] / self.lengths[k]
