cimport cython


cdef extern from "kernels/kernels.h" nogil:
    enum:
        MX_BLOCK
    ctypedef struct mx_points:
        const double* columns
        int stride, n_dim
    ctypedef struct model_kernels "mx_kernels":
        void (*squared_distances)(const mx_points*, const double*, double*) noexcept nogil
        double (*radial_sum)(const mx_points*, const double*, const double*, double) noexcept nogil


@cython.final
cdef class Points:
    cdef const model_kernels* kernels
    cdef mx_points layout
    cdef readonly int count, n_dim
    cdef object table
    cdef double* squares  # from the last point that was measured

    cdef int measure(self, const double* point) noexcept nogil
