@cython.final
cdef class Discrete(Block):
    # By position among the block's columns.
    cdef double* low
    cdef double* high
    cdef int* ordered
    cdef int* movable  # scratch
    cdef int n_ordered

    cdef int pick(self, const double* x, int direction) noexcept nogil
    cdef void change(self, double* x, int i, int direction) noexcept nogil
    cdef void exchange(self, double* x) noexcept nogil
