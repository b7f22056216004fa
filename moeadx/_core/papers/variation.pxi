# Variation: the operators that make a child from its parents.

cdef enum:
    RAND_1, RAND_2, CURRENT_TO_RAND_1, CURRENT_TO_RAND_2, RANDOM_BASE, PURE, SPARSE
    SBX, UNIFORM, GAUSSIAN, RESET, USER

cdef enum:
    CLIP, REDRAW, CLIP_LAST

cdef enum:
    MOST_MATES = 5

cdef double SPARSE_RATE = 0.1  # DE's usual crossover rate for variables that act separately

OPERATORS = {
    "de/rand/1": RAND_1,
    "de/rand/2": RAND_2,
    "de/current-to-rand/1": CURRENT_TO_RAND_1,
    "de/current-to-rand/2": CURRENT_TO_RAND_2,
    "de/random-base/1": RANDOM_BASE,
    "de/pure": PURE,
    "de/sparse": SPARSE,
    "sbx": SBX,
    "uniform": UNIFORM,
    "gaussian": GAUSSIAN,
    "reset": RESET,
}
OUT_OF_BOUNDS = {"clip": CLIP, "redraw": REDRAW, "clip-last": CLIP_LAST}


@cython.final
cdef class ScaleFactor:
    """LSIAS paper, eqs. 15 to 17: a Cauchy F around the power mean of the successful ones."""

    def __init__(self, Window window, start, spread, power):
        self.window, self.rng, self.spread, self.power = window, window.store.rng, spread, power
        self.centres = window.store.doubles("variation.centres", window.n_operators, start)
        self.means = window.store.doubles(None, (window.n_operators, 2))

    cdef double draw(self, int operator) noexcept nogil:
        cdef double mean, keep, across, up, scale
        cdef uint64_t bits
        cdef double* means = self.means + 2 * operator
        if self.window.rewarded[operator]:
            mean = self.window.totals[operator].scale.value / self.window.rewarded[operator]
            if mean != means[1]:
                means[0], means[1] = pow(mx_max(mean, 0.0), 1.0 / self.power), mean
            keep = 0.8 + 0.2 * mx_uniform(self.rng)
            self.centres[operator] = keep * self.centres[operator] + (1.0 - keep) * means[0]
        mean = mx_clip(self.centres[operator], 0.0, 1.0)
        while True:  # the slope of a point in the half disc is a Cauchy variate
            bits = mx_bits(self.rng)
            across, up = (<uint32_t>bits + 0.5) * 2.0**-32, <int64_t>bits * 2.0**-63
            scale = mean + self.spread * up / across
            if (across * across + up * up < 1.0) & (0.0 < scale) & (scale <= 1.0):
                return scale


cdef class Variation:
    """`operators` holds names, and functions of the parents' rows (the subproblem's own first)."""

    def __init__(
        self, Codec codec, Subproblems subproblems, Mating mating, operators, *,
        scale, ScaleFactor adaptive, pull, crossover_rate, crossover_eta, mutation_counts,
        mutation_eta, bounded, out_of_bounds,
    ):
        self.store, self.rng = codec.store, codec.store.rng
        self.codec, self.parents, self.mating = codec, subproblems.rows, mating
        self.scale, self.adaptive, self.pull = scale, adaptive, pull
        self.crossover_rate, self.bounded = crossover_rate, bounded
        self.out_of_bounds = OUT_OF_BOUNDS[out_of_bounds]
        self.floor, self.ceiling = codec.low, codec.high
        if self.out_of_bounds != CLIP:
            self.floor = self.store.doubles(None, codec.width, -DBL_MAX)
            self.ceiling = self.store.doubles(None, codec.width, DBL_MAX)
        mx_root_init(&self.crossover_roots, crossover_eta)
        mx_root_init(&self.mutation_roots, mutation_eta)
        self.count, self.functions = len(operators), list(operators)
        kinds = [USER if callable(operator) else OPERATORS[operator] for operator in operators]
        self.kinds = self.store.ints(None, self.count, 0, 0, kinds)
        self.how_many = self.store.doubles(None, codec.n_free + 4, 1.0)
        for count, chance in enumerate(mutation_counts[:codec.n_free]):
            self.how_many[count] = chance
        self.inverse_spans = self.store.doubles(None, codec.n_var)
        cdef int j
        for j in range(codec.n_var):
            self.inverse_spans[j] = 1.0 / (codec.high[j] - codec.low[j])
        self.shuffled = self.store.ints(
            "variation.shuffled", codec.n_free, 0, codec.n_free - 1, np.arange(codec.n_free)
        )

    cdef inline const double* row(self, int subproblem) noexcept nogil:
        return self.parents.x + <size_t>subproblem * self.parents.width

    cdef int vary(self, Ticket* ticket, double* child) except -1 nogil:
        cdef int kind = self.kinds[ticket.operator]
        cdef int n_mutations = self.how_many_mutate()  # early, as its branch is hard to predict
        ticket.scale = self.scale if self.adaptive is None else self.adaptive.draw(ticket.operator)
        # Constants let the compiler unroll each of the usual kinds.
        if kind == RAND_1:
            self.differential(RAND_1, ticket, child)
        elif kind == RAND_2:
            self.differential(RAND_2, ticket, child)
        elif kind == CURRENT_TO_RAND_1:
            self.differential(CURRENT_TO_RAND_1, ticket, child)
        elif kind == CURRENT_TO_RAND_2:
            self.differential(CURRENT_TO_RAND_2, ticket, child)
        elif kind < SBX:
            self.differential(kind, ticket, child)
        elif kind == SBX:
            self.simulated_binary(ticket, child)
        elif kind == USER:
            with gil:
                self.call_user(ticket, child)
        else:
            memcpy(child, self.row(ticket.subproblem), self.codec.width * sizeof(double))
            if kind == UNIFORM:
                self.jump(child)
            elif kind == GAUSSIAN:
                self.step(child)
            else:
                self.reset(child)
        if kind != PURE and kind != SPARSE and kind != GAUSSIAN and kind != RESET:
            self.mutate(child, n_mutations)
        if self.out_of_bounds == CLIP_LAST:
            self.clip(child)
        return 0

    cdef inline void differential(
        self, int kind, const Ticket* ticket, double* child
    ) noexcept nogil:
        cdef const double* own = self.row(ticket.subproblem)
        cdef const double* rows[7]
        cdef double[3] factors
        cdef int[MOST_MATES] mates
        cdef int pulled = kind == CURRENT_TO_RAND_1 or kind == CURRENT_TO_RAND_2
        cdef int terms = 1 + pulled + (kind == RAND_2 or kind == CURRENT_TO_RAND_2)
        # The leading rows that are the subproblem's own; mates fill the others.
        cdef int i, n_own = 1 + pulled - (kind == RANDOM_BASE)
        pick_mates(self.mating, ticket, 2 * terms + 1 - n_own, mates)
        rows[0] = rows[1] = own
        for i in range(2 * terms + 1 - n_own):
            rows[n_own + i] = self.row(mates[i])
        factors[0] = self.pull if pulled else ticket.scale
        for i in range(1, terms):
            factors[i] = ticket.scale
        self.store.kernels.differences[terms - 1](
            child, rows, factors, self.floor, self.ceiling, self.codec.width
        )
        if kind == SPARSE:
            self.cross(own, SPARSE_RATE, child)
        elif self.crossover_rate < 1.0 and not pulled:
            self.cross(own, self.crossover_rate, child)
        if self.out_of_bounds == REDRAW:
            self.redraw(own, child)

    cdef void redraw(self, const double* own, double* child) noexcept nogil:
        """Draws each value beyond a bound again, between that bound and the incumbent."""
        cdef Py_ssize_t j = -1, n_var = self.codec.n_var
        cdef const double* low = self.codec.low
        cdef const double* high = self.codec.high
        cdef double bound
        while True:
            j += 1
            while j < n_var and low[j] <= child[j] <= high[j]:  # most values pass here
                j += 1
            if j == n_var:
                return
            bound = high[j] if child[j] > high[j] else low[j]
            child[j] = mx_clip(bound + mx_uniform(self.rng) * (own[j] - bound), low[j], high[j])

    cdef void clip(self, double* child) noexcept nogil:
        cdef int j
        for j in range(self.codec.n_var):
            child[j] = mx_clip(child[j], self.codec.low[j], self.codec.high[j])

    cdef void cross(self, const double* own, double rate, double* child) noexcept nogil:
        """Binomial crossover: FRRMAB paper, eq. 11."""
        cdef int j, forced = self.codec.free[mx_below(self.rng, self.codec.n_free)]
        cdef uint64_t bits = 0, limit = <uint64_t>(rate * 65536.0)
        cdef double kept = child[forced]
        cdef const double* sources[2]
        sources[0], sources[1] = own, child
        for j in range(self.codec.n_var):
            bits = bits >> 16 if j & 3 else mx_bits(self.rng)
            child[j] = sources[(bits & 0xFFFF) < limit][j]
        child[forced] = kept

    cdef void simulated_binary(self, const Ticket* ticket, double* child) noexcept nogil:
        cdef int j
        cdef int[2] mates
        cdef uint64_t coins = 0
        cdef double spread
        pick_mates(self.mating, ticket, 2, mates)
        cdef const double* first = self.row(mates[0])
        cdef const double* second = self.row(mates[1])
        memcpy(child, first, self.codec.width * sizeof(double))
        for j in range(self.codec.n_var):
            coins = coins >> 2 if j & 31 else mx_bits(self.rng)
            if coins & 1 and first[j] != second[j]:
                spread = mx_sbx_spread(&self.crossover_roots, mx_uniform(self.rng))
                spread *= <double><int>(coins & 2) - 1.0
                child[j] = mx_clip(
                    0.5 * (first[j] + second[j]) + 0.5 * spread * (first[j] - second[j]),
                    self.codec.low[j], self.codec.high[j],
                )

    cdef inline int how_many_mutate(self) noexcept nogil:
        cdef double u = mx_uniform(self.rng)
        cdef const double* chances = self.how_many
        cdef int count = (u >= chances[0]) + (u >= chances[1]) + (u >= chances[2])
        while u >= chances[count]:
            count += 1
        return count

    cdef inline int next_variable(self, int done, double* u) noexcept nogil:
        """A free variable other than the `done` that came before, and a uniform number for it."""
        cdef int* shuffled = self.shuffled + done
        cdef int other = mx_below_and_uniform(self.rng, self.codec.n_free - done, u)
        shuffled[0], shuffled[other] = shuffled[other], shuffled[0]
        return self.codec.free[shuffled[0]]

    cdef inline void mutate(self, double* child, int count) noexcept nogil:
        cdef int i, j
        cdef double u, target
        for i in range(count):
            j = self.next_variable(i, &u)
            target = mx_polynomial(
                &self.mutation_roots, child[j], self.codec.low[j], self.codec.high[j],
                self.inverse_spans[j], self.bounded, u,
            )
            child[j] = self.codec.moved(j, child[j], target) if self.codec.n_integers else target

    cdef void jump(self, double* child) noexcept nogil:
        """Uniform mutation: up to half the range, either way."""
        cdef int i, j
        cdef double u, span
        for i in range(self.how_many_mutate()):
            j = self.next_variable(i, &u)
            span = self.codec.high[j] - self.codec.low[j]
            child[j] = self.codec.moved(j, child[j], child[j] + (u - 0.5) * span)

    cdef void step(self, double* child) noexcept nogil:
        """A Gaussian step in one variable, on a scale drawn from many orders of magnitude."""
        cdef int j = self.codec.free[mx_below(self.rng, self.codec.n_free)]
        cdef double u = mx_uniform(self.rng)
        cdef double size = 0.3 * exp(-16.0 * u * u) * (self.codec.high[j] - self.codec.low[j])
        size *= mx_normal(self.rng, self.store.normals)
        child[j] = self.codec.moved(j, child[j], child[j] + size)

    cdef void reset(self, double* child) noexcept nogil:
        """Draws one variable afresh, which frees it from a plateau however wide."""
        cdef double u
        cdef int j = self.next_variable(0, &u)
        cdef double low = self.codec.low[j]
        child[j] = self.codec.moved(j, child[j], low + u * (self.codec.high[j] - low))

    cdef int call_user(self, const Ticket* ticket, double* child) except -1:
        cdef int[MOST_MATES] mates
        pick_mates(self.mating, ticket, MOST_MATES, mates)
        rows = [ticket.subproblem] + [mates[i] for i in range(MOST_MATES)]
        parents = self.parents.X[rows, :self.codec.n_var]
        return self.codec.read_design(self.functions[ticket.operator](parents), child)
