@cython.final
cdef class Repeats:
    cdef Store store
    cdef int n_var, reach
    cdef bint thorough, grows
    cdef uint64_t* keys  # zero marks a free slot
    cdef uint64_t mask  # the number of slots, less one
    cdef uint64_t blurred  # the bits of a value that do not count

    cdef uint64_t key_of(self, const double* x) noexcept nogil
    cdef inline uint64_t quick_key_of(self, const double* x) noexcept nogil
    cdef bint has(self, const double* x) noexcept nogil
    # Both tell whether what they note is new.
    cdef int note_key(self, uint64_t key) except -1 nogil
    cdef int note(self, const double* x) except -1 nogil
    cdef int grow(self) except -1
