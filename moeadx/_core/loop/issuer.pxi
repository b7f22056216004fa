# The gate that every design leaves by: it is made valid and new, and gets its id.

cdef enum:
    NUDGES = 20  # small changes tried on a repeat before designs are drawn at random
    HALVINGS = 4  # of the way from a refused design to its parent
    REDRAWS = 100  # of a refused random design, before the last allowed one serves as a base
    MOST_REFUSALS = 50000  # in a row


cdef class Steering:
    cdef void steer(self, double* x, const Ticket* ticket) noexcept nogil:
        pass


@cython.final
cdef class Issuer:
    """`seeds` are issued first."""

    def __init__(self, Codec codec, Repeats repeats, seeds):
        self.codec, self.repeats, self.n_seeds = codec, repeats, len(seeds)
        self.seeds = codec.store.doubles(None, (self.n_seeds, codec.n_var), seeds)
        self.takes_anything = codec.takes_anything and repeats is None
        self.base = codec.store.doubles(None, codec.n_var)
        self.before = codec.store.doubles(None, codec.n_var)
        if codec.refusal is not None:
            self.last_allowed = codec.store.doubles("issuer.anchor", codec.n_var)
            self.has_allowed = codec.store.ints("issuer.has_anchor", 1, 0, 1)

    @property
    def next_id(self):
        return self.issued

    @next_id.setter
    def next_id(self, value):
        self.issued = value

    @property
    def unused_seeds(self):
        return self.codec.store.view(self.seeds)[self.seeds_used:]

    cdef int draw(self, double* x, Ticket* ticket) except -1 nogil:
        cdef size_t n_var = self.codec.n_var
        ticket[0] = plain_ticket(SAMPLED, 0)
        self.codec.origin, self.drawing = NULL, True
        if self.seeds_used < self.n_seeds:
            memcpy(x, self.seeds + self.seeds_used * n_var, n_var * sizeof(double))
            self.seeds_used += 1
        elif self.spread is None:
            self.codec.sample(x)
        else:
            with gil:
                self.draw_spread(x)
        return self.issue(x, ticket)

    cdef int draw_spread(self, double* x) except -1:
        self.codec.sample(x)
        return self.codec.read_design(self.spread(self.codec.to_array(x)), x)

    def follow(self, recent, ids, spread):
        """From now on it notes each row and its id there. `spread` improves on a random row."""
        self.recent = <double*>address(recent, np.float64, len(ids) * self.codec.n_var)
        self.recent_ids = <int64_t*>address(ids, np.int64, len(ids))
        self.n_recent, self.spread, self.takes_anything = len(ids), spread, False

    cdef void keep_recent(self, const double* x) noexcept nogil:
        cdef size_t slot = self.issued % self.n_recent
        memcpy(self.recent + slot * self.codec.n_var, x, self.codec.n_var * sizeof(double))
        self.recent_ids[slot] = self.issued

    cdef int make_new(self, double* x) except -1 nogil:
        cdef int64_t tries = 0
        if self.codec.n_rules or self.last_allowed != NULL:
            try:
                return self.make_acceptable(x)
            finally:
                self.codec.origin, self.drawing = NULL, False
        self.codec.make_valid(x)
        while self.repeats is not None and not self.repeats.note(x):
            tries += 1
            if self.is_exhausted(tries):
                return False
            if tries <= NUDGES:
                self.codec.nudge(x)
            else:
                self.codec.sample(x)
            self.codec.make_valid(x)
        return True

    cdef bint is_exhausted(self, int64_t repeats) noexcept nogil:
        """A random design is new with a chance of at least 1 / (issued + 1), if any is."""
        cdef int64_t known = min(self.issued, <int64_t>self.repeats.mask)
        return self.codec.is_fixed or repeats > 20 * (known + 5)

    cdef int make_acceptable(self, double* x) except -1 nogil:
        """`make_new` where there are rules, or designs may be refused."""
        cdef size_t n_bytes = self.codec.n_var * sizeof(double)
        cdef const double* parent = self.codec.origin
        cdef int64_t repeats = 0, refusals = 0
        cdef double excess, least = INFINITY
        cdef int j
        cdef bint has_base = parent != NULL or (self.last_allowed != NULL and self.has_allowed[0])
        while True:
            self.codec.make_valid(x)
            self.codec.origin = NULL
            if self.repeats is not None and self.repeats.has(x):
                repeats += 1
                if self.is_exhausted(repeats):
                    return False
                # Rules make some designs rare among random ones, so nudges go on between those.
                if repeats <= NUDGES or repeats % 4 == 0:
                    self.codec.origin = <double*>memcpy(self.before, x, n_bytes)
                    self.codec.nudge(x)
                else:
                    self.codec.sample_evenly(x)
                continue
            excess = self.codec.excess(x)
            if excess == 0.0:
                if self.repeats is not None:
                    self.repeats.note(x)
                self.keep_allowed(x)
                return True
            refusals += 1
            if refusals == MOST_REFUSALS or self.codec.is_fixed:
                if has_base or self.issued:
                    return False
                with gil:
                    raise ValueError(
                        f"allowed or a constraint with keep_feasible=True refused all "
                        f"{refusals:,} designs that were tried; if one passes, give it as x0"
                    )
            if has_base and refusals == 1:
                for j in range(self.codec.n_var):
                    self.base[j] = mx_clip(
                        self.last_allowed[j] if parent == NULL else parent[j],
                        self.codec.low[j], self.codec.high[j],
                    )
            elif not has_base and excess <= least:  # so the search goes downhill
                least = excess
                memcpy(self.base, x, n_bytes)
            self.replace_refused(x, refusals, has_base)

    cdef void replace_refused(self, double* x, int64_t refusals, bint has_base) noexcept nogil:
        """Bisects towards the base, then tries its neighbours, and then random designs too."""
        if self.drawing:
            refusals -= REDRAWS
        if refusals <= 0 or refusals > HALVINGS + NUDGES and refusals % 2:
            self.codec.sample(x)
            return
        self.codec.origin = self.base
        if refusals <= HALVINGS and has_base and self.codec.n_free:
            self.approach_base(x, 0.5)
            return
        memcpy(x, self.base, self.codec.n_var * sizeof(double))
        self.codec.nudge(x)
        while mx_below(self.codec.store.rng, 2):
            self.codec.nudge(x)
        self.approach_base(x, ldexp(1.0, -mx_below(self.codec.store.rng, min(refusals // 2, 30))))

    cdef void approach_base(self, double* x, double share) noexcept nogil:
        """Keeps that share of the way from the base. A whole number keeps at least one step."""
        cdef int i, j
        for i in range(self.codec.n_free):
            j = self.codec.free[i]
            if x[j] != self.base[j]:
                x[j] = self.codec.moved(
                    j, self.base[j], self.base[j] + share * (x[j] - self.base[j])
                )

    cdef void keep_allowed(self, const double* x) noexcept nogil:
        if self.last_allowed != NULL:
            memcpy(self.last_allowed, x, self.codec.n_var * sizeof(double))
            self.has_allowed[0] = True

    def propose(self, int count):
        """Up to `count` starting designs, padded, and their tickets."""
        X, tickets = np.zeros((count, self.codec.width)), np.zeros(count, TICKET)
        cdef double* x = <double*>address(X, np.float64, X.size)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef Py_ssize_t made = 0
        while made < count and self.draw(x + made * self.codec.width, ticket + made):
            made += 1
        return X[:made], tickets[:made]

    def offer(self, X):
        """The designs that these padded rows become, for as long as any is left."""
        cdef Ticket ticket = plain_ticket(SAMPLED, 0)
        X = X.copy()
        cdef double* x = <double*>address(X, np.float64, len(X) * self.codec.width)
        cdef Py_ssize_t made = 0
        while made < len(X):
            self.codec.origin, self.drawing = NULL, True
            if not self.issue(x + made * self.codec.width, &ticket):
                break
            made += 1
        return X[:made]

    def remember(self, X):
        """Keeps these padded designs from being issued."""
        cdef double* x = <double*>address(X, np.float64, len(X) * self.codec.width)
        cdef Py_ssize_t row
        if self.repeats is not None:
            for row in range(len(X)):
                self.repeats.note(x + row * self.codec.width)
        for row in range(len(X) if self.last_allowed != NULL else 0):
            if not self.has_allowed[0] and self.codec.excess(x + row * self.codec.width) == 0.0:
                self.keep_allowed(x + row * self.codec.width)
