"""A proposer that is written in Python."""

cimport cython
from libc.string cimport memcpy, memset

from .issuer cimport Issuer
from .judge cimport Judge
from .native cimport SAMPLED, Design, Ticket, mx_clip
from .proposer cimport Proposer, Share, made
from .store cimport address

import numpy as np


@cython.final
cdef class Scripted(Proposer):
    """Runs a `Script`, which the stub describes.

    With a `share` the script is asked only when that pays, and otherwise before every design.
    With `own_only` it sees no outcomes but its own. With `repeats` its designs go out as they are.
    """

    cdef readonly object script
    cdef object seen
    cdef Share share
    cdef bint own_only, repeats
    cdef int n_obj, n_con
    cdef double* seen_data

    def __init__(
        self, Issuer issuer, Judge judge, script, *, Share share=None, early=False, own_only=False,
        repeats=False,
    ):
        Proposer.__init__(self, issuer, script.names, early)
        self.script, self.share, self.own_only, self.repeats = script, share, own_only, repeats
        self.n_obj, self.n_con = judge.n_obj, judge.n_con
        self.seen = np.zeros(issuer.codec.n_var + self.n_obj + self.n_con)
        self.seen_data = <double*>address(self.seen, np.float64, self.seen.size)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        if self.share is not None and not self.share.earns(1):
            return False
        with gil:
            return self.ask(x, ticket)

    cdef int ask(self, double* x, Ticket* ticket) except -1:
        cdef int j
        offer = self.script.propose()
        if offer is None:
            return False
        row, operator = offer
        if not 0 <= operator < self.count:
            raise ValueError(f"{self.names} has no operator {operator}")
        self.issuer.codec.read_design(np.ascontiguousarray(row, np.float64), x)
        for j in range(self.issuer.codec.n_var):
            x[j] = mx_clip(x[j], self.issuer.codec.low[j], self.issuer.codec.high[j])
        memset(ticket, 0, sizeof(Ticket))  # its pool is the whole population
        ticket.operator = self.first + operator
        if self.repeats:
            self.issuer.number(ticket)
        elif not self.issuer.issue(x, ticket):
            return False
        self.script.issued(ticket.id, self.issuer.codec.to_array(x))
        return True

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef bint own = made(self, ticket)
        if self.share is not None and ticket.operator != SAMPLED:
            self.share.learn(own, reward)
        if own or not self.own_only:
            with gil:
                self.tell(design, ticket.operator - self.first if own else None, reward)
        return 0

    cdef int tell(self, const Design* design, operator, double reward) except -1:
        cdef int f_at = self.issuer.codec.n_var, g_at = f_at + self.n_obj
        memcpy(self.seen_data, design.x, f_at * sizeof(double))
        memcpy(self.seen_data + f_at, design.f, self.n_obj * sizeof(double))
        memcpy(self.seen_data + g_at, design.g, self.n_con * sizeof(double))
        seen = self.seen.copy()
        self.script.observe(
            design.id, seen[:f_at], seen[f_at:g_at], seen[g_at:], design.violation, operator, reward
        )
        return 0
