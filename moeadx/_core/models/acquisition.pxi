# What a design is worth: its expected improvement times its chance of being feasible.

cdef double WORTHLESS = -1e30  # as a logarithm
cdef double LEAST_DEVIATION = 1e-12


@cython.final
cdef class Acquisition:
    """The `outputs` are the objectives, then constraints. There is an improvement for each of the
    objectives' draws, or one for their means. A design must lie a gap away from the points that
    are `known`, and from up to `spare` believed ones.

    Unless it goes `exactly`, each output has its usual deviation everywhere.
    """

    cdef Embedding embedding
    cdef tuple outputs, improvements
    cdef list memory
    cdef void** output_at
    cdef void** improvement_at
    cdef bint exactly
    cdef int n_obj, n_outputs, n_draws, n_known, n_taken, capacity
    cdef public double gap, believed_gap
    cdef double* taken
    cdef const double* row  # the design in hand
    cdef double* point  # its coordinates
    cdef double log_chance
    cdef double[MX_MAX_OBJECTIVES] warped_deviations
    cdef double[MX_MAX_OBJECTIVES] means  # in the draw in hand
    cdef double[MX_MAX_OBJECTIVES] deviations

    def __init__(
        self, Embedding embedding not None, outputs, improvements, known, int spare, bint exactly
    ):
        cdef int k, n_dim = embedding.n_dim
        self.embedding, self.exactly = embedding, exactly
        self.outputs, self.improvements = tuple(outputs), tuple(improvements)
        self.n_outputs, self.n_draws = len(self.outputs), len(self.improvements)
        self.n_obj = (<Improvement?>self.improvements[0]).n_obj
        self.memory = [np.zeros(self.n_outputs + self.n_draws, np.uintp)]
        self.output_at = <void**>address(self.memory[0], np.uintp, len(self.memory[0]))
        self.improvement_at = self.output_at + self.n_outputs
        for k in range(self.n_draws):
            if (<Improvement?>self.improvements[k]).n_obj != self.n_obj:
                raise ValueError("the improvements must have the same objectives")
            self.improvement_at[k] = <void*>self.improvements[k]
        for k in range(max(self.n_outputs, self.n_obj)):
            output = <Output?>self.outputs[k]
            if output.formula is None and output.process.n_dim != n_dim:
                raise ValueError("the processes must have the embedding's coordinates")
            if output.formula is not None and output.formula.n_var != embedding.n_var:
                raise ValueError("the formulas must have the embedding's variables")
            self.output_at[k] = <void*>self.outputs[k]
        self.n_known = self.n_taken = len(known)
        self.capacity, self.point = len(known) + max(spare, 0), zeros(self.memory, n_dim)
        self.taken = zeros(self.memory, self.capacity * n_dim)
        memcpy(self.taken, address(known, np.float64, self.n_known * n_dim), known.nbytes)

    cdef inline void take(self, const double* row) noexcept nogil:
        self.row = row
        self.embedding.embed(row, self.point)

    cdef void predict(self) noexcept nogil:
        cdef double deviation
        cdef void* output
        cdef int k
        self.log_chance = 0.0
        for k in range(self.n_outputs):
            output = self.output_at[k]
            (<Output>output).visit(self.row, self.point, self.exactly or self.n_draws > 1)
            deviation = (<Output>output).deviation(self.exactly)
            if k >= self.n_obj:
                self.log_chance += (<Output>output).log_chance(deviation)
            else:
                self.warped_deviations[k] = deviation

    cdef void enter(self, int draw) noexcept nogil:
        """A warped objective counts as normal, with the deviation of its better side."""
        cdef double mean, better
        cdef int k
        for k in range(self.n_obj):
            mean = (<Output>self.output_at[k]).mean_in(draw)
            self.means[k] = (<Output>self.output_at[k]).unwarped(mean)
            better = (<Output>self.output_at[k]).unwarped(mean - self.warped_deviations[k])
            self.deviations[k] = mx_max(self.means[k] - better, LEAST_DEVIATION)

    cdef double score(self) noexcept nogil:
        cdef double one, total = -INFINITY
        cdef int k
        self.predict()
        for k in range(self.n_draws):
            self.enter(k)
            one = (<Improvement>self.improvement_at[k]).log_expected(self.means, self.deviations)
            total = mx_max(one, total) + log1p(exp(-fabs(one - total))) if k else one
        return mx_max(self.log_chance + total, WORTHLESS)

    cdef bint is_crowded(self) noexcept nogil:
        cdef int i, j, n_dim = self.embedding.n_dim
        cdef double squares, gap
        for i in range(self.n_taken):
            gap = self.gap if i < self.n_known else mx_max(self.believed_gap, self.gap)
            squares, gap = 0.0, gap * gap
            for j in range(n_dim):
                squares += (self.point[j] - self.taken[i * n_dim + j]) ** 2
                if squares >= gap:
                    break
            else:
                return True
        return False

    cdef int believe_point(self) except -1:
        cdef int k, n_dim = self.embedding.n_dim
        self.predict()
        for k in range(self.n_draws if self.log_chance > log(0.5) else 0):
            self.enter(k)
            (<Improvement>self.improvement_at[k]).add(self.means)
        for k in range(self.n_outputs if self.exactly else 0):
            if (<Output>self.output_at[k]).formula is None:
                (<Output>self.output_at[k]).process.believe(self.point)
        if self.n_taken < self.capacity:
            memcpy(self.taken + self.n_taken * n_dim, self.point, n_dim * sizeof(double))
            self.n_taken += 1
        return 0

    def believe(self, rows):
        """Takes these designs to have come out as predicted."""
        cdef Py_ssize_t i, n_var = self.embedding.n_var
        cdef const double* x = <double*>address(rows, np.float64, len(rows) * n_var)
        for i in range(len(rows)):
            self.take(x + i * n_var)
            self.believe_point()

    def outcomes(self, rows):
        """The objectives in each draw, of the shape (draws, rows, objectives)."""
        cdef Py_ssize_t i, k, size = len(rows), n_var = self.embedding.n_var
        cdef const double* x = <double*>address(rows, np.float64, size * n_var)
        found = np.empty((self.n_draws, size, self.n_obj))
        cdef double* out = floats(found)
        for i in range(size):
            self.take(x + i * n_var)
            self.predict()
            for k in range(self.n_draws):
                self.enter(k)
                memcpy(out + (k * size + i) * self.n_obj, self.means, self.n_obj * sizeof(double))
        return found

    def scores(self, rows):
        """The logarithm of what each is worth."""
        cdef Py_ssize_t i, n_var = self.embedding.n_var
        cdef const double* x = <double*>address(rows, np.float64, len(rows) * n_var)
        found = np.empty(len(rows))
        cdef double* out = floats(found)
        for i in range(len(rows)):
            self.take(x + i * n_var)
            out[i] = self.score()
        return found

    def choose(self, rows, int count):
        """The positions of up to `count` rows, each the best once those before it are believed."""
        cdef int best, size = len(rows), n_var = self.embedding.n_var
        cdef const double* x = <double*>address(rows, np.float64, size * n_var)
        losses, ages, chosen = np.r_[-self.scores(rows), [INFINITY] * 4], np.zeros(size), []
        cdef double* loss = floats(losses)
        cdef double* scored_at = floats(ages)
        while size and len(chosen) < count:
            best = active_kernels().argmin(loss, size)
            if loss[best] == INFINITY:
                break
            self.take(x + best * n_var)
            if scored_at[best] < len(chosen):  # scores only fall, so the others need no new one
                loss[best], scored_at[best] = -self.score(), len(chosen)
                continue
            loss[best] = INFINITY
            if not self.is_crowded():
                self.believe_point()
                chosen.append(best)
        return np.array(chosen, np.intp)
