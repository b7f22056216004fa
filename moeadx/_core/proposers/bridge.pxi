# A proposer that is written in Python.


@cython.final
cdef class Bridge(Proposer):
    """Runs a `Script`, which the stub describes. With `repeats` its designs go out as they are.

    The script is neither asked nor told anything until `idle_for` designs have been issued.
    """

    cdef readonly object script
    cdef Judge judge
    cdef object seen
    cdef bint repeats
    cdef int64_t idle_for
    cdef int n_obj, n_con
    cdef double* seen_data

    def __init__(
        self, Issuer issuer, Judge judge, script, *, early=False, repeats=False, idle_for=0
    ):
        Proposer.__init__(self, issuer, script.part, script.names, script.share, early)
        self.script, self.judge, self.repeats, self.idle_for = script, judge, repeats, idle_for
        self.n_obj, self.n_con = judge.n_obj, judge.n_con
        self.seen = np.zeros(issuer.codec.n_var + self.n_obj + self.n_con)
        self.seen_data = <double*>address(self.seen, np.float64, self.seen.size)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        if self.issuer.issued < self.idle_for:
            return False
        with gil:
            return self.ask(x, ticket)

    cdef int ask(self, double* x, Ticket* ticket) except -1:
        offer = self.script.propose()
        if offer is None:
            return False
        row, operator = offer
        if not 0 <= operator < self.count:
            raise ValueError(f"{self.names} has no operator {operator}")
        self.issuer.codec.read_design(np.ascontiguousarray(row, np.float64), x)
        copy_within_bounds(self.issuer.codec, x, x)
        ticket[0] = plain_ticket(self.first + operator, 0)
        if self.repeats:
            self.issuer.number(ticket)
            return True
        return self.issuer.issue(x, ticket)

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        if self.issuer.issued < self.idle_for:
            return 0
        with gil:
            self.tell(design, ticket.operator - self.first if made(self, ticket) else None, gain)
        return 0

    cdef int tell(self, const Design* design, operator, double gain) except -1:
        cdef int f_at = self.issuer.codec.n_var, g_at = f_at + self.n_obj
        cdef const double* f = self.judge.values if design.f == self.judge.failed else design.f
        memcpy(self.seen_data, design.x, f_at * sizeof(double))
        memcpy(self.seen_data + f_at, f, self.n_obj * sizeof(double))
        memcpy(self.seen_data + g_at, design.g, self.n_con * sizeof(double))
        seen = self.seen.copy()
        self.script.observe(
            design.id, seen[:f_at], seen[f_at:g_at], seen[g_at:], design.violation, operator, gain
        )
        return 0
