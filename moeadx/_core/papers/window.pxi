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
        self.ranking = store.ints(None, capacity, 0, 0)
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

    cdef inline void tally(self, int slot, int sign) noexcept nogil:
        """Counts a slot in (+1) or out (-1)."""
        cdef int arm = self.operators[slot]
        self.counts[arm] += sign
        self.ring_counts[arm * (self.n_rings + 1) + self.rings[slot]] += sign

    cdef void tally_reward(self, int slot, int sign) noexcept nogil:
        cdef int at = 0
        self.rewarded[self.operators[slot]] += sign
        self.version += 1
        if not self.keeps_ranking:
            return
        if sign > 0:
            at = self.n_ranked
            while at > 0 and self.rewards[self.ranking[at - 1]] < self.rewards[slot]:
                self.ranking[at] = self.ranking[at - 1]
                at -= 1
            self.ranking[at] = slot
        else:
            while self.ranking[at] != slot:
                at += 1
            memmove(self.ranking + at, self.ranking + at + 1, (self.n_ranked - at - 1) * 4)
        self.n_ranked += sign

    cdef void add_to_totals(self, int slot, double sign) noexcept nogil:
        cdef Totals* totals = self.totals + self.operators[slot]
        if self.rewarded[self.operators[slot]] == 0:
            memset(totals, 0, sizeof(Totals))
            return
        add(&totals.reward, sign * self.rewards[slot])
        add(&totals.square, sign * self.rewards[slot] * self.rewards[slot])
        add(&totals.scale, sign * self.scales[slot])

    cdef inline void push(self, int operator, int ring, double scale, double reward) noexcept nogil:
        cdef int slot = self.cursor[0]
        if self.length[0] == self.capacity:
            self.tally(slot, -1)
            if self.rewards[slot] > 0.0:
                self.tally_reward(slot, -1)
                self.add_to_totals(slot, -1.0)
        else:
            self.length[0] += 1
        self.operators[slot], self.rings[slot] = operator, ring
        self.scales[slot], self.rewards[slot] = scale, reward
        self.tally(slot, 1)
        if reward > 0.0:
            self.tally_reward(slot, 1)
            self.add_to_totals(slot, 1.0)
        self.cursor[0] = slot + 1 if slot + 1 < self.capacity else 0

    cdef void rebuild(self) noexcept nogil:
        """Derives the counts and the ranking from the saved entries."""
        cdef int age, slot
        memset(self.counts, 0, self.n_operators * sizeof(int))
        memset(self.rewarded, 0, self.n_operators * sizeof(int))
        memset(self.ring_counts, 0, self.n_operators * (self.n_rings + 1) * sizeof(int))
        self.n_ranked = 0
        for age in range(self.length[0], 0, -1):
            slot = (self.cursor[0] - age + self.capacity) % self.capacity
            self.tally(slot, 1)
            if self.rewards[slot] > 0.0:
                self.tally_reward(slot, 1)
