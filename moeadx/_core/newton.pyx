"""Newton's method on the constraints, for designs that would be good if they were feasible."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .archive cimport Archive
from .codec cimport Codec
from .issuer cimport Issuer
from .jacobians cimport Jacobians
from .judge cimport Judge
from .native cimport Design, Pool, Ticket, mx_clip, mx_max, mx_min, mx_offsets, mx_uniform
from .proposer cimport ALONE, Proposer
from .rows cimport Rows
from .store cimport Store
from .subproblems cimport Subproblems

cdef enum:
    PROBE, STEP  # the operators

cdef enum:
    SLOTS = 256  # for steps that wait to be issued or evaluated
    MOST_STEPS = 12  # from one design
    SAVED_ANCHORS = 8  # that the allowance of probes can pay for at once
    LOST_AFTER = 50  # later designs that come back before a probe is sent again

cdef double DIFFERENCE = 1e-4  # a probe's distance, relative to the variable's size
cdef double PROBE_SHARE = 0.25  # probes for each other design, at most
cdef double SLOW = 0.1  # a step that leaves more of the violation calls for a nearer anchor
cdef double STUCK = 0.9  # and one that leaves more than this is the last
cdef double THIN = 0.2  # inequalities are corrected while a smaller share of designs is feasible
cdef double FAIR_SUCCESS = 0.05  # if fewer corrections succeed, they and the probes get less
cdef double LEAST_EFFORT = 0.03
cdef double RATE = 0.02  # the weight of the newest outcome in a running share


@cython.final
cdef class Newton(Proposer):
    """Follows an infeasible design with steps towards the constraints, while they promise a gain.

    A step uses the nearest anchor's Jacobian, after Broyden's update with the step before. Where
    steps converge slowly, probes measure the Jacobian of a new anchor.
    """

    cdef Codec codec
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Archive archive
    cdef Jacobians jacobians
    cdef int n_eq

    cdef int* anchor  # the newest
    cdef int* next_probe
    cdef int* is_missing  # by variable: its probe has not come back
    cdef int64_t* n_anchors  # so far
    cdef int64_t* last_probe  # its id

    # A ring of steps.
    cdef Rows origins  # where each comes from; once it is issued, the id is the step's own
    cdef double* targets
    cdef int* depths  # how many steps led to the origin
    cdef int64_t* n_planned
    cdef int64_t* n_issued

    cdef double* success  # the recent share of corrections that ended in a design worth keeping
    cdef double* feasible  # the share of the others' designs that were feasible
    cdef double* allowance  # of probes
    cdef double* slopes  # scratch from here on
    cdef double* predicted

    def __init__(
        self, Issuer issuer, Judge judge, Subproblems subproblems, Archive archive, n_eq, n_anchors
    ):
        Proposer.__init__(self, issuer, ["newton/probe", "newton/step"])
        cdef Store store = self.store
        cdef Codec codec = issuer.codec
        self.part, self.codec, self.judge, self.n_eq = "newton", codec, judge, n_eq
        self.subproblems, self.archive = subproblems, archive
        self.jacobians = Jacobians(codec, judge, n_eq, n_anchors)
        if n_eq:
            issuer.steering, issuer.takes_anything = self.jacobians, False
        self.anchor = store.ints("newton.anchor", 1, 0, n_anchors - 1)
        self.next_probe = store.ints("newton.next_probe", 1, 0, codec.n_free)
        self.is_missing = store.ints("newton.is_missing", codec.n_free, 0, 1)
        self.n_anchors = store.counters("newton.n_anchors", 1)
        self.last_probe = store.counters("newton.last_probe", 1)
        self.origins = Rows(store, "newton.origins", SLOTS, codec.width, judge.n_obj, judge.n_con)
        self.targets = store.doubles("newton.targets", (SLOTS, codec.width))
        self.depths = store.ints("newton.depths", SLOTS, 0, MOST_STEPS)
        self.n_planned = store.counters("newton.n_planned", 1)
        self.n_issued = store.counters("newton.n_issued", 1)
        self.success = store.doubles("newton.success", 1, 1.0)
        self.feasible = store.doubles("newton.feasible", 1, 1.0)
        self.allowance = store.doubles("newton.allowance", 1)
        self.slopes = store.doubles(None, self.jacobians.size)
        self.predicted = store.doubles(None, judge.n_obj)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        cdef int i
        while self.next_probe[0] < self.codec.n_free:
            i = self.next_probe[0]
            self.next_probe[0] += 1
            if self.is_missing[i]:
                return self.send_probe(i, x, ticket)
        return self.n_issued[0] < self.n_planned[0] and self.send_step(x, ticket)

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef int k
        cdef size_t slot = <size_t>ticket.epoch % SLOTS
        cdef double violation = self.judge.violation_of(design.g)
        if ticket.operator == self.first + PROBE:
            self.take_probe(design, ticket)
            return 0
        self.allowance[0] = mx_min(
            self.allowance[0] + PROBE_SHARE * self.effort(), SAVED_ANCHORS * self.codec.n_free
        )
        if design.id > self.last_probe[0] + LOST_AFTER and self.is_probing():
            self.next_probe[0], self.last_probe[0] = 0, self.issuer.issued
        for k in range(self.judge.n_con):
            if not isfinite(design.g[k]):
                return 0
        if self.n_eq:
            self.jacobians.check_linearity(design)
        if ticket.operator == self.first + STEP and self.origins.id[slot] == design.id:
            self.take_step(design, violation, reward, slot)
            return 0
        self.feasible[0] += RATE * ((violation == 0.0) - self.feasible[0])
        if violation > 0.0 and self.is_called_for(design):
            if self.jacobians.is_ready[0]:
                self.plan_step(design, NULL, 0)
            else:
                self.drop_anchor(design)
        return 0

    cdef bint is_called_for(self, const Design* design) noexcept nogil:
        cdef int k
        cdef bint hard = self.feasible[0] < THIN
        for k in range(self.judge.n_con - self.n_eq, self.judge.n_con):
            hard |= fabs(design.g[k]) > self.judge.ceilings[k]
        return hard and mx_uniform(self.store.rng) < self.effort()

    cdef inline double effort(self) noexcept nogil:
        return mx_min(LEAST_EFFORT + self.success[0] / FAIR_SUCCESS, 1.0)

    cdef void copy_row(self, const double* row, double* x) noexcept nogil:
        """Within the bounds, whatever a checkpoint held."""
        cdef int j
        for j in range(self.codec.width):
            x[j] = mx_clip(row[j], self.codec.low[j], self.codec.high[j])

    # Anchors

    cdef inline bint is_probing(self) noexcept nogil:
        return self.n_anchors[0] > 0 and not self.jacobians.is_ready[self.anchor[0]]

    cdef void drop_anchor(self, const Design* design) noexcept nogil:
        """It takes the oldest one's place, but the first stays: linear equalities rest on it."""
        cdef int i, anchor = 0, near
        cdef size_t size = self.jacobians.size
        if self.is_probing():
            return
        if self.n_anchors[0]:
            if not self.allowance[0] >= self.codec.n_free:
                return
            self.allowance[0] -= self.codec.n_free
            anchor = self.anchor[0] % (self.jacobians.n_anchors - 1) + 1
            self.jacobians.is_ready[anchor] = False
            near = max(self.jacobians.nearest(design.x), 0)  # for the probes that fail
            memcpy(
                self.jacobians.slopes + anchor * size, self.jacobians.slopes + near * size,
                size * sizeof(double),
            )
        self.jacobians.anchors.put(anchor, design)
        self.anchor[0], self.next_probe[0], self.last_probe[0] = anchor, 0, self.issuer.issued
        self.n_anchors[0] += 1
        for i in range(self.codec.n_free):
            self.is_missing[i] = True

    cdef int send_probe(self, int i, double* x, Ticket* ticket) except -1 nogil:
        """The distance varies, so that a probe that is sent again is no repeat."""
        cdef int j = self.codec.free[i]
        self.copy_row(self.jacobians.anchors.at(self.anchor[0]).x, x)
        cdef double distance = mx_min(self.jacobians.units[i], mx_max(fabs(x[j]), 1.0))
        distance *= DIFFERENCE * (0.5 + mx_uniform(self.store.rng))
        if not x[j] + distance <= self.codec.high[j]:
            distance = -distance
        x[j] = self.codec.moved(j, x[j], x[j] + distance)
        ticket[0] = Ticket(0, self.n_anchors[0], i, 0, self.first + PROBE, 0, ALONE)
        self.last_probe[0] = self.issuer.issued
        return self.issuer.issue(x, ticket)

    cdef void take_probe(self, const Design* design, const Ticket* ticket) noexcept nogil:
        cdef int i, anchor = self.anchor[0]
        cdef Design base = self.jacobians.anchors.at(anchor)
        if ticket.epoch != self.n_anchors[0] or not 0.0 <= ticket.scale < self.codec.n_free:
            return
        if not self.is_missing[<int>ticket.scale]:
            return
        self.is_missing[<int>ticket.scale] = False
        self.jacobians.update(self.jacobians.slopes + anchor * self.jacobians.size, &base, design)
        for i in range(self.codec.n_free):
            if self.is_missing[i]:
                return
        self.jacobians.is_ready[anchor] = True
        self.plan_step(&base, NULL, 0)

    # Steps

    cdef bint plan_step(self, const Design* design, const Design* before, int depth) noexcept nogil:
        cdef size_t size = self.jacobians.size, slot = <size_t>self.n_planned[0] % SLOTS
        cdef int anchor = self.jacobians.nearest(design.x)
        if anchor < 0 or self.n_planned[0] - self.n_issued[0] >= SLOTS:
            return False
        memcpy(self.slopes, self.jacobians.slopes + anchor * size, size * sizeof(double))
        if before != NULL:
            self.jacobians.update(self.slopes, before, design)
        if not self.jacobians.correct(
            self.slopes, design, self.targets + slot * self.codec.width, self.predicted
        ):
            self.drop_anchor(design)
            return False
        if design.violation < INFINITY and not self.is_promising():
            return False
        self.origins.put(slot, design)
        self.origins.id[slot], self.depths[slot] = 0, depth
        self.n_planned[0] += 1
        return True

    cdef bint is_promising(self) noexcept nogil:
        """Whether a feasible design with the `predicted` objectives would be kept."""
        cdef Design design = Design(NULL, self.predicted, NULL, 0.0, -1)
        cdef Pool everyone = Pool(NULL, 0, self.subproblems.size)
        mx_offsets(&self.subproblems.frame, design.f, self.judge.n_obj, self.subproblems.offsets)
        if self.archive.violation[0] or self.subproblems.mark(&design, everyone):
            return True
        return not self.is_covered(&design)

    cdef bint is_covered(self, const Design* design) noexcept nogil:
        """Whether the archive has another design that is as good in every objective."""
        cdef Design member
        cdef int i, k
        for i in range(self.archive.count[0]):
            member = self.archive.rows.at(self.archive.order[i])
            for k in range(self.judge.n_obj):
                if member.f[k] > design.f[k]:
                    break
            else:
                if member.id != design.id:
                    return True
        return False

    cdef int send_step(self, double* x, Ticket* ticket) except -1 nogil:
        cdef size_t slot = <size_t>self.n_issued[0] % SLOTS
        self.n_issued[0] += 1
        self.copy_row(self.targets + slot * self.codec.width, x)
        ticket[0] = Ticket(0, slot, 0.0, 0, self.first + STEP, 0, False)
        if not self.issuer.issue(x, ticket):
            return False
        self.origins.id[slot] = ticket.id
        return True

    cdef void take_step(
        self, const Design* design, double violation, double reward, size_t slot
    ) noexcept nogil:
        """The first step may overshoot: Broyden's update then has the right scale for the next."""
        cdef Design before = self.origins.at(slot)
        cdef int depth = self.depths[slot] + 1
        cdef double left = violation / self.judge.violation_of(before.g)
        cdef bint is_kept
        if violation == 0.0:
            is_kept = reward > 0.0 or not self.is_covered(design)
            self.success[0] += RATE * (is_kept - self.success[0])
            return
        if depth > 1 and left > SLOW:
            self.drop_anchor(design)
        if depth >= MOST_STEPS or (depth > 1 and not left < STUCK):
            self.success[0] -= RATE * self.success[0]
        else:
            self.plan_step(design, &before, depth)
