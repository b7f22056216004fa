@cython.final
cdef class Journal:
    cdef readonly object table  # a row holds the id, the design, and the values as they were given
    cdef double* rows
    cdef public Py_ssize_t count
    cdef Py_ssize_t capacity, n_var, n_values

    cdef void note(self, const double* x, int64_t id, const double* values) noexcept nogil
