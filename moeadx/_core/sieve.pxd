cimport cython

from .native cimport mx_marks, mx_scalarizer
from .subproblems cimport Subproblems


@cython.final
cdef class Sieve:
    cdef Subproblems subproblems
    cdef int n_blocks
    cdef unsigned refreshes  # those of the subproblems that the bounds reflect
    cdef double* ratios  # each weight over its subproblem's bar, by objective
    cdef double* least  # the least ratio in each block, by objective
    cdef double* ones
    cdef mx_scalarizer bounds
    cdef mx_marks open_blocks

    cdef void measure(self, int first, int end) noexcept nogil
    cdef void follow(self, int subproblem) noexcept nogil
    cdef int mark(self) noexcept nogil
