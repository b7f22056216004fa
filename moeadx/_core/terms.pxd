from .native cimport mx_rng

cdef enum:
    MOST_CHANGES = 3


# A small change to a row: the terms that it takes out and those that it puts in.
cdef struct Move:
    int count
    int[MOST_CHANGES] removed
    int[MOST_CHANGES] added
    int[MOST_CHANGES] at  # for `make`


# Describes the cells of a block as a set of `size` terms, out of `count`.
cdef class Terms:
    cdef mx_rng* rng
    cdef readonly int size, count
    cdef int* columns

    cdef void list_terms(self, const double* x, int* terms) noexcept nogil
    cdef void suggest(self, const double* x, Move* move) noexcept nogil
    cdef void make(self, const Move* move, double* x) noexcept nogil
