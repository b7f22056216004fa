cimport cython

from .codec cimport Codec
from .issuer cimport Steering
from .judge cimport Judge
from .native cimport Design
from .polytope cimport mx_system
from .rows cimport Rows
from .store cimport Store


# A Jacobian has a row for each objective and then each constraint, and a column for each free
# variable: the slope over that variable's unit.
@cython.final
cdef class Jacobians(Steering):
    cdef Store store
    cdef Codec codec
    cdef Judge judge
    cdef int n, n_obj, n_con, n_anchors
    cdef size_t size  # of one Jacobian
    cdef double* units
    cdef Rows anchors
    cdef double* slopes  # each anchor's Jacobian
    cdef int* is_ready  # by anchor
    cdef int* is_linear  # by constraint: an equality that the first Jacobian has always predicted

    # Scratch.
    cdef mx_system system
    cdef double* by_row
    cdef double* by_column
    cdef double* floors
    cdef double* ceilings
    cdef double* magnitudes
    cdef double* factors
    cdef double* lower
    cdef double* upper
    cdef double* step
    cdef double* values

    cdef int nearest(self, const double* x) noexcept nogil
    cdef void update(
        self, double* slopes, const Design* before, const Design* after
    ) noexcept nogil
    cdef void check_linearity(self, const Design* design) noexcept nogil
    cdef bint correct(
        self, const double* slopes, const Design* design, double* x, double* f
    ) noexcept nogil

    cdef void measure_step(self, const double* origin, const double* x) noexcept nogil
    cdef double change(self, const double* slopes, int row) noexcept nogil
    cdef void linearize(
        self, const double* slopes, const double* g, const int* chosen, double share
    ) noexcept nogil
    cdef bint project(self, double* x, bint hold) noexcept nogil
