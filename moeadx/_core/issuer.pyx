"""The gate that every design leaves by: it is made valid and new, and gets its id."""

cimport cython
from libc.string cimport memcpy, memset

from .native cimport SAMPLED
from .store cimport address

import numpy as np

from .store import TICKET

cdef enum:
    NUDGES = 20  # small changes tried on a repeat before designs are drawn at random


@cython.final
cdef class Issuer:
    """`seeds` are issued first."""

    def __init__(self, Codec codec, Repeats repeats, seeds):
        self.codec, self.repeats, self.n_seeds = codec, repeats, len(seeds)
        self.seeds = codec.store.doubles(None, (self.n_seeds, codec.n_var), seeds)
        self.takes_anything = codec.takes_anything and repeats is None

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
        memset(ticket, 0, sizeof(Ticket))
        ticket.operator = SAMPLED
        if self.seeds_used < self.n_seeds:
            memcpy(x, self.seeds + self.seeds_used * n_var, n_var * sizeof(double))
            self.seeds_used += 1
        else:
            self.codec.sample(x)
        return self.issue(x, ticket)

    cdef int make_new(self, double* x) except -1 nogil:
        cdef int64_t tries = 0
        self.codec.make_valid(x)
        while self.repeats is not None and not self.repeats.note(x):
            # A random design is new with a chance of at least 1 / (issued + 1), if any is.
            tries += 1
            if self.codec.n_free == 0:
                return False
            if tries > 20 * (min(self.issued, <int64_t>self.repeats.mask) + 5):
                return False
            if tries <= NUDGES:
                self.codec.nudge(x)
            else:
                self.codec.sample(x)
            self.codec.make_valid(x)
        return True

    def propose(self, int count):
        """Up to `count` starting designs, padded, and their tickets."""
        X, tickets = np.zeros((count, self.codec.width)), np.zeros(count, TICKET)
        cdef double* x = <double*>address(X, np.float64, X.size)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef Py_ssize_t made = 0
        while made < count and self.draw(x + made * self.codec.width, ticket + made):
            made += 1
        return X[:made], tickets[:made]

    def remember(self, X):
        """Keeps these padded designs from being issued."""
        cdef double* x = <double*>address(X, np.float64, len(X) * self.codec.width)
        cdef Py_ssize_t row
        if self.repeats is not None:
            for row in range(len(X)):
                self.repeats.note(x + row * self.codec.width)
