# The most probable hyperparameters, by Newton's method with the average information in place of
# the Hessian. The *loss* is minus twice the log posterior, less a constant.

cdef enum:  # the rows of a prior
    CENTRE, WIDTH, LOWEST, HIGHEST, LONGEST_STEP

cdef enum:
    TRIALS = 3  # of a step, each a quarter as long as the last

cdef double TAIL_SLOPE = 2.0  # in widths: from here on a prior is exponential, not normal


@cython.final
cdef class Likelihood:
    """Of `values` under a process. `scatter` is the sum of the squared differences between single
    measurements and their point's mean, and `freedom` its degrees of freedom.

    `prior` has a column for each hyperparameter. The first `n_free` are fitted.
    """

    cdef Process process
    cdef Cholesky newton
    cdef list memory
    cdef int n_free, n_all
    cdef double scatter, freedom
    cdef const double* values
    cdef const double* prior
    cdef double* slopes
    cdef double* changes  # for each hyperparameter: K's slope in it, times the weights
    cdef double* terms
    cdef double* pairs
    cdef double* step
    cdef double* solved

    def __init__(
        self, Process process not None, values, prior, int n_free, scatter=0.0, freedom=0.0
    ):
        cdef int stride = process.law.stride, n_all = MX_TERMS + process.n_dim
        self.process, self.n_all, self.n_free = process, n_all, min(max(n_free, MX_TERMS), n_all)
        self.newton, self.memory = Cholesky(self.n_free), [values, prior]
        self.values = <double*>address(values, np.float64, process.count)
        self.prior = <double*>address(prior, np.float64, (LONGEST_STEP + 1) * n_all)
        self.scatter, self.freedom = scatter, freedom
        cdef int width = in_blocks(n_all)
        self.changes = zeros(self.memory, stride * (self.n_free + MX_TERMS + 1) + 5 * width)
        self.terms = self.changes + stride * self.n_free
        self.slopes = self.terms + stride * (MX_TERMS + 1)
        self.step, self.solved = self.slopes + width, self.slopes + 2 * width
        self.pairs = self.slopes + 3 * width

    cdef inline double of(self, int row, int k) noexcept nogil:
        return self.prior[row * self.n_all + k]

    cdef inline double stretch(self, const double* at, int k) noexcept nogil:
        """The pseudo-Huber loss is TAIL_SLOPE^2 times this."""
        cdef double offset = (at[k] - self.of(CENTRE, k)) / (TAIL_SLOPE * self.of(WIDTH, k))
        return sqrt(1.0 + offset * offset)

    cdef double loss(self, double* at) noexcept nogil:
        cdef double total = 0.0
        cdef int k
        for k in range(self.n_all):
            at[k] = mx_clip(at[k], self.of(LOWEST, k), self.of(HIGHEST, k))
            total += 2.0 * TAIL_SLOPE * TAIL_SLOPE * (self.stretch(at, k) - 1.0)
        total += self.freedom * at[MX_NUGGET] + self.scatter * exp(-at[MX_NUGGET])
        return total + self.process.condition(at, self.values)

    cdef void differentiate(self) noexcept nogil:
        """The likelihood's part of the loss has the slopes tr(K^-1 K') - w' K' w."""
        cdef int i, k, count = self.process.count, stride = self.process.law.stride
        cdef const mx_kernels* kernels = self.process.kernels
        cdef const mx_covariance* law = &self.process.law
        cdef const double* rows[2]
        cdef double* pairs = self.pairs
        cdef double nugget
        rows[0], rows[1] = self.process.weights, self.process.solved
        memset(self.slopes, 0, self.n_free * sizeof(double))
        for i in range(count):
            self.process.fetch(i)
            kernels.covariances(law, self.process.point, 0, count, self.process.row, self.terms)
            self.process.cholesky.backward(  # a row of K^-1
                self.process.cholesky.upper + i * stride, i, self.process.solved
            )
            for k in range(MX_NUGGET):
                pairs[2 * k] = kernels.dot(self.terms + k * stride, rows[0], count)
                pairs[2 * k + 1] = kernels.dot(self.terms + k * stride, rows[1], count)
            nugget = self.process.scales[MX_NUGGET] / self.process.counts[i]
            pairs[2 * MX_NUGGET] = nugget * rows[0][i]
            pairs[2 * MX_NUGGET + 1] = nugget * rows[1][i]
            if self.n_free > MX_TERMS:
                kernels.relevance_slopes(
                    law, self.process.point, count, self.terms, rows, pairs + 2 * MX_TERMS
                )
            for k in range(self.n_free):
                self.changes[k * stride + i] = pairs[2 * k]
                self.slopes[k] += pairs[2 * k + 1] - pairs[2 * k] * rows[0][i]

    cdef double plan_step(self, const double* at) noexcept nogil:
        """Returns the fall in the loss that the slopes promise."""
        cdef int j, k, count = self.process.count, stride = self.process.law.stride
        cdef double* row
        cdef double curvature, scattered = self.scatter * exp(-at[MX_NUGGET])
        self.differentiate()
        self.slopes[MX_NUGGET] += self.freedom - scattered
        for k in range(self.n_free - 1, -1, -1):
            self.process.cholesky.forward(self.changes + k * stride, self.terms)
            memcpy(self.changes + k * stride, self.terms, count * sizeof(double))
            row = self.newton.lower + k * self.newton.stride
            for j in range(k, self.n_free):
                row[j] = self.process.kernels.dot(self.terms, self.changes + j * stride, count)
            curvature = 2.0 / (self.stretch(at, k) * self.of(WIDTH, k) ** 2)
            self.slopes[k] += curvature * (at[k] - self.of(CENTRE, k))
            row[k] += curvature + fabs(self.slopes[k]) / self.of(LONGEST_STEP, k)
            row[k] += scattered * (k == MX_NUGGET)
            if at[k] == self.of(LOWEST if self.slopes[k] > 0.0 else HIGHEST, k):
                row[k] *= 1e6  # it stays at its bound
        if not self.newton.factorise(self.n_free):
            return 0.0
        cdef double promise = self.newton.forward(self.slopes, self.solved)
        self.newton.backward(self.solved, 0, self.step)
        return promise

    cdef double descend(self, double* at, int steps, double tolerance) noexcept nogil:
        cdef double trial, reach, loss = self.loss(at)
        cdef int k, shortened, _
        while loss == INFINITY and at[MX_NUGGET] < self.of(HIGHEST, MX_NUGGET):
            at[MX_NUGGET] += self.of(LONGEST_STEP, MX_NUGGET)
            loss = self.loss(at)
        for _ in range(steps if loss < INFINITY else 0):
            if not self.plan_step(at) > tolerance:
                break
            memcpy(self.pairs, at, self.n_free * sizeof(double))
            for shortened in range(TRIALS):
                for k in range(self.n_free):
                    reach = self.of(LONGEST_STEP, k)
                    reach = mx_clip(self.step[k], -reach, reach)
                    at[k] = self.pairs[k] - reach / (1 << 2 * shortened)
                trial = self.loss(at)
                if trial < loss:
                    loss = trial
                    break
            else:
                memcpy(at, self.pairs, self.n_free * sizeof(double))
                return self.loss(at)
        return loss

    def maximise(self, hyperparameters, int steps, double tolerance):
        """Moves them in place, and leaves the process conditioned on them. Returns the loss."""
        cdef double* at = <double*>address(hyperparameters, np.float64, self.n_all)
        cdef double loss
        with nogil:
            loss = self.descend(at, steps, tolerance)
        return loss
