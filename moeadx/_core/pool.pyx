"""The first proposer: select an operator, pick mates and vary, for any allocated subproblem."""

cimport cython

from .issuer cimport Issuer
from .native cimport Design
from .proposer cimport made


@cython.final
cdef class OperatorPool(Proposer):
    def __init__(
        self, Issuer issuer, names, Selection selection, Variation variation, Window window
    ):
        Proposer.__init__(self, issuer, names)
        if not self.count == selection.count == variation.count:
            raise ValueError("the names, the selection and the variation count other operators")
        self.selection, self.variation, self.window = selection, variation, window
        self.mating = variation.mating

    cdef int claim(self, double* x, Ticket* ticket) except -1 nogil:
        return self.breed(x, ticket)

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        if made(self, ticket):
            self.credit(ticket, reward)
        return 0
