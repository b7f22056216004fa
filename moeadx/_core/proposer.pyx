"""What all sources of designs have in common, and their shares of the budget."""

cimport cython
from libc.math cimport sqrt

from .native cimport mx_max, mx_min


cdef class Proposer:
    """The base passes on both turns; a subclass takes one of them."""

    def __init__(self, Issuer issuer, names, early=False):
        self.store, self.issuer, self.early = issuer.codec.store, issuer, early
        self.names, self.count, self.part = tuple(names), len(names), names[0]

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        return False

    cdef int claim(self, double* x, Ticket* ticket) except -1 nogil:
        return False

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        with gil:
            raise NotImplementedError


@cython.final
cdef class Share:
    """From `least` to `most` of the designs: more while a proposer gains more than the others.

    Gains are the square roots of the rewards, averaged with the weight `rate` on the newest.
    `name` is the proposer's prefix in the store.
    """

    def __init__(self, Store store, name, least, most, rate):
        self.store, self.least, self.most, self.rate = store, least, most, rate
        self.debt = store.doubles(f"{name}.debt", 1)
        self.quality = store.doubles(f"{name}.quality", 2, [1.0, 1e-3])

    cdef bint earns(self, int designs) noexcept nogil:
        """Call it once for each design of the run. True when it pays for `designs`, if not zero."""
        cdef double lead = self.quality[1] / (self.quality[0] + self.quality[1])
        self.debt[0] += mx_max(mx_min(2.0 * lead * lead, self.most), self.least)
        if designs == 0 or not self.debt[0] >= designs:
            return False
        self.debt[0] -= designs
        return True

    cdef void learn(self, bint own, double reward) noexcept nogil:
        self.quality[own] += self.rate * (sqrt(reward) + 1e-100 - self.quality[own])
