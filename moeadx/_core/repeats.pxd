cimport cython
from libc.stdint cimport uint64_t

from .store cimport Store


@cython.final
cdef class Repeats:
    cdef Store store
    cdef int n_var, probes
    cdef bint thorough
    cdef uint64_t* keys  # zero marks a free slot
    cdef uint64_t mask  # the number of slots, less one
    cdef uint64_t blurred  # the bits of a value that do not count

    cdef uint64_t key_of(self, const double* x) noexcept nogil
    cdef uint64_t quick_key_of(self, const double* x) noexcept nogil
    cdef bint has(self, const double* x) noexcept nogil
    # Both tell whether what they note is new.
    cdef bint note_key(self, uint64_t key) noexcept nogil
    cdef bint note(self, const double* x) noexcept nogil
