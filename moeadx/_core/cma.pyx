"""CMA-ES on one subproblem of each group: CMA paper, algorithms 3 and 4, and appendix B."""

cimport cython
from libc.math cimport INFINITY, exp, pow, sqrt
from libc.string cimport memcpy, memset

from .native cimport (
    mx_below,
    mx_clip,
    mx_item,
    mx_max,
    mx_min,
    mx_normal,
    mx_offsets,
    mx_order,
    padded,
)

cdef enum:
    MOST_SAMPLES = 64  # 4 + 3 ln n stays below this for any n that fits in memory


@cython.final
cdef class Models:
    """`decompose(covariance, axes, whitening)` fills the last two, or returns false.

    With a `share` of zero a model samples whenever its subproblem's turn comes. Otherwise the
    models wait for `wait` designs, and then take turns to use at least that share of the
    evaluations: up to half, while they gain more than the other operators.
    """

    def __init__(
        self, Space space, Subproblems subproblems, groups, rates, weights, *, sigma, share, wait,
        shorten, decompose,
    ):
        cdef Store store = space.store
        self.store, self.space, self.subproblems = store, space, subproblems
        self.rates, self.first_sigma, self.share, self.decompose = rates, sigma, share, decompose
        self.wait, self.shorten = wait, shorten
        self.count, self.n, self.width = groups.max() + 1, space.n_free, padded(space.n_free)
        count, matrices = self.count, (self.count, self.n, self.width)
        self.weights = store.doubles(None, self.rates.parents, weights)
        self.group = store.ints("cma.group", subproblems.size, 0, count - 1, groups)
        self.subproblem = store.ints("cma.subproblem", count, -1, subproblems.size - 1, -1)
        self.collected = store.ints("cma.collected", count, 0, self.rates.samples - 1)
        self.epoch = store.counters("cma.epoch", count)
        self.age = store.counters("cma.age", count)
        self.drift = store.doubles("cma.drift", count)
        self.sigma = store.doubles("cma.sigma", count)
        self.mean = store.doubles("cma.mean", (count, space.width))
        self.paths = store.doubles("cma.paths", (count, 2, self.width))
        self.covariance = store.doubles("cma.covariance", matrices)
        self.axes = store.doubles("cma.axes", matrices)
        self.whitening = store.doubles("cma.whitening", matrices)
        rows = count * (self.rates.samples + 1)
        self.samples = Rows(store, "cma.samples", rows, space.width, subproblems.n_obj, 0)
        self.drawing = store.ints("cma.drawing", 1, 0, count - 1)
        self.left = store.ints("cma.left", 1, 0, self.rates.samples)
        self.debt = store.doubles("cma.debt", 1)
        self.quality = store.doubles("cma.quality", 2, [1.0, 1e-3])
        self.steps = store.doubles(None, (self.rates.parents + 1, self.width))
        self.work = store.doubles(None, (2, self.width))

    cdef bint is_due(self) noexcept nogil:
        """Whether the next design is a sample, before any subproblem is allocated."""
        cdef double lead
        if self.share > 0.0 and self.space.issued[0] >= self.wait:
            lead = self.quality[1] / (self.quality[0] + self.quality[1])
            self.debt[0] += mx_max(mx_min(2.0 * lead * lead, 0.5), self.share)
            if self.left[0] == 0 and self.debt[0] >= self.rates.samples:
                self.debt[0] -= self.rates.samples
                self.begin_generation((self.drawing[0] + 1) % self.count)
        return self.left[0] > 0

    cdef void learn(self, bint sampled, double reward) noexcept nogil:
        self.quality[sampled] += 0.003 * (sqrt(reward) + 1e-100 - self.quality[sampled])

    cdef bint claims(self, int subproblem) noexcept nogil:
        """Whether the allocated subproblem is a model's, which then begins a generation."""
        cdef int model = self.group[subproblem]
        if self.share > 0.0:
            return False
        if self.subproblem[model] < 0:
            self.restart(model)
        if self.subproblem[model] == subproblem:
            self.begin_generation(model)
        return self.left[0] > 0

    cdef void begin_generation(self, int model) noexcept nogil:
        if self.subproblem[model] < 0:
            self.restart(model)
        self.drawing[0], self.left[0] = model, self.rates.samples
        # Taken now: later it may be one of the samples, which would then count twice.
        cdef Design incumbent = self.subproblems.rows.at(self.subproblem[model])
        if self.collected[model] == 0:
            self.samples.put(<size_t>model * (self.rates.samples + 1), &incumbent)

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
            self.mean + <size_t>model * self.space.width,
            self.subproblems.rows.at(self.subproblem[model]).x,
            self.space.width * sizeof(double),
        )
        memset(self.paths + <size_t>model * 2 * self.width, 0, 2 * self.width * sizeof(double))
        memset(covariance, 0, block * sizeof(double))
        for j in range(self.n):
            covariance[<size_t>j * self.width + j] = 1.0
        memcpy(self.axes + model * block, covariance, block * sizeof(double))
        memcpy(self.whitening + model * block, covariance, block * sizeof(double))
        self.sigma[model], self.age[model], self.collected[model] = self.first_sigma, 0, 0
        self.drift[model] = 0.0
        self.epoch[model] += 1

    cdef void sample(self, double* x, Ticket* ticket) noexcept nogil:
        cdef int i, j, model = self.drawing[0]
        cdef double* step = self.work + self.width
        cdef const double* axes = self.axes + <size_t>model * self.n * self.width
        cdef double low, high
        self.left[0] -= 1
        ticket.subproblem, ticket.epoch = max(self.subproblem[model], 0), self.epoch[model]
        ticket.ring, ticket.local, ticket.scale = 0, True, 0.0
        for i in range(self.n):
            self.work[i] = self.sigma[model] * mx_normal(self.store.rng, self.store.normals)
        self.store.kernels.mix_rows(step, 0.0, axes, self.work, self.n, self.width)
        memcpy(x, self.space.low, self.space.width * sizeof(double))
        for i in range(self.n):
            j = self.space.free[i]
            low, high = self.space.low[j], self.space.high[j]
            x[j] = self.mean[<size_t>model * self.space.width + j] + step[i] * (high - low)
            x[j] = mx_clip(x[j], low, high)

    cdef int collect(self, const Design* design, const Ticket* ticket) except -1 nogil:
        """Takes an evaluated sample, and updates its model once a generation is whole."""
        cdef int model = self.group[ticket.subproblem]
        cdef bint healthy = True
        if ticket.epoch != self.epoch[model] or ticket.subproblem != self.subproblem[model]:
            return 0
        self.collected[model] += 1
        self.samples.put(<size_t>model * (self.rates.samples + 1) + self.collected[model], design)
        self.collected[model] %= self.rates.samples
        if self.collected[model]:
            return 0
        self.select_steps(model)
        self.adapt(model)
        if not self.drift[model] < self.rates.most_drift:
            self.drift[model] = 0.0
            with gil:
                healthy = self.refresh_axes(model)
        if not healthy or self.has_stalled(model):
            self.restart(model)
        return 0

    cdef bint refresh_axes(self, int model) except -1:
        names = ("cma.covariance", "cma.axes", "cma.whitening")
        return self.decompose(*[self.store.arrays[name][model, :, :self.n] for name in names])

    cdef void select_steps(self, int model) noexcept nogil:
        """Ranks the samples with the incumbent among them, and fills `steps` with the best."""
        cdef mx_item[MOST_SAMPLES + 1] ranked
        cdef Design[MOST_SAMPLES + 1] designs
        cdef int i, j, rank, inside = 0, count = self.rates.samples + 1
        cdef int subproblem = self.subproblem[model], outside = count
        cdef const double* mean = self.mean + <size_t>model * self.space.width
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
                j = self.space.free[i]
                self.steps[<size_t>(rank + 1) * self.width + i] = (
                    (designs[ranked[rank].index].x[j] - mean[j])
                    / ((self.space.high[j] - self.space.low[j]) * self.sigma[model])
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
        cdef double* move = self.work
        cdef double* whitened = self.work + width
        cdef double[MOST_SAMPLES] factors
        cdef double keep, push, length = 0.0, stride = 0.0
        self.age[model] += 1
        self.epoch[model] += 1
        self.store.kernels.mix_rows(move, 0.0, self.steps + width, self.weights, r.parents, width)
        self.store.kernels.mix_rows(whitened, 0.0, self.whitening + block, move, self.n, width)
        push = sqrt(r.sigma * (2.0 - r.sigma) * r.mass)
        for i in range(self.n):
            j = self.space.free[i]
            self.mean[<size_t>model * self.space.width + j] += (
                self.sigma[model] * move[i] * (self.space.high[j] - self.space.low[j])
            )
            sigma_path[i] = (1.0 - r.sigma) * sigma_path[i] + push * whitened[i]
            length += sigma_path[i] * sigma_path[i]
            stride += whitened[i] * whitened[i]
        # An injected incumbent can lie far off, and then changes the covariance far more.
        self.drift[model] += (r.rank_one + r.rank_mu) * mx_max(stride * r.mass / self.n, 1.0)
        length = sqrt(length) / r.expected_norm
        cdef bint steady = length < (1.4 + 2.0 / (self.n + 1)) * sqrt(
            1.0 - pow(1.0 - r.sigma, 2.0 * self.age[model])
        )
        push = sqrt(r.path * (2.0 - r.path) * r.mass) if steady else 0.0
        self.store.kernels.mix_rows(path, 1.0 - r.path, move, &push, 1, width)
        memcpy(self.steps, path, width * sizeof(double))
        keep = 1.0 - r.rank_one - r.rank_mu
        if not steady:
            keep += r.rank_one * r.path * (2.0 - r.path)
        for i in range(self.n):
            factors[0] = r.rank_one * path[i]
            for rank in range(1, r.parents + 1):
                factors[rank] = r.rank_mu * self.weights[rank - 1] * self.steps[rank * width + i]
            self.store.kernels.mix_rows(
                self.covariance + block + i * width, keep, self.steps, factors, r.parents + 1, width
            )
        self.sigma[model] *= exp(mx_min(r.sigma / r.damping * (length - 1.0), 100.0))

    cdef bint has_stalled(self, int model) noexcept nogil:
        """Whether the steps have blown up, broken down or fallen below the mean's precision."""
        cdef size_t block = <size_t>model * self.n * self.width
        cdef const double* axis = self.axes + block + self.age[model] % self.n * self.width
        cdef const double* mean = self.mean + <size_t>model * self.space.width
        cdef double deviation, span, widest = -INFINITY
        cdef bint axis_moves = False
        cdef int i, j
        for i in range(self.n):
            j = self.space.free[i]
            span = self.space.high[j] - self.space.low[j]
            deviation = self.sigma[model] * sqrt(self.covariance[block + i * self.width + i])
            if not deviation <= 1e4 or mean[j] + 0.2 * deviation * span == mean[j]:
                return True
            axis_moves |= mean[j] + 0.1 * self.sigma[model] * axis[i] * span != mean[j]
            widest = mx_max(deviation, widest)
        return widest < 1e-15 or not axis_moves
