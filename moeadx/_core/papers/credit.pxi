# Credit assignment: from the window's rewards to a share for each operator.


cdef inline void normalize(double* shares, int count) noexcept nogil:
    cdef int i
    cdef double total = 0.0
    for i in range(count):
        total += shares[i]
    if total > 0.0:
        for i in range(count):
            shares[i] /= total


cdef class Credit:
    """Credit in proportion to each operator's rewards."""

    def __init__(self, Window window):
        self.window = window
        self.shares = window.store.doubles(None, window.n_operators)

    cdef const double* current(self) noexcept nogil:
        if self.version != self.window.version:
            self.version = self.window.version
            self.measure()
            normalize(self.shares, self.window.n_operators)
        return self.shares

    cdef void measure(self) noexcept nogil:
        cdef int i
        for i in range(self.window.n_operators):
            self.shares[i] = mx_max(self.window.totals[i].reward.value, 0.0)


@cython.final
cdef class RankDecay(Credit):
    """FRRMAB paper, algorithm 1. Ranks start at zero, which the normalisation cancels."""

    def __init__(self, Window window, decay):
        Credit.__init__(self, window)
        powers = [decay**rank for rank in range(window.n_operators)]
        self.powers = window.store.doubles(None, window.n_operators, powers)

    cdef void measure(self) noexcept nogil:
        cdef int i, other, rank
        cdef double own, theirs
        Credit.measure(self)
        if self.powers[self.window.n_operators - 1] == 1.0:
            return
        for i in range(self.window.n_operators):
            rank, own = 0, self.window.totals[i].reward.value
            for other in range(self.window.n_operators):
                theirs = self.window.totals[other].reward.value
                rank += theirs > own or (theirs == own and other < i)
            self.shares[i] *= self.powers[rank]


@cython.final
cdef class SumOfRanks(Credit):
    """SRMAB: the reward of rank r, from 1, weighs D^r (W - r)."""

    def __init__(self, Window window, decay):
        Credit.__init__(self, window)
        window.keeps_ranking = True
        powers = [decay**rank * (window.capacity - rank - 1) for rank in range(window.capacity)]
        self.powers = window.store.doubles(None, window.capacity, powers)
        self.passed = window.store.ints(None, window.n_operators, 0, 0)

    cdef void measure(self) noexcept nogil:
        """Merges the operators' rankings."""
        cdef int i, rank, slot, best, capacity = self.window.capacity
        for i in range(self.window.n_operators):
            self.shares[i], self.passed[i] = 0.0, 0
        for rank in range(capacity):
            best = -1
            for i in range(self.window.n_operators):
                if self.passed[i] < self.window.rewarded[i]:
                    slot = self.window.rankings[<size_t>i * capacity + self.passed[i]]
                    best = slot if best < 0 or self.precedes(slot, best) else best
            if best < 0:
                break
            self.shares[self.window.operators[best]] += self.powers[rank]
            self.passed[self.window.operators[best]] += 1

    cdef bint precedes(self, int first, int second) noexcept nogil:
        cdef const double* rewards = self.window.rewards
        cdef int oldest = self.window.cursor[0], capacity = self.window.capacity
        if rewards[first] != rewards[second]:
            return rewards[first] > rewards[second]
        return (first - oldest + capacity) % capacity < (second - oldest + capacity) % capacity


@cython.final
cdef class Trimmed(Credit):
    """LSIAS paper, eq. 11: each arm's rewards without its best and worst `fraction`."""

    def __init__(self, Window window, fraction):
        Credit.__init__(self, window)
        window.keeps_ranking = True
        left_out = [int(fraction * count) for count in range(window.capacity + 1)]
        self.left_out = window.store.ints(None, len(left_out), 0, 0, left_out)
        self.most_arms = max(window.n_operators, window.n_rings) + 1
        layers = (window.n_operators + 1, self.most_arms)
        self.kept = window.store.ints(None, (*layers, 2), 0, 0)
        self.trimmed = window.store.doubles(None, layers)
        self.versions = <unsigned*>window.store.ints(None, layers[0], 0, 0)
        self.passed = window.store.ints(None, self.most_arms, 0, 0)

    cdef inline bint is_stale(
        self, int layer, unsigned version, const int* counts, const int* rewarded, int step,
        int n_arms,
    ) noexcept nogil:
        """Finds what each arm keeps of its ranked rewards. Has anything changed?"""
        cdef int arm, first, end, changes = self.versions[layer] ^ version
        cdef int* kept = self.kept + 2 * layer * self.most_arms
        for arm in range(n_arms):
            first = self.left_out[counts[arm]]
            end = min(counts[arm] - first, rewarded[step * arm])
            changes |= (first ^ kept[2 * arm]) | (end ^ kept[2 * arm + 1])
            kept[2 * arm], kept[2 * arm + 1] = first, end
        self.versions[layer] = version
        return changes != 0

    cdef const double* current(self) noexcept nogil:
        cdef int i, arm, count = self.window.n_operators
        cdef const int* ranking
        cdef double total
        if self.is_stale(
            0, self.window.version, self.window.counts, self.window.rewarded, 1, count
        ):
            for arm in range(count):
                ranking, total = self.window.rankings + <size_t>arm * self.window.capacity, 0.0
                for i in range(self.kept[2 * arm], self.kept[2 * arm + 1]):
                    total += self.window.rewards[ranking[i]]
                self.trimmed[arm] = total
            normalize(self.trimmed, count)
        return self.trimmed

    cdef const double* of_rings(self, int operator) noexcept nogil:
        """Ring `n_rings` is the whole population, and keeps nothing."""
        cdef int i, ring, rank, n_rings = self.window.n_rings, layer = operator + 1
        cdef const int* kept = self.kept + 2 * layer * self.most_arms
        cdef const int* ranking = self.window.rankings + <size_t>operator * self.window.capacity
        cdef double* out = self.trimmed + layer * self.most_arms
        cdef int* passed = self.passed
        if self.is_stale(
            layer, self.window.versions[operator],
            self.window.ring_counts + operator * (n_rings + 1), self.window.rewarded + operator, 0,
            n_rings,
        ):
            for ring in range(n_rings + 1):
                passed[ring], out[ring] = 0, 0.0
            for i in range(self.window.rewarded[operator]):
                ring = self.window.rings[ranking[i]]
                rank, passed[ring] = passed[ring], passed[ring] + 1
                out[ring] += self.window.rewards[ranking[i]] * <int>(
                    (kept[2 * ring] <= rank) & (rank < kept[2 * ring + 1])
                )
            normalize(out, n_rings)
        return out
