# Resource allocation: which subproblem makes the next child.


cdef class Allocation:
    """Every subproblem in turn."""

    def __init__(self, Subproblems subproblems):
        self.subproblems, self.size = subproblems, subproblems.size
        self.store, self.rng = subproblems.store, subproblems.store.rng
        everyone = np.arange(self.size)
        self.queue = self.store.ints("allocation.queue", self.size, 0, self.size - 1, everyone)
        self.length = self.store.ints("allocation.length", 1, 0, self.size)
        self.cursor = self.store.ints("allocation.cursor", 1, 0, self.size)

    cdef int plan(self) noexcept nogil:
        return self.size


cdef class Adaptive(Allocation):
    """The base of the allocations that follow each subproblem's recent gain."""

    def __init__(self, Subproblems subproblems, period, priority):
        Allocation.__init__(self, subproblems)
        self.period = period
        self.passes = self.store.counters("allocation.passes", 1)
        self.past = self.store.doubles("allocation.past", (subproblems.n_obj, subproblems.stride))
        self.past_violation = self.store.doubles("allocation.past_violation", self.size)
        self.priority = self.store.doubles("allocation.priority", self.size, priority)
        self.gains = self.store.doubles(None, subproblems.stride)

    cdef bint update_is_due(self, bint relative) noexcept nogil:
        """Counts a pass. When the period is over, fills `gains` against today's ideal point."""
        cdef int j
        cdef double now
        self.passes[0] += 1
        if (self.passes[0] - 1) % self.period:
            return False
        self.store.kernels.score_own(
            &self.subproblems.scalarizer, &self.subproblems.frame, self.past, self.size, self.gains
        )
        for j in range(self.size):
            now = self.subproblems.value[j]
            if self.past_violation[j] > self.subproblems.tolerance[j]:
                now = relative_gain(self.past_violation[j], self.subproblems.rows.violation[j])
            else:
                now = relative_gain(self.gains[j], now) if relative else self.gains[j] - now
            self.gains[j] = mx_max(now, 0.0)
        memcpy(self.past_violation, self.subproblems.rows.violation, self.size * sizeof(double))
        memcpy(
            self.past, self.subproblems.columns,
            sizeof(double) * self.subproblems.n_obj * self.subproblems.stride,
        )
        return self.passes[0] > 1


cdef inline void compete(
    const double* utilities, const int* candidates, int entrant, int* best, uint64_t* top
) noexcept nogil:
    """Positive doubles order like their bits, and integers compare without a branch."""
    cdef uint64_t key
    memcpy(&key, utilities + candidates[entrant], 8)
    best[0] = entrant if key >= top[0] else best[0]
    top[0] = key if key >= top[0] else top[0]


@cython.final
cdef class Utility(Adaptive):
    """DRA: the single-objective subproblems, and the winners of tournaments on utility."""

    def __init__(
        self, Subproblems subproblems, period, corners, pass_size, tournament, threshold, relative
    ):
        Adaptive.__init__(self, subproblems, period, 1.0)
        self.tournament, self.threshold, self.relative = tournament, threshold, relative
        self.n_corners = len(corners)
        self.pass_size = min(max(pass_size, self.n_corners + 1), self.size)
        # Planning only permutes the rest of the queue, so the corners stay in front.
        others = np.delete(np.arange(self.size), corners)
        self.store.view(self.queue)[:] = np.concatenate([corners, others])

    cdef void update(self) noexcept nogil:
        """FRRMAB paper, eq. 10."""
        cdef int j
        for j in range(self.size):
            if self.gains[j] > self.threshold:
                self.priority[j] = 1.0
            else:
                self.priority[j] *= 0.95 + 0.05 * self.gains[j] / self.threshold

    cdef int plan(self) noexcept nogil:
        cdef int taken, best, left
        cdef unsigned tournament = self.tournament
        cdef uint32_t low, high
        cdef uint64_t bits, top
        cdef int* candidates
        cdef const double* keys = self.priority
        cdef mx_rng rng = self.rng[0]  # a local copy stays in registers
        if self.update_is_due(self.relative):
            self.update()
        for taken in range(self.n_corners, self.pass_size):
            candidates, left = self.queue + taken, self.size - taken
            best, top = 0, 0
            if tournament & 1:
                compete(keys, candidates, mx_below(&rng, left), &best, &top)
            for _ in range(tournament // 4):  # one draw gives four entrants
                bits = mx_bits(&rng)
                low, high = <uint32_t>bits, <uint32_t>(bits >> 32)
                compete(keys, candidates, mx_take_index(&low, left), &best, &top)
                compete(keys, candidates, mx_take_index(&high, left), &best, &top)
                compete(keys, candidates, mx_take_index(&low, left), &best, &top)
                compete(keys, candidates, mx_take_index(&high, left), &best, &top)
            if tournament & 2:
                bits = mx_bits(&rng)
                compete(keys, candidates, mx_scale_bits(<uint32_t>bits, left), &best, &top)
                compete(keys, candidates, mx_scale_bits(<uint32_t>(bits >> 32), left), &best, &top)
            candidates[0], candidates[best] = candidates[best], candidates[0]
        self.rng[0] = rng
        return self.pass_size


cdef inline int nearest_in_line(
    const double* u, const double* v, int size, const double* point
) noexcept nogil:
    """Two objectives: the directions (u, v) turn one way, so bisection finds the nearest."""
    cdef int half, at = 0
    size -= 1
    while size > 1:
        half = size // 2
        at += half if u[at + half] * point[1] >= v[at + half] * point[0] else 0
        size -= half
    return at + ((u[at + 1] - u[at]) * point[0] + (v[at + 1] - v[at]) * point[1] < 0.0)


cdef inline uint64_t in_128ths(double chance) noexcept nogil:
    return 1 + <int>mx_clip(128.0 * chance, 0.0, 127.0)


@cython.final
cdef class Probability(Adaptive):
    """GRA, or with `gain_weight` below one IRA: each subproblem acts with its own probability."""

    def __init__(self, Subproblems subproblems, period, gain_weight, floor):
        Adaptive.__init__(self, subproblems, period, 0.5)
        self.gain_weight, self.floor = gain_weight, floor
        self.density = self.store.ints(None, self.size, 0, 0)
        self.units = self.store.doubles(None, (subproblems.n_obj, subproblems.stride))
        self.version = subproblems.version - 1
        self.extent = self.store.doubles(None, (2, subproblems.n_obj))
        self.ids = self.store.counters(None, self.size)
        self.nearest = self.store.ints(None, self.size, 0, 0)
        self.ceilings = <uint64_t*>self.store.counters(None, (self.size + 31) // 32 * 4)

    cdef bint frame_has_moved(self) noexcept nogil:
        """Brings the directions and the population's extent up to date."""
        cdef int j, k, m = self.subproblems.n_obj
        cdef bint moved = self.version != self.subproblems.version
        cdef const double* column
        cdef double least, worst
        if moved:
            self.version = self.subproblems.version
            self.subproblems.unit_directions(self.units)
        for k in range(m):
            least, worst = INFINITY, -INFINITY
            column = self.subproblems.columns + <size_t>k * self.subproblems.stride
            for j in range(self.size):
                least = mx_min(column[j], least)
                worst = mx_max(column[j], worst) if column[j] < INFINITY else worst
            worst = mx_max(worst - least, 1e-300)
            moved |= (least != self.extent[k]) | (worst != self.extent[m + k])
            self.extent[k], self.extent[m + k] = least, worst
        return moved

    cdef inline int nearest_direction(self, int j) noexcept nogil:
        cdef int k, m = self.subproblems.n_obj
        cdef size_t stride = self.subproblems.stride
        cdef double[MX_MAX_OBJECTIVES] point
        cdef mx_scalarizer along = mx_scalarizer(MX_WEIGHTED_SUM, m, <int>stride, self.units, 0.0)
        for k in range(m):  # negated: the nearest direction has the longest projection
            point[k] = self.extent[k] - self.subproblems.columns[k * stride + j]
            point[k] /= self.extent[m + k]
        if m == 2:
            return nearest_in_line(self.units, self.units + stride, self.size, point)
        self.store.kernels.score_all(&along, point, self.size, self.subproblems.scores)
        return self.store.kernels.argmin(self.subproblems.scores, self.size)

    cdef int measure_density(self) noexcept nogil:
        """IRA paper, eqs. 6 and 7: the incumbents nearest to each direction. Returns the most."""
        cdef int j, most = 1
        cdef bint moved = self.frame_has_moved()
        memset(self.density, 0, self.size * sizeof(int))
        for j in range(self.size):
            if self.subproblems.rows.violation[j] == INFINITY:
                self.ids[j] = -1
                continue
            if moved or self.ids[j] != self.subproblems.rows.id[j]:
                self.ids[j] = self.subproblems.rows.id[j]
                self.nearest[j] = self.nearest_direction(j)
            self.density[self.nearest[j]] += 1
            most = max(most, self.density[self.nearest[j]])
        return most

    cdef void update(self) noexcept nogil:
        """IRA paper, eqs. 5 and 8."""
        cdef int j, most = self.measure_density() if self.gain_weight < 1.0 else 1
        cdef double chance, top = 0.0
        for j in range(self.size):
            top = mx_max(self.gains[j], top)
        for j in range(self.size):
            chance = self.gain_weight * ((self.gains[j] + 1e-50) / (top + 1e-50))
            chance += (1.0 - self.gain_weight) * (1.0 - <double>self.density[j] / most)
            self.priority[j] = mx_max(chance, self.floor)
        self.has_ceilings = False

    cdef void round_up(self) noexcept nogil:
        """Subproblem 32 g + 4 b + w gets byte b of word 4 g + w."""
        cdef int j
        memset(self.ceilings, 0, (self.size + 31) // 32 * 32)
        for j in range(self.size):
            self.ceilings[j >> 5 << 2 | j & 3] |= in_128ths(self.priority[j]) << 8 * (j >> 2 & 7)
        self.has_ceilings = True

    cdef int plan(self) noexcept nogil:
        """Most probabilities are small. So eight subproblems at a time draw against their
        ceilings, and those that pass draw again for the rest."""
        cdef int j, first, word, length = 0
        cdef uint64_t sums, hits
        cdef unsigned passed
        cdef double chance
        cdef int* queue = self.queue
        cdef const uint64_t* ceilings = self.ceilings
        cdef mx_rng rng = self.rng[0]
        if self.update_is_due(True):
            self.update()
        if not self.has_ceilings:
            self.round_up()
        for first in range(0, self.size, 32):
            hits = 0
            for word in range(4):
                sums = ceilings[word] + (mx_bits(&rng) & 0x7F7F7F7F7F7F7F7FULL)
                hits |= (sums & 0x8080808080808080ULL) >> 7 - word
            ceilings += 4
            hits = (hits | hits >> 4) & 0x00FF00FF00FF00FFULL  # packs the bytes' low halves
            hits = (hits | hits >> 8) & 0x0000FFFF0000FFFFULL
            passed = <unsigned>(hits | hits >> 16)
            while passed:
                queue[length] = j = first + mx_lowest_bit(passed)
                chance, passed = self.priority[j], passed & passed - 1
                length += mx_uniform(&rng) * <int>in_128ths(chance) < 128.0 * chance
        self.rng[0] = rng
        if length == 0:
            queue[0] = mx_below(self.rng, self.size)
        return max(length, 1)
