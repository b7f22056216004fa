@cython.final
cdef class Scaling:
    cdef Subproblems subproblems
    cdef bint is_guarded
    cdef int n_obj, capacity
    cdef double* first_ranges
    cdef double* follows  # above zero once the scales follow the front
    cdef int64_t* is_muted  # for each objective: whether it varies only by rounding
    cdef double* distances  # scratch from here on
    cdef double* tilted
    cdef int* order
    cdef mx_front front

    cdef int take(self, F) except -1
    cdef void measure(self, int count) noexcept nogil
    cdef void find_nadir(self, int count, double* nadir) noexcept nogil
    cdef void approach(self, const double* nadir, double generations) noexcept nogil
