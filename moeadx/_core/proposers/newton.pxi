# Newton's method on the constraints, for designs that would be good if they were feasible.

cdef enum:
    NEWTON_PROBE, NEWTON_STEP  # the operators

cdef enum:
    SLOTS = 256  # for steps that wait to be issued or evaluated
    MOST_STEPS = 12  # from one design

# Wide, so that rounding leaves the slopes of a linear equality good for the whole range.
cdef double PROBE_STEP = 2e-5
cdef double SLOW = 0.1  # a step that leaves more of the violation calls for a nearer Jacobian
cdef double STUCK = 0.9  # and one that leaves more than this is the last
cdef double THIN = 0.2  # inequalities are corrected while a smaller share of designs is feasible
cdef double FEASIBLE_RATE = 0.02  # the weight of the newest outcome in that share


@cython.final
cdef class Newton(Proposer):
    """Follows an infeasible design with steps towards the constraints, while they promise a gain.

    A step uses the nearest site's Jacobian, after Broyden's update with the step before. Where
    steps converge slowly, probes measure the Jacobian at a new site.
    """

    cdef Codec codec
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Archive archive
    cdef Differences differences
    cdef Jacobians jacobians
    cdef int n_eq
    cdef int* newest  # site
    cdef double* feasible  # the recent share of the others' designs that were feasible

    # A ring of steps.
    cdef Rows origins  # where each comes from; once it is issued, the id is the step's own
    cdef double* targets
    cdef int* depths  # how many steps led to the origin
    cdef int64_t* n_planned
    cdef int64_t* n_issued

    cdef double* slopes  # scratch
    cdef double* predicted

    def __init__(
        self, Issuer issuer, Judge judge, Subproblems subproblems, Archive archive,
        Share share not None, n_eq, n_sites,
    ):
        Proposer.__init__(self, issuer, "newton", ["newton/probe", "newton/step"], share)
        cdef Store store = self.store
        cdef Codec codec = issuer.codec
        self.codec, self.judge, self.n_eq = codec, judge, n_eq
        self.subproblems, self.archive = subproblems, archive
        self.differences = Differences(issuer, judge, "newton", store.view(codec.free))
        self.jacobians = Jacobians(codec, judge, n_eq, n_sites)
        if n_eq:
            issuer.steering, issuer.takes_anything = self.jacobians, False
        self.newest = store.ints("newton.newest", 1, 0, n_sites - 1)
        self.feasible = store.doubles("newton.feasible", 1, 1.0)
        self.origins = Rows(store, "newton.origins", SLOTS, codec.width, judge.n_obj, judge.n_con)
        self.targets = store.doubles("newton.targets", (SLOTS, codec.width))
        self.depths = store.ints("newton.depths", SLOTS, 0, MOST_STEPS)
        self.n_planned = store.counters("newton.n_planned", 1)
        self.n_issued = store.counters("newton.n_issued", 1)
        self.slopes = store.doubles(None, self.jacobians.size)
        self.predicted = store.doubles(None, judge.n_obj)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        if self.differences.send(x, ticket, self.first + NEWTON_PROBE):
            return True
        return self.n_issued[0] < self.n_planned[0] and self.send_step(x, ticket)

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        cdef int k
        cdef size_t slot = <size_t>ticket.tag % SLOTS
        if self.differences.take(design, ticket, made(self, ticket)):
            self.add_site()
        if ticket.scope == PROBE:
            return 0
        for k in range(self.judge.n_con):
            if not isfinite(design.g[k]):
                return 0
        cdef double violation = self.judge.violation_of(design.g)
        if self.n_eq:
            self.jacobians.check_linearity(design)
        if made(self, ticket) and self.origins.id[slot] == design.id:
            if violation > 0.0:
                self.follow_step(design, violation, slot)
            return 0
        self.feasible[0] += FEASIBLE_RATE * ((violation == 0.0) - self.feasible[0])
        if violation > 0.0 and self.share.due() and self.is_hard_to_meet(design):
            if self.jacobians.is_ready[0]:
                self.plan_step(design, NULL, 0)
            else:
                self.measure_at(design)
        return 0

    cdef bint is_hard_to_meet(self, const Design* design) noexcept nogil:
        cdef int k
        cdef bint hard = self.feasible[0] < THIN
        for k in range(self.judge.n_con - self.n_eq, self.judge.n_con):
            hard |= fabs(design.g[k]) > self.judge.ceilings[k]
        return hard

    # Jacobians

    cdef void measure_at(self, const Design* design) noexcept nogil:
        if self.share.due() and not self.differences.is_running():
            self.differences.begin(design, PROBE_STEP)

    cdef void add_site(self) noexcept nogil:
        """It takes the oldest one's place, but the first stays: linear equalities rest on it.

        Where a probe failed, the nearest Jacobian stands in.
        """
        cdef Design base = self.differences.base.at(0)
        cdef int i, k, n = self.differences.n, n_outputs = self.differences.n_outputs
        cdef size_t at, size = self.jacobians.size
        cdef double slope
        cdef const double* nearest = self.jacobians.slopes
        nearest += max(self.jacobians.nearest(base.x), 0) * size
        if self.jacobians.is_ready[0]:
            self.newest[0] = self.newest[0] % (self.jacobians.n_sites - 1) + 1
        for i in range(n):
            for k in range(n_outputs):
                at, slope = <size_t>k * n + i, self.differences.slopes[<size_t>i * n_outputs + k]
                slope *= self.jacobians.units[i] / self.differences.units[i]
                slope = slope if isfinite(slope) else nearest[at]
                self.jacobians.slopes[self.newest[0] * size + at] = slope
        self.jacobians.sites.put(self.newest[0], &base)
        self.jacobians.is_ready[self.newest[0]] = True
        self.plan_step(&base, NULL, 0)

    # Steps

    cdef void plan_step(self, const Design* design, const Design* before, int depth) noexcept nogil:
        cdef size_t size = self.jacobians.size, slot = <size_t>self.n_planned[0] % SLOTS
        cdef int site = self.jacobians.nearest(design.x)
        if site < 0 or self.n_planned[0] - self.n_issued[0] >= SLOTS:
            return
        memcpy(self.slopes, self.jacobians.slopes + site * size, size * sizeof(double))
        if before != NULL:
            self.jacobians.update(self.slopes, before, design)
        if not self.jacobians.correct(
            self.slopes, design, self.targets + slot * self.codec.width, self.predicted
        ):
            if design.id != self.jacobians.sites.id[site]:
                self.measure_at(design)
        elif design.violation == INFINITY or self.is_promising():
            self.origins.put(slot, design)
            self.origins.id[slot], self.depths[slot] = 0, depth
            self.n_planned[0] += 1

    cdef bint is_promising(self) noexcept nogil:
        """Whether a feasible design with the `predicted` objectives would be kept."""
        cdef Design design = Design(NULL, self.predicted, NULL, 0.0, -1)
        if self.archive.violation[0] or not self.archive.covers(design.f):
            return True
        mx_offsets(&self.subproblems.frame, design.f, self.judge.n_obj, self.subproblems.offsets)
        return self.subproblems.mark(&design, Pool(NULL, 0, self.subproblems.size)) > 0

    cdef int send_step(self, double* x, Ticket* ticket) except -1 nogil:
        cdef size_t slot = <size_t>self.n_issued[0] % SLOTS
        self.n_issued[0] += 1
        copy_within_bounds(self.codec, self.targets + slot * self.codec.width, x)
        ticket[0] = plain_ticket(self.first + NEWTON_STEP, slot)
        self.jacobians.is_paused = True
        try:
            if not self.issuer.issue(x, ticket):
                return False
        finally:
            self.jacobians.is_paused = False
        self.origins.id[slot] = ticket.id
        return True

    cdef void follow_step(self, const Design* design, double violation, size_t slot) noexcept nogil:
        """The first step may overshoot: Broyden's update then has the right scale for the next."""
        cdef Design before = self.origins.at(slot)
        cdef int depth = self.depths[slot] + 1
        cdef double left = violation / self.judge.violation_of(before.g)
        if depth > 1 and left > SLOW:
            self.measure_at(design)
        if depth < MOST_STEPS and (depth == 1 or left < STUCK):
            self.plan_step(design, &before, depth)
