"""The subproblem loop: propose a design, and accept its values."""

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .allocation cimport Allocation, next_subproblem
from .archive cimport Archive
from .cma cimport Models
from .history cimport History
from .mating cimport Mating, choose_pool, pool_of
from .native cimport SAMPLED, Design, Pool, Ticket, mx_clip, mx_max, mx_seconds
from .objective cimport Objective, PythonObjective
from .replacement cimport BestGain, Replacement
from .selection cimport Selection
from .space cimport Space
from .store cimport Store, address
from .subproblems cimport Subproblems
from .variation cimport Variation
from .window cimport Window

import numpy as np

from .store import TICKET


@cython.final
cdef class Batch:
    """Proposed designs that wait for their values: the padded rows X, then `size` at a time."""

    cdef readonly int size
    cdef object X, tickets
    cdef double* x
    cdef Ticket* ticket
    cdef Py_ssize_t head, tail

    def __init__(self, size, X, tickets):
        self.size, self.tail = size, len(X)
        room = max(size, len(X))
        self.X, self.tickets = np.zeros((room, X.shape[1])), np.zeros(room, TICKET)
        self.X[:len(X)] = X
        self.x = <double*>address(self.X, np.float64, self.X.size)
        self.ticket = <Ticket*>address(self.tickets, TICKET, room)
        memcpy(self.ticket, address(tickets, TICKET, len(X)), self.tail * sizeof(Ticket))

    def __len__(self):
        return self.tail - self.head

    def waiting(self):
        return self.X[self.head:self.tail], self.tickets[self.head:self.tail]

    def drop(self, Py_ssize_t count):
        self.head = min(self.head + count, self.tail)


@cython.final
cdef class Engine:
    """Runs the parts. `supervisor` has the rare, whole-population steps that NumPy does well."""

    cdef Store store
    cdef Space space
    cdef Subproblems subproblems
    cdef Allocation allocation
    cdef Selection selection
    cdef Mating mating
    cdef Variation variation
    cdef Replacement replacement
    cdef readonly Archive archive
    cdef History history
    cdef Window window  # None if no part reads it
    cdef Models models  # None without CMA-ES
    cdef object supervisor

    cdef int n_obj, n_con
    cdef double* signs
    cdef double* floors  # a constraint holds between its floor and its ceiling
    cdef double* ceilings
    cdef double* constraint_weights
    cdef int* filled  # incumbents so far; the search starts when all are there
    cdef int64_t* evaluations
    cdef int64_t* failures
    cdef int64_t* review_due
    cdef double* values  # scratch
    cdef double* scratch

    def __init__(
        self, *, Space space, Subproblems subproblems, Allocation allocation, Selection selection,
        Variation variation, Replacement replacement, Archive archive, Window window,
        Models models, supervisor, signs, floors, ceilings,
    ):
        cdef Store store = space.store
        self.store, self.space, self.subproblems = store, space, subproblems
        self.allocation, self.selection, self.variation = allocation, selection, variation
        self.mating, self.replacement, self.archive = variation.mating, replacement, archive
        self.window, self.models, self.supervisor = window, models, supervisor
        self.history = History(subproblems, archive, variation.count + (models is not None))
        self.n_obj, self.n_con = subproblems.n_obj, subproblems.n_con
        self.signs = store.doubles(None, self.n_obj, signs)
        self.floors = store.doubles(None, self.n_con, floors)
        self.ceilings = store.doubles(None, self.n_con, ceilings)
        self.constraint_weights = store.doubles("engine.constraint_weights", self.n_con, 1.0)
        self.filled = store.ints("engine.filled", 1, 0, subproblems.size)
        self.evaluations = store.counters("engine.evaluations", 1)
        self.failures = store.counters("engine.failures", 1)
        self.review_due = store.counters("engine.review_due", 1)
        self.values = store.doubles(None, self.n_obj + self.n_con)
        self.scratch = store.doubles(None, space.width)

    cdef inline int propose_one(self, double* x, Ticket* ticket) except -1 nogil:
        """Returns whether there is a design."""
        cdef bint from_model = False
        if (
            self.filled[0] < self.subproblems.size
            or self.space.seeds_used[0] < self.space.n_seeds
            or self.space.n_free == 0
        ):
            return self.space.draw(x, ticket)
        if self.models is not None:
            from_model = self.models.is_due()
        if not from_model:
            ticket.subproblem = next_subproblem(self.allocation)
            if self.subproblems.n_outside:  # a failed design has nothing to pass on
                if self.subproblems.rows.violation[ticket.subproblem] == INFINITY:
                    return self.space.draw(x, ticket)
            if self.models is not None:
                from_model = self.models.claims(ticket.subproblem)
        if from_model:
            ticket.operator = self.variation.count
            self.models.sample(x, ticket)
        else:
            ticket.epoch = 0
            ticket.operator = self.selection.choose() if self.selection.count > 1 else 0
            choose_pool(self.mating, ticket)
            self.variation.vary(ticket, x)
        return self.space.issue(x, ticket)

    cdef double violation_of(self, const double* g) noexcept nogil:
        cdef int k
        cdef double excess, total = 0.0
        for k in range(self.n_con):
            excess = mx_max(self.floors[k] - g[k], g[k] - self.ceilings[k])
            if excess > 0.0:
                total += mx_clip(excess * self.constraint_weights[k], 1e-300, 1e300)
        return total

    cdef inline Design judge(self, double* x, int64_t id, int n_obj) noexcept nogil:
        """The design with the user's `values`, which become minimised objectives."""
        cdef int k
        cdef double zero = 0.0  # unless a value is infinite or NaN
        cdef Design design = Design(x, self.values, self.values + n_obj, 0.0, id)
        for k in range(n_obj):
            design.f[k] *= self.signs[k]
            zero += design.f[k] - design.f[k]
        if self.n_con:
            for k in range(self.n_con):
                zero += design.g[k] - design.g[k]
            design.violation = self.violation_of(design.g)
        if zero != 0.0:
            design.violation = INFINITY
            for k in range(n_obj):
                design.f[k] = INFINITY
        return design

    cdef inline int accept_one(
        self, double* x, const Ticket* ticket, bint counted, int n_obj
    ) except -1 nogil:
        """A constant `n_obj` lets the compiler unroll the loops over the objectives."""
        cdef Design design = self.judge(x, ticket.id, n_obj)
        cdef bint failed = design.violation == INFINITY
        cdef double reward = 0.0
        self.evaluations[0] += counted
        if failed:
            self.failures[0] += counted
        if self.filled[0] < self.subproblems.size:
            self.subproblems.rows.put(self.filled[0], &design)
            self.filled[0] += 1
            if self.filled[0] < self.subproblems.size:
                return 0
            with gil:
                self.start()
        else:
            if not failed:
                self.subproblems.observe(&design, n_obj)
                reward = self.replacement.offer(&design, pool_of(self.mating, ticket))
                self.archive.offer(&design, reward > 0.0, n_obj)
            if ticket.operator != SAMPLED:
                self.credit(&design, ticket, reward)
        if self.evaluations[0] >= self.history.due[0]:
            self.history.record(self.evaluations[0])
        if self.evaluations[0] >= self.review_due[0]:
            with gil:
                self.review()
        return 0

    cdef inline int credit(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef double scale = 0.0
        cdef int64_t* tally = self.history.tally
        tally[ticket.operator] += 1
        tally[self.history.n_operators + ticket.operator] += reward > 0.0
        if self.models is not None:
            self.models.learn(ticket.operator == self.variation.count, reward)
        if ticket.operator == self.variation.count:
            return self.models.collect(design, ticket)
        if self.window is not None:
            if reward > 0.0 and self.variation.adaptive is not None:
                scale = pow(ticket.scale, self.variation.adaptive.power)
            self.window.push(
                ticket.operator, ticket.ring if ticket.local else self.window.n_rings, scale, reward
            )
        if self.selection.count > 1:
            self.selection.learn(ticket.operator, reward)
        if self.mating.n_rings > 1:
            self.mating.learn(ticket, reward)
        return 0

    cdef int start(self) except -1:
        """Sets the scales from the first population, and lets the archive see it."""
        cdef int j
        cdef Design design
        self.supervisor.calibrate()
        for j in range(self.subproblems.size):
            design = self.subproblems.rows.at(j)
            if design.violation < INFINITY:
                design.violation = self.subproblems.rows.violation[j] = self.violation_of(design.g)
                self.archive.offer(&design, True, self.n_obj)
        self.review()
        return self.spread_warm_start()

    cdef int spread_warm_start(self) except -1:
        """The user's designs landed on arbitrary subproblems: also give each its best one."""
        cdef int j, warm = self.supervisor.warm_designs
        cdef Design design
        cdef Replacement best_gain = BestGain(self.subproblems, True)
        for j in range(self.subproblems.size):
            design = self.subproblems.rows.at(j)
            if design.id < warm and design.violation < INFINITY:
                self.subproblems.observe(&design, self.n_obj)
                best_gain.offer(&design, Pool(NULL, 0, 0))
        return 0

    cdef int review(self) except -1:
        self.review_due[0] = self.supervisor.review(self.evaluations[0])
        self.subproblems.rebuild()
        return 0

    cdef int loop(
        self, Objective objective, Batch batch, int64_t pause, int64_t budget, double deadline
    ) except -1 nogil:
        cdef double* x
        cdef Ticket* ticket
        cdef int countdown = objective.clock_stride
        cdef Py_ssize_t width = self.space.width
        while self.evaluations[0] < pause:
            if batch.head == batch.tail:
                batch.head = batch.tail = 0
                while self.propose_one(batch.x + batch.tail * width, batch.ticket + batch.tail):
                    batch.tail += 1
                    if batch.tail == batch.size or batch.tail >= budget - self.evaluations[0]:
                        break
                if batch.tail == 0:
                    return False
            x, ticket = batch.x + batch.head * width, batch.ticket + batch.head
            objective.evaluate(x, ticket.id, self.scratch, self.values)
            batch.head += 1
            if self.n_obj == 2:
                self.accept_one(x, ticket, True, 2)
            else:
                self.accept_one(x, ticket, True, self.n_obj)
            countdown -= 1
            if countdown == 0:
                if mx_seconds() >= deadline:
                    break
                countdown = objective.clock_stride
        return True

    def run(self, Objective objective, Batch batch, int64_t pause, int64_t budget, double seconds):
        """Searches until evaluation `pause`, or for `seconds`. False if no new design is left."""
        cdef double deadline = mx_seconds() + seconds
        cdef bint more
        if (batch.X.shape[1], objective.n_var, objective.n_out) != (
            self.space.width, self.space.n_var, self.n_obj + self.n_con
        ):
            raise ValueError("the batch or the objective does not fit this search")
        self.check(batch.waiting()[1])
        if isinstance(objective, PythonObjective):  # taking the GIL for each call would cost more
            return bool(self.loop(objective, batch, pause, budget, deadline))
        with nogil:
            more = self.loop(objective, batch, pause, budget, deadline)
        return more

    def propose(self, int count):
        """Up to `count` designs, padded, and their tickets."""
        X, tickets = np.zeros((count, self.space.width)), np.zeros(count, TICKET)
        cdef double* x = <double*>address(X, np.float64, X.size)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef Py_ssize_t made = 0
        while made < count and self.propose_one(x + made * self.space.width, ticket + made):
            made += 1
        return X[:made], tickets[:made]

    def accept(self, X, tickets, values, bint counted=True):
        """Takes each design's objectives and constraints, in order."""
        cdef Py_ssize_t row, count = len(X), n_out = self.n_obj + self.n_con
        cdef double* x = <double*>address(X, np.float64, count * self.space.width)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef double* given = <double*>address(values, np.float64, count * n_out)
        self.check(tickets)
        for row in range(count):
            memcpy(self.values, given + row * n_out, n_out * sizeof(double))
            self.accept_one(x + row * self.space.width, ticket + row, counted, self.n_obj)

    def check(self, tickets):
        """Refuses tickets that this engine cannot have issued."""
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, len(tickets))
        cdef Py_ssize_t row
        for row in range(len(tickets)):
            if not (
                0 <= ticket[row].id < self.space.issued[0]
                and 0 <= ticket[row].subproblem < self.subproblems.size
                and SAMPLED <= ticket[row].operator < self.history.n_operators
                and 0 <= ticket[row].ring < self.mating.n_rings
            ):
                raise ValueError(f"ticket {tickets[row]} is out of range")

    def rebuild(self):
        """Derives the caches again, after the store's arrays were overwritten."""
        self.subproblems.rebuild()
        self.selection.rebuild()
        self.archive.rebuild()
        if self.window is not None:
            self.window.rebuild()
