# A running sum with its rounding error, so that what was added can be taken out again.
cdef struct Sum:
    double value
    double error

cdef struct Totals:
    Sum reward
    Sum square
    Sum scale  # of the rewarded entries


@cython.final
cdef class Window:
    cdef Store store
    cdef readonly int capacity, n_operators, n_rings
    cdef int* cursor  # the next slot to write
    cdef int* length
    cdef int* operators  # the layers, one entry a slot
    cdef int* rings  # n_rings where the pool was the population
    cdef double* scales
    cdef double* rewards

    cdef Totals* totals  # for each operator
    cdef int* counts
    cdef int* rewarded
    cdef int* ring_counts  # for each operator, n_rings + 1 of them
    cdef bint keeps_ranking
    cdef int* ranking  # the rewarded slots, best first, and the older of equals first
    cdef int n_ranked
    cdef unsigned version  # changes whenever a reward enters or leaves

    # Tables for the bandits, by count.
    cdef double* confidences  # sqrt(2 ln n)
    cdef double* inverse_roots  # up to twice the capacity
    cdef double* explorations  # LSIAS paper, eq. 13, for each gap between two counts

    cdef void tally(self, int slot, int sign) noexcept nogil
    cdef void tally_reward(self, int slot, int sign) noexcept nogil
    cdef void add_to_totals(self, int slot, double sign) noexcept nogil
    cdef void push(self, int operator, int ring, double scale, double reward) noexcept nogil
    cdef void rebuild(self) noexcept nogil
