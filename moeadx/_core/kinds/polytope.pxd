cdef extern from "polytope/polytope.h" nogil:
    ctypedef struct mx_sparse:
        const int* start
        const int* index
        const double* value
    ctypedef struct mx_system:
        int n_rows, n_columns
        mx_sparse rows, columns
        const double* floor
        const double* ceiling
        const double* magnitude
        double* reals
        int* wholes
    size_t mx_most_active(int n_rows)
    size_t mx_scratch_wholes(int n_rows, int n_columns)
    size_t mx_scratch_reals(int n_rows, int n_columns)
    double mx_row_value(const mx_system* system, int i, const double* x, double* noise)
    int mx_project(const mx_system*, const double*, const double*, double*, double*)
    int mx_walk(const mx_system*, const double*, const double*, const double*, mx_rng*, double*)


# Its columns are those that some constraint involves, the whole ones first. A point has a number
# for each: the cell, or its exponential for a logarithm.
@cython.final
cdef class Polytope(Rule):
    cdef int n_whole
    cdef int* is_log
    cdef double* low
    cdef double* high
    cdef double* start  # a point inside
    cdef mx_system scaled  # over all columns, each in units of its `scale`
    cdef mx_system whole  # what the whole columns must keep, whatever the others do
    cdef double* scale
    cdef double* scaled_low
    cdef double* scaled_high
    cdef int n_steps
    cdef double* steps  # a lattice's basis, by vector
    cdef double* gauges  # for each, what measures a point in its steps along its Gram-Schmidt axis
    # Scratch.
    cdef double* target
    cdef double* rest
    cdef double* factors
    cdef double* wanted
    cdef double* point
    cdef double* parent
    cdef double* scaled_point

    cdef void read(self, const double* x, double* point) noexcept nogil
    cdef void write(self, double* x) noexcept nogil  # the `point`
    cdef void bound(self, int i, double low, double high) noexcept nogil
    cdef bint project(self, bint hold_whole) noexcept nogil
    cdef bint round_to_lattice(self) noexcept nogil
    cdef bint settle(self, const double* parent) noexcept nogil


# `mx_project`, for the other modules.
cdef bint project_onto(
    const mx_system* system, const double* low, const double* high, double* factors, double* x
) noexcept nogil
