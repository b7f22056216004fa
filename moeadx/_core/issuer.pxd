cimport cython
from libc.stdint cimport int64_t

from .codec cimport Codec
from .native cimport Ticket
from .repeats cimport Repeats


@cython.final
cdef class Issuer:
    cdef readonly Codec codec
    cdef readonly Repeats repeats  # None if designs may repeat
    cdef int n_seeds
    cdef double* seeds
    cdef int seeds_used
    cdef int64_t issued  # the next id
    cdef bint takes_anything

    # These return whether there is a design; if not, none is left that was not issued before.
    cdef int draw(self, double* x, Ticket* ticket) except -1 nogil
    cdef int make_new(self, double* x) except -1 nogil

    cdef inline void number(self, Ticket* ticket) noexcept nogil:
        ticket.id = self.issued
        self.issued += 1

    cdef inline int issue(self, double* x, Ticket* ticket) except -1 nogil:
        if not self.takes_anything and not self.make_new(x):
            return False
        self.number(ticket)
        return True
