# Linear constraints as a rule: each row is moved to a point near it that keeps them.

cdef enum:
    ATTEMPTS = 3  # at whole numbers, each from another rounding
    PUSHES = 20  # of a lattice point that lies beyond the bounds

# In scaled units, in which a variable's range is about one.
cdef double NEAR = 1e-9  # to a limit
cdef double LONGEST = 8.0, SHORTEST = 0.008  # of slides; a long one ends at the next corner


cdef bint project_onto(
    const mx_system* system, const double* low, const double* high, double* factors, double* x
) noexcept nogil:
    return mx_project(system, low, high, factors, x)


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
        self.n_steps = len(region.lattice)
        if self.n_steps:
            axes, lengths = np.linalg.qr(region.lattice.T)
            self.steps = store.doubles(None, region.lattice.shape, region.lattice)
            self.gauges = store.doubles(None, region.lattice.shape, (axes / lengths.diagonal()).T)
            self.target, self.rest = store.doubles(None, n), store.doubles(None, n)

    cdef void read(self, const double* x, double* point) noexcept nogil:
        cdef int i
        for i in range(self.size):
            point[i] = x[self.columns[i]]
            if self.is_log[i]:
                point[i] = exp(point[i])
                point[i] = floor(point[i] + 0.5) if i < self.n_whole else point[i]
            point[i] = mx_clip(point[i], self.low[i], self.high[i])

    cdef void write(self, double* x) noexcept nogil:
        cdef int i
        for i in range(self.size):
            if not self.is_log[i]:
                x[self.columns[i]] = self.point[i] + 0.0
            elif self.point[i] != self.wanted[i] or i < self.n_whole:
                x[self.columns[i]] = log(self.point[i])

    cdef void bound(self, int i, double low, double high) noexcept nogil:
        self.low[i], self.high[i] = low, high
        self.scaled_low[i], self.scaled_high[i] = low / self.scale[i], high / self.scale[i]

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

    cdef bint round_to_lattice(self) noexcept nogil:
        """Babai's nearest plane: from `start`, whole steps that keep the equalities."""
        cdef int i, k, _, n = self.n_whole
        cdef double count, beyond
        cdef bint inside
        memcpy(self.target, self.point, n * sizeof(double))
        for _ in range(PUSHES):
            for i in range(n):
                self.point[i], self.rest[i] = self.start[i], self.target[i] - self.start[i]
            for k in range(self.n_steps - 1, -1, -1):
                count = 0.1 + 0.8 * mx_uniform(self.rng)  # or small changes would round back
                for i in range(n):
                    count += self.gauges[k * n + i] * self.rest[i]
                for i in range(n):
                    self.point[i] += floor(count) * self.steps[k * n + i]
                    self.rest[i] -= floor(count) * self.steps[k * n + i]
            inside = True
            for i in range(n):
                beyond = self.point[i] - mx_clip(self.point[i], self.low[i], self.high[i])
                self.target[i] -= beyond
                inside &= beyond == 0.0
            if inside:
                return True
        return False

    cdef bint settle(self, const double* parent) noexcept nogil:
        """From `wanted` to a `point` inside: first the whole numbers, then the others."""
        cdef int i, attempt
        for attempt in range(ATTEMPTS):
            memcpy(self.point, self.wanted, self.size * sizeof(double))
            if self.n_whole == 0:
                return self.project(False)
            if self.n_steps and attempt < ATTEMPTS - 1:
                self.project(False)
                if not self.round_to_lattice():
                    continue
            elif attempt or parent == NULL:  # too far for a short walk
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
        self.write(x)

    def near(self, point):
        """A point inside that lies near this one, or None if none was found."""
        cdef int i
        memcpy(self.wanted, address(point, np.float64, self.size), self.size * sizeof(double))
        if not self.settle(self.wanted):
            return None
        return np.array([self.point[i] for i in range(self.size)])


@cython.final
cdef class Slide(Block):
    """A step within the face that a design lies on, or off one of its limits alone.

    Fronts often follow the polytope's edges, and any other step leaves many limits at once.
    """

    cdef Polytope polytope
    cdef mx_system face
    # Scratch. All are in the polytope's scaled units.
    cdef double* floor
    cdef double* ceiling
    cdef double* low
    cdef double* high
    cdef int* touched  # the rows that are at a limit

    def __init__(self, Polytope polytope):
        cdef Store store = polytope.store
        Block.__init__(self, store, store.view(polytope.columns)[polytope.n_whole:], ["slide"])
        self.polytope, self.face = polytope, polytope.scaled
        self.face.floor = self.floor = store.doubles(None, self.face.n_rows)
        self.face.ceiling = self.ceiling = store.doubles(None, self.face.n_rows)
        self.low, self.high = store.doubles(None, polytope.size), store.doubles(None, polytope.size)
        self.touched = store.ints(None, self.face.n_rows, 0, 0)

    cdef int hold(self, const double* point) noexcept nogil:
        """Turns each limit that the point touches into an equality, and counts those of rows."""
        cdef const mx_system* whole = &self.polytope.scaled
        cdef int i, count = 0
        cdef double value, noise
        for i in range(self.polytope.size):
            self.low[i], self.high[i] = self.polytope.scaled_low[i], self.polytope.scaled_high[i]
            if i < self.polytope.n_whole or not self.low[i] + NEAR < point[i] < self.high[i] - NEAR:
                self.low[i] = self.high[i] = point[i]
        for i in range(whole.n_rows):
            self.floor[i], self.ceiling[i] = whole.floor[i], whole.ceiling[i]
            value = mx_row_value(whole, i, point, &noise)
            if self.floor[i] < self.ceiling[i]:
                if not self.floor[i] + NEAR < value < self.ceiling[i] - NEAR:
                    self.floor[i] = self.ceiling[i] = value
                    self.touched[count] = i
                    count += 1
        return count

    cdef void release_row(self, int i, double step, double* point) noexcept nogil:
        cdef const mx_system* whole = &self.polytope.scaled
        cdef int entry
        if fabs(self.floor[i] - whole.ceiling[i]) < fabs(self.floor[i] - whole.floor[i]):
            step = -step
        self.floor[i], self.ceiling[i] = whole.floor[i], whole.ceiling[i]
        for entry in range(whole.rows.start[i], whole.rows.start[i + 1]):
            point[whole.rows.index[entry]] += step * whole.rows.value[entry]

    cdef void release_column(self, int i, double step, double* point) noexcept nogil:
        self.low[i], self.high[i] = self.polytope.scaled_low[i], self.polytope.scaled_high[i]
        if point[i] > self.low[i] + NEAR:
            step *= -1 if point[i] >= self.high[i] - NEAR or mx_below(self.rng, 2) else 1
        point[i] += step

    cdef void mutate(self, double* x) noexcept nogil:
        cdef double* point = self.polytope.point
        cdef const double* scale = self.polytope.scale
        cdef double step = LONGEST * exp(log(SHORTEST / LONGEST) * mx_uniform(self.rng))
        cdef int i, first = self.polytope.n_whole
        self.polytope.read(x, point)
        for i in range(self.polytope.size):
            point[i] /= scale[i]
        i = mx_below(self.rng, self.size + self.hold(point))
        if i < self.size:
            self.release_column(first + i, step, point)
        else:
            self.release_row(self.touched[i - self.size], step, point)
        if mx_project(&self.face, self.low, self.high, self.polytope.factors, point):
            for i in range(first, self.polytope.size):
                point[i] = mx_clip(point[i] * scale[i], self.polytope.low[i], self.polytope.high[i])
                x[self.polytope.columns[i]] = log(point[i]) if self.polytope.is_log[i] else point[i]
