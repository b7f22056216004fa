cimport cython
from libc.stdint cimport int64_t, uint64_t

from .native cimport Ticket
from .store cimport Store


@cython.final
cdef class Space:
    cdef Store store
    cdef readonly int n_var, width, n_free
    cdef int n_integers, n_seeds
    cdef double* low
    cdef double* high
    cdef int* free  # the variables whose bounds differ
    cdef int* integers
    cdef int* is_integer
    cdef double* seeds
    cdef int* seeds_used
    cdef int64_t* issued
    cdef uint64_t* seen
    cdef uint64_t seen_mask
    cdef bint takes_anything  # no rounding, repair or check for repeats
    cdef object repair, template
    cdef double* template_data

    cdef object to_array(self, const double* x)
    cdef int read_design(self, array, double* x) except -1
    cdef double random_value(self, int j) noexcept nogil
    cdef double moved(self, int j, double value, double target) noexcept nogil
    cdef bint remember(self, const double* x) noexcept nogil
    cdef int make_valid(self, double* x) except -1 nogil

    # These return whether there is a design; if not, none is left that was not issued before.
    cdef int draw(self, double* x, Ticket* ticket) except -1 nogil
    cdef int make_new(self, double* x) except -1 nogil

    cdef inline int issue(self, double* x, Ticket* ticket) except -1 nogil:
        if not self.takes_anything and not self.make_new(x):
            return False
        ticket.id = self.issued[0]
        self.issued[0] += 1
        return True
