cdef class Objective:
    cdef int n_var, n_obj, n_out
    cdef int clock_stride  # evaluations between looks at the clock
    cdef mx_function function
    cdef void* data
    cdef object owner  # keeps `function` and `data` alive

    # Fills `out` with the objectives, then the constraints. `x` is padded and stays as it is;
    # `copy` has room for it.
    cdef int evaluate(self, double* x, int64_t id, double* copy, double* out) except -1 nogil


@cython.final
cdef class PythonObjective(Objective):
    cdef Codec codec
    cdef object fun, read, recover
    cdef bint plain
    cdef readonly bint interrupted
    cdef object spare  # the last call's array
    cdef int spare_flags

    cdef inline int fill_spare(self, const double* x) except -1
    cdef object recovered(self, const double* x)
    cdef inline int call(self, const double* x, int64_t id, double* out) except -1
