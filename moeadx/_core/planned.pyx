"""A proposer whose designs are planned in Python, a round at a time."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from .issuer cimport Issuer
from .judge cimport Judge
from .native cimport Design, Ticket, mx_clip
from .proposer cimport Proposer, made

import numpy as np

cdef enum:
    PENDING = 1024  # of the latest ids, for which it keeps the designs that are still out


@cython.final
cdef class Planned(Proposer):
    """It hands out the turns of a round, and remembers every outcome, as the stub describes."""

    cdef object planner
    cdef int n_var, n_obj, n_con, start, capacity, longest
    cdef double* known_x
    cdef double* known_f
    cdef double* known_g
    cdef int* sources
    cdef int* n_known
    cdef double* turn_x  # the next turn is the last
    cdef int* turn_sources
    cdef int* n_turns
    cdef double* pending_x
    cdef int64_t* pending_ids  # each plus one, or zero

    def __init__(self, Issuer issuer, Judge judge, planner, *, part, start, capacity, longest):
        Proposer.__init__(self, issuer, planner.names, True)
        self.planner, self.part = planner, part
        self.start, self.capacity, self.longest = start, capacity, longest
        self.n_var, self.n_obj, self.n_con = issuer.codec.n_var, judge.n_obj, judge.n_con
        store = self.store
        self.known_x = store.doubles(f"{part}.x", (capacity, self.n_var))
        self.known_f = store.doubles(f"{part}.f", (capacity, self.n_obj))
        self.known_g = store.doubles(f"{part}.g", (capacity, self.n_con))
        self.sources = store.ints(f"{part}.sources", capacity, 0, self.count)
        self.n_known = store.ints(f"{part}.n_known", 1, 0, capacity)
        self.turn_x = store.doubles(f"{part}.turn_x", (longest, self.n_var))
        self.turn_sources = store.ints(f"{part}.turn_sources", longest, 0, self.count)
        self.n_turns = store.ints(f"{part}.n_turns", 1, 0, longest)
        self.pending_x = store.doubles(f"{part}.pending_x", (PENDING, self.n_var))
        self.pending_ids = store.counters(f"{part}.pending_ids", PENDING)

    cdef tuple tables(self):
        view = (self.store.view(self.known_x), self.store.view(self.known_f))
        view += (self.store.view(self.known_g), self.store.view(self.sources))
        return tuple([table[:self.n_known[0]] for table in view])

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        cdef int j, turn
        if self.n_turns[0] == 0 and self.n_known[0] >= self.start:
            with gil:
                self.plan()
        if self.n_turns[0] == 0:
            return False
        self.n_turns[0] -= 1
        turn = self.n_turns[0]
        if self.turn_sources[turn] == self.count:
            return False
        for j in range(self.n_var):
            x[j] = self.turn_x[turn * self.n_var + j]
            x[j] = mx_clip(x[j], self.issuer.codec.low[j], self.issuer.codec.high[j])
        memset(ticket, 0, sizeof(Ticket))  # its pool is the whole population
        ticket.operator = self.first + self.turn_sources[turn]
        if not self.issuer.issue(x, ticket):
            return False
        self.pending_ids[ticket.id % PENDING] = ticket.id + 1
        memcpy(self.pending_x + ticket.id % PENDING * self.n_var, x, self.n_var * sizeof(double))
        return True

    cdef int plan(self) except -1:
        is_out = self.store.view(self.pending_ids) > max(self.issuer.issued - PENDING, 0)
        X, sources = self.planner.plan(*self.tables(), self.store.view(self.pending_x)[is_out])
        if len(X) > self.longest or not np.all((sources >= 0) & (sources <= self.count)):
            raise ValueError(f"{self.part} planned a round that does not fit")
        self.store.view(self.turn_x)[:len(X)] = X[::-1]
        self.store.view(self.turn_sources)[:len(X)] = sources[::-1]
        self.n_turns[0] = len(X)
        return 0

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        if self.n_known[0] == self.capacity:
            with gil:
                self.forget()
        cdef size_t row = self.n_known[0]
        memcpy(self.known_x + row * self.n_var, design.x, self.n_var * sizeof(double))
        memcpy(self.known_f + row * self.n_obj, design.f, self.n_obj * sizeof(double))
        memcpy(self.known_g + row * self.n_con, design.g, self.n_con * sizeof(double))
        self.sources[row] = ticket.operator - self.first if made(self, ticket) else self.count
        self.n_known[0] += 1
        if self.pending_ids[<size_t>design.id % PENDING] == design.id + 1:
            self.pending_ids[<size_t>design.id % PENDING] = 0
        return 0

    cdef int forget(self) except -1:
        tables = self.tables()
        rows = self.planner.keep(*tables[1:])[:self.capacity - 1]
        for table in tables:
            table[:len(rows)] = table[rows]
        self.n_known[0] = len(rows)
        return 0
