from .native cimport Design, Pool, mx_frame, mx_kernels, mx_marks, mx_scalarizer
from .rows cimport Rows
from .store cimport Store


cdef class Subproblems:
    cdef Store store
    cdef const mx_kernels* kernels
    cdef readonly int size, n_obj, n_con, stride
    cdef Rows rows  # each subproblem's incumbent
    cdef double* columns  # the incumbents' objectives, by objective
    cdef double* directions  # the weight vectors as given, by objective
    cdef double* factors  # what multiplies each offset
    cdef mx_scalarizer scalarizer
    cdef mx_frame frame
    cdef bint divide
    cdef double least_weight
    cdef double* ideal
    cdef double* origin
    cdef double* margin  # how far the origin lies beyond the ideal point, in scaled units
    cdef double* inverse_scale
    cdef double* tolerance  # a design within this violation counts as feasible
    cdef double* value  # each incumbent's cached value
    cdef double* bar  # what a tolerated design must beat: the value, or infinity
    cdef int n_outside  # incumbents beyond the tolerance
    cdef double* offsets  # of the design last observed
    cdef double* scores  # scratch
    cdef mx_marks marks

    cdef void rebuild(self) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void scale_to_population(self) noexcept nogil
    cdef void unit_directions(self, double* out) noexcept nogil
    cdef void observe(self, const Design* design) noexcept nogil
    cdef double score(self, const Design* design, int j) noexcept nogil
    cdef int mark(self, const Design* design, Pool pool) noexcept nogil
    cdef double place(self, int j, const Design* design, double value) noexcept nogil


cdef inline double relative_gain(double before, double after) noexcept nogil:
    """FRRMAB paper, eq. 12; zero where that is not a number."""
    cdef double gain = (before - after) / before if before > 0.0 else 0.0
    return gain if gain == gain else <double>(after < before)
