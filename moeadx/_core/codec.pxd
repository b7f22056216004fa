cimport cython

from .store cimport Store


@cython.final
cdef class Codec:
    cdef readonly Store store
    cdef readonly int n_var, width, n_free
    cdef int n_integers
    cdef double* low
    cdef double* high
    cdef int* free  # the variables whose bounds differ
    cdef int* integers
    cdef int* is_integer
    cdef bint takes_anything  # every row within the bounds is valid as it is
    cdef object repair, template
    cdef double* template_data

    cdef object to_array(self, const double* x)
    cdef int read_design(self, array, double* x) except -1
    cdef double random_value(self, int j) noexcept nogil
    cdef void sample(self, double* x) noexcept nogil
    cdef double moved(self, int j, double value, double target) noexcept nogil
    cdef void nudge(self, double* x) noexcept nogil
    # Turns any row within the bounds into a design that may be evaluated.
    cdef int make_valid(self, double* x) except -1 nogil
