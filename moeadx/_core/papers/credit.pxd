cdef class Credit:
    cdef Window window
    cdef double* shares  # each operator's credit; they add up to one, or are all zero
    cdef unsigned version

    cdef const double* current(self) noexcept nogil
    cdef void measure(self) noexcept nogil


cdef class RankDecay(Credit):
    cdef double* powers


cdef class SumOfRanks(Credit):
    cdef double* powers
    cdef int* passed

    cdef bint precedes(self, int first, int second) noexcept nogil


@cython.final
cdef class Trimmed(Credit):
    cdef int* left_out  # at either end, by the number of uses
    cdef int most_arms
    cdef int* passed
    # Cached for the operators, then for each operator's rings.
    cdef unsigned* versions
    cdef int* kept  # each arm's first and end position among its ranked rewards
    cdef double* trimmed

    cdef inline bint is_stale(
        self, int layer, unsigned version, const int* counts, const int* rewarded, int step,
        int n_arms,
    ) noexcept nogil
    cdef const double* of_rings(self, int operator) noexcept nogil
