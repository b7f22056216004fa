cimport cython
from libc.math cimport pow

from .mating cimport Mating, choose_pool
from .native cimport Ticket
from .proposer cimport Proposer
from .selection cimport Selection
from .variation cimport Variation
from .window cimport Window


# `claim` and `observe` are `breed` and `credit`. The engine calls those, so that they are inlined.
@cython.final
cdef class OperatorPool(Proposer):
    cdef readonly Selection selection
    cdef readonly Mating mating
    cdef readonly Variation variation
    cdef readonly Window window  # None if no part reads it

    cdef inline int breed(self, double* x, Ticket* ticket) except -1 nogil:
        ticket.epoch = 0
        ticket.operator = self.selection.choose() if self.count > 1 else 0
        choose_pool(self.mating, ticket)
        self.variation.vary(ticket, x)
        return self.issuer.issue(x, ticket)

    cdef inline void credit(self, const Ticket* ticket, double reward) noexcept nogil:
        cdef double scale = 0.0
        if self.window is not None:
            if reward > 0.0 and self.variation.adaptive is not None:
                scale = pow(ticket.scale, self.variation.adaptive.power)
            self.window.push(
                ticket.operator, ticket.ring if ticket.local else self.window.n_rings, scale, reward
            )
        if self.count > 1:
            self.selection.learn(ticket.operator, reward)
        if self.mating.n_rings > 1:
            self.mating.learn(ticket, reward)
