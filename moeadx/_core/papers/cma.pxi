# CMA-ES on one subproblem of each group: CMA paper, algorithms 3 and 4, and appendix B.

cdef enum:
    MOST_SAMPLES = 64  # 4 + 3 ln n stays below this for any n that fits in memory


@cython.final
cdef class CmaEs(Proposer):
    """`decompose(covariance, axes, whitening)` fills the last two, or returns false.

    Each group has a model: a normal distribution with its evolution paths. With no `share`, a model
    samples whenever its subproblem's turn comes. Otherwise the models take turns to use the share.
    """

    def __init__(
        self, Issuer issuer, Judge judge, Subproblems subproblems, Allocation allocation, groups,
        rates, weights, *, sigma, Share share, shorten, decompose,
    ):
        Proposer.__init__(self, issuer, "cma", ["cma"], share)
        cdef Store store = self.store
        cdef Codec codec = issuer.codec
        self.codec, self.judge = codec, judge
        self.subproblems, self.allocation = subproblems, allocation
        self.rates, self.first_sigma = rates, sigma
        self.decompose, self.shorten = decompose, shorten
        self.n_models, self.n, self.width = groups.max() + 1, codec.n_free, padded(codec.n_free)
        count, matrices = self.n_models, (self.n_models, self.n, self.width)
        self.weights = store.doubles(None, self.rates.parents, weights)
        self.group = store.ints("cma.group", subproblems.size, 0, count - 1, groups)
        self.subproblem = store.ints("cma.subproblem", count, -1, subproblems.size - 1, -1)
        self.collected = store.ints("cma.collected", count, 0, self.rates.generation_size - 1)
        self.epoch = store.counters("cma.epoch", count)
        self.generation = store.counters("cma.age", count)
        self.staleness = store.doubles("cma.drift", count)
        self.sigma = store.doubles("cma.sigma", count)
        self.mean = store.doubles("cma.mean", (count, codec.width))
        self.paths = store.doubles("cma.paths", (count, 2, self.width))
        self.covariance = store.doubles("cma.covariance", matrices)
        self.axes = store.doubles("cma.axes", matrices)
        self.whitening = store.doubles("cma.whitening", matrices)
        rows = count * (self.rates.generation_size + 1)
        self.samples = Rows(store, "cma.samples", rows, codec.width, subproblems.n_obj, 0)
        self.active = store.ints("cma.drawing", 1, 0, count - 1)
        self.undrawn = store.ints("cma.left", 1, 0, self.rates.generation_size)
        self.steps = store.doubles(None, (self.rates.parents + 1, self.width))
        self.work = store.doubles(None, (2, self.width))

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        if not self.undrawn[0]:
            if self.share is None:
                self.take_turn()
            elif self.share.due():
                self.begin_generation((self.active[0] + 1) % self.n_models)
        return self.sample(x, ticket) if self.undrawn[0] else 0

    cdef inline void take_turn(self) noexcept nogil:
        """A model begins a generation when its subproblem is the next to be allocated."""
        cdef int subproblem = upcoming_subproblem(self.allocation), model = self.group[subproblem]
        if self.subproblems.n_outside and self.judge.is_barren(self.subproblems.rows, subproblem):
            return
        if self.subproblem[model] < 0:
            self.restart(model)
        if self.subproblem[model] == subproblem:
            next_subproblem(self.allocation)
            self.begin_generation(model)

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        return self.collect(design, ticket) if made(self, ticket) else 0

    cdef void begin_generation(self, int model) noexcept nogil:
        if self.subproblem[model] < 0:
            self.restart(model)
        self.active[0], self.undrawn[0] = model, self.rates.generation_size
        # Taken now: later it may be one of the samples, which would then count twice.
        cdef Design incumbent = self.subproblems.rows.at(self.subproblem[model])
        if self.collected[model] == 0:
            self.samples.put(<size_t>model * (self.rates.generation_size + 1), &incumbent)

    cdef void restart(self, int model) noexcept nogil:
        """Moves to another of the group's subproblems, if it has another."""
        cdef int j, met = 0, previous = self.subproblem[model]
        cdef size_t block = <size_t>self.n * self.width
        cdef double* covariance = self.covariance + model * block
        self.subproblem[model] = max(previous, 0)
        for j in range(self.subproblems.size):
            if self.group[j] == model and j != previous:
                met += 1
                if mx_below(self.store.rng, met) == 0:
                    self.subproblem[model] = j
        memcpy(
            self.mean + <size_t>model * self.codec.width,
            self.subproblems.rows.at(self.subproblem[model]).x,
            self.codec.width * sizeof(double),
        )
        memset(self.paths + <size_t>model * 2 * self.width, 0, 2 * self.width * sizeof(double))
        memset(covariance, 0, block * sizeof(double))
        for j in range(self.n):
            covariance[<size_t>j * self.width + j] = 1.0
        memcpy(self.axes + model * block, covariance, block * sizeof(double))
        memcpy(self.whitening + model * block, covariance, block * sizeof(double))
        self.sigma[model], self.staleness[model] = self.first_sigma, 0.0
        self.generation[model], self.collected[model] = 0, 0
        self.epoch[model] += 1

    cdef int sample(self, double* x, Ticket* ticket) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.n
        cdef int model = self.active[0]
        cdef double* normals = self.work
        cdef double* step = self.work + self.width
        cdef const double* axes = self.axes + <size_t>model * self.n * self.width
        # Local copies stay in registers.
        cdef const double* low = self.codec.low
        cdef const double* high = self.codec.high
        cdef const int* free = self.codec.free
        cdef const mx_ziggurat* table = self.store.normals
        cdef mx_rng rng = self.store.rng[0]
        cdef double sigma = self.sigma[model]
        self.undrawn[0] -= 1
        ticket.subproblem, ticket.tag = max(self.subproblem[model], 0), self.epoch[model]
        ticket.operator, ticket.ring, ticket.scope, ticket.scale = self.first, 0, NEIGHBORHOOD, 0.0
        for i in range(n):
            normals[i] = sigma * mx_normal(&rng, table)
        self.store.rng[0] = rng
        self.store.kernels.mix_rows(step, 0.0, axes, normals, n, self.width)
        memcpy(x, self.mean + <size_t>model * self.codec.width, self.codec.width * sizeof(double))
        for i in range(n):
            j = free[i]
            x[j] = mx_clip(x[j] + step[i] * (high[j] - low[j]), low[j], high[j])
        return self.issuer.issue(x, ticket)

    cdef int collect(self, const Design* design, const Ticket* ticket) except -1 nogil:
        """Takes an evaluated sample, and updates its model once a generation is whole."""
        cdef int model = self.group[ticket.subproblem]
        cdef bint healthy = True
        if ticket.tag != self.epoch[model] or ticket.subproblem != self.subproblem[model]:
            return 0
        self.collected[model] += 1
        cdef size_t first = <size_t>model * (self.rates.generation_size + 1)
        self.samples.put(first + self.collected[model], design)
        self.collected[model] %= self.rates.generation_size
        if self.collected[model]:
            return 0
        self.select_steps(model)
        self.adapt(model)
        if not self.staleness[model] < self.rates.stale_after:
            self.staleness[model] = 0.0
            with gil:
                healthy = self.refresh_axes(model)
        if not healthy or self.has_stalled(model):
            self.restart(model)
        return 0

    cdef bint refresh_axes(self, int model) except -1:
        block = (model, slice(None), slice(self.n))
        return self.decompose(
            self.store.view(self.covariance)[block],
            self.store.view(self.axes)[block],
            self.store.view(self.whitening)[block],
        )

    cdef void select_steps(self, int model) noexcept nogil:
        """Ranks the samples with the incumbent among them, and fills `steps` with the best."""
        cdef mx_item[MOST_SAMPLES + 1] ranked
        cdef Design[MOST_SAMPLES + 1] designs
        cdef int i, j, rank, inside = 0, count = self.rates.generation_size + 1
        cdef int subproblem = self.subproblem[model], outside = count
        cdef const double* mean = self.mean + <size_t>model * self.codec.width
        for i in range(count):
            designs[i] = self.samples.at(<size_t>model * count + i)
            if designs[i].violation <= self.subproblems.tolerance[subproblem]:
                mx_offsets(
                    &self.subproblems.frame, designs[i].f, self.subproblems.n_obj,
                    self.subproblems.offsets,
                )
                ranked[inside] = mx_item(self.subproblems.score(subproblem), i)
                inside += 1
            else:
                outside -= 1
                ranked[outside] = mx_item(designs[i].violation, i)
        mx_order(ranked, inside, 0, inside)
        mx_order(ranked + inside, count - inside, 0, count)
        for rank in range(self.rates.parents):
            for i in range(self.n):
                j = self.codec.free[i]
                self.steps[<size_t>(rank + 1) * self.width + i] = (
                    (designs[ranked[rank].index].x[j] - mean[j])
                    / ((self.codec.high[j] - self.codec.low[j]) * self.sigma[model])
                )
            if self.shorten and ranked[rank].index == 0:
                self.shorten_step(model, self.steps + <size_t>(rank + 1) * self.width)

    cdef void shorten_step(self, int model, double* step) noexcept nogil:
        """Cuts the incumbent's step to the length of a long sample, or it would blow up sigma."""
        cdef const double* whitening = self.whitening + <size_t>model * self.n * self.width
        cdef double squares = 0.0, longest = sqrt(self.n) + 2.0 * self.n / (self.n + 2.0)
        cdef int i
        self.store.kernels.mix_rows(self.work, 0.0, whitening, step, self.n, self.width)
        for i in range(self.n):
            squares += self.work[i] * self.work[i]
        if squares > longest * longest:
            self.store.kernels.mix_rows(step, longest / sqrt(squares), step, step, 0, self.width)

    cdef void adapt(self, int model) noexcept nogil:
        """CMA paper, eqs. 14 to 16."""
        cdef Rates r = self.rates
        cdef int i, j, rank, width = self.width
        cdef size_t block = <size_t>model * self.n * width
        cdef double* sigma_path = self.paths + <size_t>model * 2 * width
        cdef double* path = sigma_path + width
        cdef double* mean_step = self.work
        cdef double* whitened = self.work + width
        cdef double* row
        cdef double[MOST_SAMPLES] factors
        cdef double keep, path_gain, length = 0.0, whitened_squares = 0.0
        mix_rows = self.store.kernels.mix_rows
        self.generation[model] += 1
        self.epoch[model] += 1
        # The mean moves by the weighted best steps, and p_sigma follows them in whitened form.
        mix_rows(mean_step, 0.0, self.steps + width, self.weights, r.parents, width)
        mix_rows(whitened, 0.0, self.whitening + block, mean_step, self.n, width)
        path_gain = sqrt(r.c_sigma * (2.0 - r.c_sigma) * r.mu_eff)
        for i in range(self.n):
            j = self.codec.free[i]
            self.mean[<size_t>model * self.codec.width + j] += (
                self.sigma[model] * mean_step[i] * (self.codec.high[j] - self.codec.low[j])
            )
            sigma_path[i] = (1.0 - r.c_sigma) * sigma_path[i] + path_gain * whitened[i]
            length += sigma_path[i] * sigma_path[i]
            whitened_squares += whitened[i] * whitened[i]
        # An injected incumbent can lie far off, and then changes the covariance far more.
        self.staleness[model] += (r.c_1 + r.c_mu) * mx_max(
            whitened_squares * r.mu_eff / self.n, 1.0
        )
        length = sqrt(length) / r.expected_norm
        # While p_sigma is too long, the step size is catching up, and p_c is held back.
        cdef bint h_sigma = length < (1.4 + 2.0 / (self.n + 1)) * sqrt(
            1.0 - pow(1.0 - r.c_sigma, 2.0 * self.generation[model])
        )
        path_gain = sqrt(r.c_c * (2.0 - r.c_c) * r.mu_eff) if h_sigma else 0.0
        mix_rows(path, 1.0 - r.c_c, mean_step, &path_gain, 1, width)
        memcpy(self.steps, path, width * sizeof(double))
        # The covariance: rank-one update from p_c, rank-mu update from the best steps.
        keep = 1.0 - r.c_1 - r.c_mu
        if not h_sigma:
            keep += r.c_1 * r.c_c * (2.0 - r.c_c)
        for i in range(self.n):
            factors[0] = r.c_1 * path[i]
            for rank in range(1, r.parents + 1):
                factors[rank] = r.c_mu * self.weights[rank - 1] * self.steps[rank * width + i]
            row = self.covariance + block + i * width
            mix_rows(row, keep, self.steps, factors, r.parents + 1, width)
        # Cumulative step-size adaptation: a path longer than a random walk's calls for more.
        self.sigma[model] *= exp(mx_min(r.c_sigma / r.d_sigma * (length - 1.0), 100.0))

    cdef bint has_stalled(self, int model) noexcept nogil:
        """Whether the steps have blown up, broken down or fallen below the mean's precision."""
        cdef size_t block = <size_t>model * self.n * self.width
        cdef const double* axis = self.axes + block + self.generation[model] % self.n * self.width
        cdef const double* mean = self.mean + <size_t>model * self.codec.width
        cdef double deviation, span, widest = -INFINITY
        cdef bint axis_moves = False
        cdef int i, j
        for i in range(self.n):
            j = self.codec.free[i]
            span = self.codec.high[j] - self.codec.low[j]
            deviation = self.sigma[model] * sqrt(self.covariance[block + i * self.width + i])
            if not deviation <= 1e4 or mean[j] + 0.2 * deviation * span == mean[j]:
                return True
            axis_moves |= mean[j] + 0.1 * self.sigma[model] * axis[i] * span != mean[j]
            widest = mx_max(deviation, widest)
        return widest < 1e-15 or not axis_moves
