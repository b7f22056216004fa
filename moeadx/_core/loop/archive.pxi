# The bounded archive of non-dominated designs.

# Above two objectives nearly every design is non-dominated, and a full archive would cost more than
# the search. So in a long run it gets this much work for each offer, and passes over the rest.
cdef enum:
    FREE_OFFERS = 20_000
    VISITS_PER_OFFER = 5
    VISITS_PER_ADMISSION = 40  # what its share of sorting and thinning costs
    OVERDRAFT = 1_000_000  # for designs that became incumbents

cdef enum:
    MEMBERS_PER_LEAD = 64  # that a newcomer is compared with, on average


@cython.final
cdef class Archive:
    """Newcomers that no settled member dominates pile up, and are then settled in one go."""

    def __init__(self, Store store, limit, width, n_obj, n_con, only_bests):
        self.only_bests = only_bests
        self.store, self.limit, self.capacity, self.n_obj = store, limit, 2 * limit, n_obj
        self.rows = Rows(store, None, self.capacity, width, n_obj, n_con)
        self.order = store.ints(
            "archive.order", self.capacity, 0, self.capacity - 1, np.arange(self.capacity)
        )
        self.count = store.ints("archive.count", 1, 0, self.capacity - 1)
        self.settled = store.ints("archive.settled", 1, 0, limit)
        self.violation = store.doubles("archive.least_violation", 1, np.inf)
        self.best = store.doubles("archive.best", n_obj, np.inf)
        self.grain = store.doubles("archive.grain", n_obj)
        self.admitted = store.counters("archive.admitted", 1)
        self.offers = store.counters("archive.offers", 1)
        self.work = store.counters("archive.work", 1)
        if not mx_front_init(
            &self.front, store.kernels, n_obj, self.capacity, self.rows.f, self.order
        ):
            raise MemoryError

    def __dealloc__(self):
        mx_front_free(&self.front)

    @property
    def members(self):
        """The rows in use. The newest may still be dominated."""
        return self.store.view(self.order)[:self.count[0]]

    @property
    def least_violation(self):
        return self.violation[0]

    @property
    def best_values(self):
        return self.store.view(self.best)

    cdef void consider(self, const Design* design, bint valued) noexcept nogil:
        cdef double[MX_MAX_OBJECTIVES] point
        cdef int k
        cdef bint exactly, is_best = False, is_record = False
        if design.violation > self.violation[0]:
            return
        if design.violation < self.violation[0]:
            self.violation[0], self.count[0], self.settled[0] = design.violation, 0, 0
            for k in range(self.n_obj):
                self.best[k], self.grain[k] = INFINITY, 0.0
            self.rebuild()
        for k in range(self.n_obj):
            if design.f[k] <= self.best[k]:
                is_record |= design.f[k] < self.best[k]
                self.best[k], is_best = design.f[k], True
            point[k] = design.f[k] + self.grain[k]
        if self.only_bests and not is_best:
            return
        if self.n_obj > 2 and self.is_in_debt(valued) and not is_record:
            return
        # Above two objectives the grain is coarse, and an incumbent's finer gain must count.
        exactly = is_best or (valued and self.n_obj > 2)
        self.front.visits = 0
        if not mx_front_covers(&self.front, design.f if exactly else &point[0]):
            if self.gauge != NULL:
                self.measure_lead(design)
            self.rows.put(self.order[self.count[0]], design)
            self.count[0] += 1
            self.admitted[0] += 1
            self.work[0] += 2 * self.front.visits + VISITS_PER_ADMISSION  # it is searched again
            if self.count[0] >= min(2 * self.settled[0] + 64, self.capacity):
                self.settle()
        else:
            self.work[0] += self.front.visits

    cdef void measure_lead(self, const Design* design) noexcept nogil:
        """A large archive measures only some newcomers, each of which stands for the others."""
        cdef int one_in = 1 + self.count[0] // MEMBERS_PER_LEAD
        if self.admitted[0] % one_in == 0:
            self.lead, self.lead_weight = self.lead_of(design.f), one_in

    cdef double lead_of(self, const double* f) noexcept nogil:
        return mx_front_lead(&self.front, self.count[0], self.gauge, f)

    cdef bint covers(self, const double* f) noexcept nogil:
        return mx_front_covers(&self.front, f)

    cdef inline bint is_in_debt(self, bint valued) noexcept nogil:
        self.offers[0] += 1
        if self.offers[0] < FREE_OFFERS or self.grain[0] == 0.0:
            self.work[0] = 0
        self.work[0] = max(self.work[0] - VISITS_PER_OFFER, 0)
        return self.work[0] > (OVERDRAFT if valued else OVERDRAFT // 100)

    cdef void settle(self) noexcept nogil:
        cdef int count = mx_front_filter(&self.front, self.count[0], self.settled[0])
        cdef int k, goal = self.limit - self.limit // 5
        for k in range(self.n_obj):
            self.grain[k] *= 0.5 if self.count[0] > self.settled[0] else 1.0
        while count > self.limit:
            count = mx_front_thin(&self.front, count, count - goal, self.grain)
        if self.n_obj == 2 and self.admitted[0] > 2 * self.limit and count:
            self.measure_grain(count)
        self.count[0] = self.settled[0] = count
        self.rebuild()

    cdef void measure_grain(self, int count) noexcept nogil:
        """Half the spacing of a full archive. Quartiles leave out the outliers."""
        cdef const double* first = self.rows.at(self.order[count // 4]).f
        cdef const double* last = self.rows.at(self.order[count - 1 - count // 4]).f
        cdef int k
        for k in range(2):
            self.grain[k] = fabs(last[k] / self.limit - first[k] / self.limit)

    cdef void rebuild(self) noexcept nogil:
        self.settled[0] = min(self.settled[0], self.count[0])
        mx_front_index(&self.front, self.settled[0])
