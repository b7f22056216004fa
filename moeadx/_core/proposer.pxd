cimport cython

from .issuer cimport Issuer
from .native cimport Design, Ticket
from .store cimport Store

cdef enum:
    ALONE = 2  # as `ticket.local`: the design may replace only its own subproblem's incumbent


# Whatever offers designs. It sends each through `issuer.issue`, with `ticket.operator` set to
# `first` plus a position in `names`.
cdef class Proposer:
    cdef Store store
    cdef Issuer issuer
    cdef readonly tuple names  # of its operators, as the history lists them
    cdef public str part  # the prefix of its arrays in the store; its first name, unless set
    cdef int first, count  # its operators among those of all proposers; the engine sets `first`
    cdef bint early  # whether it may propose before the first population is whole

    # Both return whether they issued a design. `propose` comes first; if no proposer takes that
    # turn, a subproblem is allocated, and `claim` finds it in the ticket.
    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil
    cdef int claim(self, double* x, Ticket* ticket) except -1 nogil
    # Sees every outcome, whoever proposed it, once replacement and the archive have.
    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil


cdef inline bint made(Proposer proposer, const Ticket* ticket) noexcept nogil:
    return proposer.first <= ticket.operator < proposer.first + proposer.count


@cython.final
cdef class Share:
    cdef Store store
    cdef double least, most, rate
    cdef double* debt  # designs that the proposer is owed
    cdef double* quality  # the recent gains of the others, and its own

    cdef bint earns(self, int designs) noexcept nogil
    cdef void learn(self, bint own, double reward) noexcept nogil
