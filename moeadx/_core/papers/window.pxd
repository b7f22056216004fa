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
    # For each operator: its rewarded slots, best first, and the older of equals first.
    cdef int* rankings
    cdef unsigned version  # changes whenever a reward enters or leaves
    cdef unsigned* versions  # the same for each operator

    # Tables for the bandits, by count.
    cdef double* confidences  # sqrt(2 ln n)
    cdef double* inverse_roots  # up to twice the capacity
    cdef double* explorations  # LSIAS paper, eq. 13, for each gap between two counts

    cdef void tally_reward(self, int slot, int sign) noexcept nogil
    cdef void add_to_totals(self, int slot, double sign) noexcept nogil
    cdef void rebuild(self) noexcept nogil

    cdef inline void tally(self, int operator, int ring, int sign) noexcept nogil:
        """Counts an entry in (+1) or out (-1)."""
        self.counts[operator] += sign
        self.ring_counts[operator * (self.n_rings + 1) + ring] += sign

    cdef inline void push(self, int operator, int ring, double scale, double reward) noexcept nogil:
        cdef int slot = self.cursor[0]
        if self.length[0] == self.capacity:
            self.tally(self.operators[slot], self.rings[slot], -1)
            if self.rewards[slot] > 0.0:
                self.tally_reward(slot, -1)
                self.add_to_totals(slot, -1.0)
        else:
            self.length[0] += 1
        self.operators[slot], self.rings[slot] = operator, ring
        self.scales[slot], self.rewards[slot] = scale, reward
        self.tally(operator, ring, 1)
        if reward > 0.0:
            self.tally_reward(slot, 1)
            self.add_to_totals(slot, 1.0)
        self.cursor[0] = slot + 1 if slot + 1 < self.capacity else 0
