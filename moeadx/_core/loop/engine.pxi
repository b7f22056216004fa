# The subproblem loop: propose a design, and accept its values.


@cython.final
cdef class Queue:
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
    """Runs the parts. `supervisor` has the rare, whole-population steps that NumPy does well.

    The `proposers` are asked in order, and the `breeder` takes every turn that they leave.
    """

    cdef Store store
    cdef Codec codec
    cdef Issuer issuer
    cdef Mating mating
    cdef Budget budget  # None if no proposer has a share
    cdef Replacement own_replacement  # for the scope OWN_SUBPROBLEM
    cdef readonly Judge judge
    cdef readonly Subproblems subproblems
    cdef readonly Allocation allocation
    cdef readonly Breeder breeder
    cdef readonly tuple proposers
    cdef readonly Replacement replacement
    cdef readonly Archive archive
    cdef readonly History history
    cdef Journal journal
    cdef readonly object supervisor
    cdef readonly tuple operators  # the names of all that a ticket can hold

    cdef public int64_t nfev, n_failed, n_infeasible
    cdef public int64_t warm_designs  # ids below this were not drawn at random
    cdef int filled  # incumbents so far; the search starts when all are there
    cdef int n_obj, n_proposers
    cdef bint only_breeds  # the search has started, and there is nobody else to ask
    cdef void** asked  # `proposers`, for use without the GIL
    cdef int64_t* review_due
    cdef double* scratch

    def __init__(
        self, Judge judge, *, Subproblems subproblems, Allocation allocation, Breeder breeder,
        proposers, Replacement replacement, Archive archive, supervisor, former_operators=(),
    ):
        cdef Proposer proposer
        self.store, self.issuer, self.codec = judge.store, breeder.issuer, breeder.issuer.codec
        self.judge, self.subproblems, self.allocation = judge, subproblems, allocation
        self.breeder, self.mating, self.proposers = breeder, breeder.mating, tuple(proposers)
        self.replacement, self.archive, self.supervisor = replacement, archive, supervisor
        self.own_replacement = Replacement(subproblems, 1)
        self.n_obj, self.n_proposers, self.operators = judge.n_obj, len(proposers), breeder.names
        self.asked = addresses(self.store, self.proposers)
        for proposer in self.proposers:
            proposer.first = len(self.operators)
            self.operators += proposer.names
        # An older release's operators keep their tallies.
        self.operators += tuple([name for name in former_operators if name not in self.operators])
        self.history = History(subproblems, archive, len(self.operators))
        if any([proposer.share is not None for proposer in self.proposers]):
            self.budget = Budget(subproblems, archive, proposers, len(self.operators))
        self.journal = Journal(np.empty((0, 1)), 0)
        self.review_due = self.store.counters("engine.review_due", 1)
        self.scratch = self.store.doubles(None, self.codec.width)

    @property
    def n_incumbents(self):
        return self.filled

    def write_to(self, Journal journal not None):
        if (journal.n_var, journal.n_values) != (self.codec.n_var, self.judge.n_given):
            raise ValueError("the journal does not fit this search")
        self.journal = journal

    cdef inline int propose_one(self, double* x, Ticket* ticket) except -1 nogil:
        """Returns whether there is a design."""
        return self.breed(x, ticket) if self.only_breeds else self.ask_around(x, ticket)

    cdef inline int breed(self, double* x, Ticket* ticket) except -1 nogil:
        ticket.subproblem = next_subproblem(self.allocation)
        if self.subproblems.n_outside:
            if self.judge.is_barren(self.subproblems.rows, ticket.subproblem):
                return self.issuer.draw(x, ticket)
        return self.breeder.breed(x, ticket)

    cdef int ask_around(self, double* x, Ticket* ticket) except -1 nogil:
        cdef bint started = self.filled == self.subproblems.size
        cdef int i, found = False
        if self.issuer.seeds_used < self.issuer.n_seeds or self.codec.is_fixed:
            return self.issuer.draw(x, ticket)
        self.only_breeds = started and self.n_proposers == 0
        for i in range(self.n_proposers):
            if not found and (started or (<Proposer>self.asked[i]).early):
                found = (<Proposer>self.asked[i]).propose(x, ticket)
        if not found:
            found = self.breed(x, ticket) if started else self.issuer.draw(x, ticket)
        if found and self.budget is not None and self.filled:  # as if the engine came later
            self.budget.charge(ticket)
        return found

    cdef inline int accept_one(
        self, double* x, const Ticket* ticket, bint counted, int n_obj
    ) except -1 nogil:
        """A constant `n_obj` lets the compiler unroll the loops over the objectives."""
        if self.journal.count < self.journal.capacity:
            self.journal.note(x, ticket.id, self.judge.given)
        cdef Design design = self.judge.read(x, ticket.id, n_obj)
        cdef bint failed = design.violation == INFINITY
        cdef double reward = 0.0
        self.nfev += counted
        if failed:
            self.n_failed += counted
        elif design.violation > 0.0:
            self.n_infeasible += counted
        if self.filled < self.subproblems.size:
            self.subproblems.rows.put(self.filled, &design)
            self.filled += 1
            self.credit(&design, ticket, 0.0)
            if self.filled < self.subproblems.size:
                return 0
            with gil:
                self.start()
        else:
            if not failed:
                self.subproblems.observe(&design, n_obj)
                if ticket.scope < OWN_SUBPROBLEM:
                    reward = self.replacement.offer(&design, pool_of(self.mating, ticket))
                elif ticket.scope == OWN_SUBPROBLEM:
                    reward = self.own_replacement.offer(&design, Pool(NULL, ticket.subproblem, 1))
                self.archive.offer(&design, reward > 0.0, n_obj)
            elif self.subproblems.n_outside:
                reward = self.judge.offer_failed(&design, self.subproblems.rows, self.filled)
            self.credit(&design, ticket, reward)
        if self.nfev >= self.history.due[0]:
            self.history.record(self.nfev)
        if self.nfev >= self.review_due[0]:
            with gil:
                self.review()
        return 0

    cdef inline int credit(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef int64_t* tally = self.history.tally
        cdef double gain
        cdef int i
        if ticket.operator != SAMPLED:
            tally[ticket.operator] += 1
            tally[self.history.n_operators + ticket.operator] += reward > 0.0
            if ticket.operator < self.breeder.count:
                self.breeder.credit(ticket, reward)
        if self.n_proposers:
            gain = 0.0 if self.budget is None else self.budget.learn(ticket, reward)
            for i in range(self.n_proposers):
                (<Proposer>self.asked[i]).observe(design, ticket, gain)
        return 0

    cdef int start(self) except -1:
        """Sets the scales from the first population, and lets the archive see it."""
        cdef int j
        cdef Design design
        self.supervisor.calibrate()
        for j in range(self.subproblems.size):
            design = self.subproblems.rows.at(j)
            if design.violation < INFINITY:
                design.violation = self.judge.violation_of(design.g)
                self.subproblems.rows.violation[j] = design.violation
                self.archive.offer(&design, True, self.n_obj)
        self.archive.lead_weight = 0  # no proposer earned these
        self.review()
        if self.warm_designs:
            BestGain(self.subproblems, True).rearrange(self.warm_designs)
        return 0

    cdef int review(self, bint may_move=True) except -1:
        self.review_due[0] = self.supervisor.review(self.nfev, may_move)
        self.subproblems.rebuild()
        return 0

    cdef int fill(self, Queue queue, int64_t last) except -1 nogil:
        while queue.tail < min(queue.size, last - self.nfev) and self.propose_one(
            queue.x + queue.tail * self.codec.width, queue.ticket + queue.tail
        ):
            queue.tail += 1
        return 0

    cdef int loop(
        self, Objective objective, Queue queue, int64_t pause, int64_t last, double deadline
    ) except -1 nogil:
        cdef double* x
        cdef Ticket* ticket
        cdef int countdown = objective.clock_stride
        while self.nfev < pause:
            x, ticket = queue.x, queue.ticket
            if queue.head < queue.tail:
                x, ticket = x + queue.head * self.codec.width, ticket + queue.head
            else:
                queue.head = queue.tail = 0
                if not self.propose_one(x, ticket):
                    return False
                queue.tail = 1
                if queue.size > 1:
                    self.fill(queue, last)
            objective.evaluate(x, ticket.id, self.scratch, self.judge.given)
            queue.head += 1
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

    def run(self, Objective objective, Queue queue, int64_t pause, int64_t last, double seconds):
        """Searches until evaluation `pause`, or for `seconds`. False if no new design is left.

        No design is proposed beyond evaluation `last`.
        """
        cdef double deadline = mx_seconds() + seconds
        cdef bint more
        if (queue.X.shape[1], objective.n_var, objective.n_out) != (
            self.codec.width, self.codec.n_var, self.judge.n_given
        ):
            raise ValueError("the queue or the objective does not fit this search")
        self.check(queue.waiting()[1])
        if isinstance(objective, PythonObjective):  # taking the GIL for each call would cost more
            return bool(self.loop(objective, queue, pause, last, deadline))
        with nogil:
            more = self.loop(objective, queue, pause, last, deadline)
        return more

    def propose(self, int count):
        """Up to `count` designs, padded, and their tickets."""
        X, tickets = np.zeros((count, self.codec.width)), np.zeros(count, TICKET)
        cdef double* x = <double*>address(X, np.float64, X.size)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef Py_ssize_t made = 0
        while made < count and self.propose_one(x + made * self.codec.width, ticket + made):
            made += 1
        return X[:made], tickets[:made]

    def accept(self, X, tickets, values, bint counted=True):
        """Takes each design's objectives and constraints, in order."""
        cdef Py_ssize_t row, count = len(X), n_out = self.judge.n_given
        cdef double* x = <double*>address(X, np.float64, count * self.codec.width)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef double* given = <double*>address(values, np.float64, count * n_out)
        self.check(tickets)
        for row in range(count):
            memcpy(self.judge.given, given + row * n_out, n_out * sizeof(double))
            self.accept_one(x + row * self.codec.width, ticket + row, counted, self.n_obj)

    def check(self, tickets):
        """Refuses tickets that this engine cannot have issued."""
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, len(tickets))
        cdef Py_ssize_t row
        for row in range(len(tickets)):
            if not (
                0 <= ticket[row].id < self.issuer.issued
                and 0 <= ticket[row].subproblem < self.subproblems.size
                and SAMPLED <= ticket[row].operator < self.history.n_operators
                and 0 <= ticket[row].ring < self.mating.n_rings
            ):
                raise ValueError(f"ticket {tickets[row]} is out of range")

    def resume(self, int n_incumbents, bint recalibrate):
        """Derives the caches again, after a checkpoint has filled the store."""
        self.filled, self.only_breeds = min(max(n_incumbents, 0), self.subproblems.size), False
        self.subproblems.rebuild()
        self.archive.rebuild()
        if self.budget is not None and self.budget.outcomes[0] == 0 and self.filled:  # it is new
            self.budget.outcomes[0] = self.nfev
        self.breeder.selection.rebuild()
        if self.breeder.window is not None:
            self.breeder.window.rebuild()
        if recalibrate and self.filled == self.subproblems.size:
            weights = self.judge.constraint_weights.copy()  # the saved violations are in these
            self.supervisor.calibrate()
            self.judge.constraint_weights[:] = weights
            self.review(False)

    def recall(self, Proposer proposer not None):
        """Shows a proposer that starts afresh each design of the population and the archive."""
        cdef Ticket ticket = plain_ticket(SAMPLED, 0)
        cdef Design design
        cdef Rows table
        shown = set()
        for table, rows in (
            (self.subproblems.rows, range(self.filled)), (self.archive.rows, self.archive.members)
        ):
            for row in rows:
                design = table.at(row)
                if design.id not in shown:
                    shown.add(design.id)
                    ticket.id = design.id
                    proposer.observe(&design, &ticket, 0.0)
