# The sliding window: the last applications of the operators, first in, first out.


cdef inline void add(Sum* total, double term) noexcept nogil:
    """Knuth's two-sum, so that `value` stays the rounded exact sum."""
    cdef double rough = total.value + term
    cdef double taken = rough - total.value
    cdef double error = total.error + ((total.value - (rough - taken)) + (term - taken))
    total.value = rough + error
    total.error = error - (total.value - rough)


@cython.final
cdef class Window:
    def __init__(self, Store store, capacity, n_operators, n_rings):
        self.store, self.capacity = store, capacity
        self.n_operators, self.n_rings = n_operators, n_rings
        self.cursor = store.ints("window.cursor", 1, 0, capacity - 1)
        self.length = store.ints("window.length", 1, 0, capacity)
        self.operators = store.ints("window.operators", capacity, 0, n_operators - 1)
        self.rings = store.ints("window.rings", capacity, 0, n_rings)
        self.scales = store.doubles("window.scales", capacity)
        self.rewards = store.doubles("window.rewards", capacity)
        self.totals = <Totals*>store.doubles("window.totals", (n_operators, sizeof(Totals) // 8))
        self.counts = store.ints(None, n_operators, 0, 0)
        self.rewarded = store.ints(None, n_operators, 0, 0)
        self.ring_counts = store.ints(None, (n_operators, n_rings + 1), 0, 0)
        self.rankings = store.ints(None, (n_operators, capacity), 0, 0)
        self.versions = <unsigned*>store.ints(None, n_operators, 0, 0, 1)
        self.confidences = store.doubles(None, capacity + 1)
        self.inverse_roots = store.doubles(None, 2 * capacity + 1)
        self.explorations = store.doubles(None, capacity + 1)
        cdef int count
        cdef double share
        for count in range(capacity + 1):
            share = <double>count / self.capacity
            self.confidences[count] = sqrt(2.0 * log(max(count, 1)))
            self.explorations[count] = 3.0 / (1.0 + exp(-15.0 * (share - 0.25))) + 2.0
        for count in range(1, 2 * capacity + 1):
            self.inverse_roots[count] = 1.0 / sqrt(count)
        self.version = 1

    cdef void tally_reward(self, int slot, int sign) noexcept nogil:
        cdef int at = 0, arm = self.operators[slot], count = self.rewarded[arm]
        cdef int* ranking = self.rankings + <size_t>arm * self.capacity
        self.rewarded[arm] += sign
        self.version += 1
        self.versions[arm] = self.version
        if not self.keeps_ranking:
            return
        if sign > 0:
            at = count
            while at > 0 and self.rewards[ranking[at - 1]] < self.rewards[slot]:
                ranking[at] = ranking[at - 1]
                at -= 1
            ranking[at] = slot
        else:
            while ranking[at] != slot:
                at += 1
            memmove(ranking + at, ranking + at + 1, (count - at - 1) * sizeof(int))

    cdef void add_to_totals(self, int slot, double sign) noexcept nogil:
        cdef Totals* totals = self.totals + self.operators[slot]
        if self.rewarded[self.operators[slot]] == 0:
            memset(totals, 0, sizeof(Totals))
            return
        add(&totals.reward, sign * self.rewards[slot])
        add(&totals.square, sign * self.rewards[slot] * self.rewards[slot])
        add(&totals.scale, sign * self.scales[slot])

    cdef void rebuild(self) noexcept nogil:
        """Derives the counts and the ranking from the saved entries."""
        cdef int age, slot
        memset(self.counts, 0, self.n_operators * sizeof(int))
        memset(self.rewarded, 0, self.n_operators * sizeof(int))
        memset(self.ring_counts, 0, self.n_operators * (self.n_rings + 1) * sizeof(int))
        for age in range(self.length[0], 0, -1):
            slot = (self.cursor[0] - age + self.capacity) % self.capacity
            self.tally(self.operators[slot], self.rings[slot], 1)
            if self.rewards[slot] > 0.0:
                self.tally_reward(slot, 1)
