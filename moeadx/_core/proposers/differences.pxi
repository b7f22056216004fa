# Finite differences: the slopes of all outputs at one design, from a probe in each variable.

cdef enum:
    LOST_AFTER = 100  # later designs that come back before an awaited one counts as lost

# A probe that `repair` or a rule moved at most this many steps still shows the slope along it.
cdef double FURTHEST_MOVED = 100.0


cdef struct Sweep:
    int64_t number
    int64_t cursor  # the next variable to send
    int64_t last_sent, last_returned  # ids, of any proposer's designs


@cython.final
cdef class Differences:
    """`slopes` has a row for each of `variables`: the change of each objective and constraint over
    one of that variable's `units`. It is NaN where a probe failed."""

    cdef Issuer issuer
    cdef Codec codec
    cdef int n, n_obj, n_outputs
    cdef int* variables
    cdef Sweep* sweep
    cdef Rows base
    cdef double* step  # in units
    cdef double* units
    cdef double* slopes
    cdef int* is_missing

    def __init__(self, Issuer issuer, Judge judge, part, variables):
        cdef Store store = issuer.codec.store
        self.issuer, self.codec, self.n = issuer, issuer.codec, len(variables)
        self.n_obj, self.n_outputs = judge.n_obj, judge.n_obj + judge.n_con
        self.variables = store.ints(None, self.n, 0, 0, variables)
        self.sweep = <Sweep*>store.counters(f"{part}.sweep", sizeof(Sweep) // 8)
        self.base = Rows(store, f"{part}.sweep_base", 1, self.codec.width, judge.n_obj, judge.n_con)
        self.step = store.doubles(f"{part}.sweep_step", 1)
        self.units = store.doubles(f"{part}.sweep_units", self.n)
        self.slopes = store.doubles(f"{part}.sweep_slopes", (self.n, self.n_outputs))
        self.is_missing = store.ints(f"{part}.sweep_missing", self.n, 0, 1)

    cdef void begin(self, const Design* design, double step) noexcept nogil:
        """A variable's unit is its range, unless the bounds are far wider than its size."""
        cdef int i, j
        self.base.put(0, design)
        self.sweep.number, self.sweep.cursor, self.step[0] = self.sweep.number + 1, 0, step
        for i in range(self.n):
            j, self.is_missing[i] = self.variables[i], True
            self.units[i] = mx_min(
                self.codec.high[j] - self.codec.low[j], 100.0 * mx_max(fabs(design.x[j]), 10.0)
            )

    cdef bint is_running(self) noexcept nogil:
        cdef int i
        for i in range(self.n - 1, -1, -1):
            if self.is_missing[i]:
                return True
        return False

    cdef inline bint is_overdue(self, int64_t sent) noexcept nogil:
        return self.sweep.last_returned > sent + LOST_AFTER

    cdef int send(self, double* x, Ticket* ticket, int operator) except -1 nogil:
        """Issues a probe, if one is wanted. Its step varies, so that a second try is no repeat."""
        if self.sweep.cursor >= self.n and self.is_overdue(self.sweep.last_sent):
            self.sweep.cursor = 0
        while self.sweep.cursor < self.n and not self.is_missing[self.sweep.cursor]:
            self.sweep.cursor += 1
        if self.sweep.cursor >= self.n:
            return False
        cdef int i = <int>self.sweep.cursor, j = self.variables[i]
        copy_within_bounds(self.codec, self.base.x, x)
        cdef double start = x[j], distance = self.step[0] * self.units[i]
        distance = mx_max(distance * (1.0 + mx_uniform(self.codec.store.rng)), 1e-13 * fabs(start))
        if not start + distance <= self.codec.high[j]:
            distance = -distance
        x[j] = self.codec.moved(j, start, start + distance)
        ticket[0] = Ticket(
            id=0, tag=self.first_tag() + i, scale=(x[j] - start) / self.units[i], subproblem=0,
            operator=operator, ring=0, scope=PROBE,
        )
        self.sweep.cursor, self.sweep.last_sent = i + 1, self.issuer.issued
        return self.issuer.issue(x, ticket)

    cdef inline int64_t first_tag(self) noexcept nogil:
        return self.sweep.number % (1 << 30) * self.n

    cdef bint take(self, const Design* design, const Ticket* ticket, bint own) noexcept nogil:
        """Call it for every outcome. True when this one completes the sweep."""
        self.sweep.last_returned = max(design.id, self.sweep.last_returned)
        if not (own and ticket.scope == PROBE):
            return False
        if not self.first_tag() <= ticket.tag < self.first_tag() + self.n:
            return False
        cdef int k, i = <int>(ticket.tag - self.first_tag())
        if not self.is_missing[i]:
            return False
        cdef double step = self.step_taken(design.x, i, ticket.scale)
        cdef double* slopes = self.slopes + <size_t>i * self.n_outputs
        for k in range(self.n_outputs):
            if k < self.n_obj:
                slopes[k] = (design.f[k] - self.base.f[k]) / step
            else:
                slopes[k] = (design.g[k - self.n_obj] - self.base.g[k - self.n_obj]) / step
            slopes[k] = slopes[k] if fabs(slopes[k]) < INFINITY else NAN
        self.is_missing[i] = False
        return not self.is_running()

    cdef inline bint is_untouched(self, const double* x, int own) noexcept nogil:
        """Whether a probe differs from the base only in its `own` variable."""
        cdef size_t after = (self.codec.n_var - own - 1) * sizeof(double)
        return not (
            memcmp(x, self.base.x, own * sizeof(double))
            or memcmp(x + own + 1, self.base.x + own + 1, after)
        )

    cdef double step_taken(self, const double* x, int i, double meant) noexcept nogil:
        """Where other variables followed a little, the slope is that of `fun` after the repair."""
        cdef int j, own = self.variables[i]
        cdef double others = 0.0
        for j in range(0 if self.is_untouched(x, own) else self.codec.n_var):
            if j != own and x[j] != self.base.x[j]:
                others += fabs(x[j] - self.base.x[j]) / (self.codec.high[j] - self.codec.low[j])
        if others == 0.0:
            return (x[own] - self.base.x[own]) / self.units[i]
        return meant if others <= FURTHEST_MOVED * fabs(meant) else NAN
