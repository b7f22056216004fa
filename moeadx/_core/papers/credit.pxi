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

    cdef void measure(self) noexcept nogil:
        cdef int i
        for i in range(self.window.n_operators):
            self.shares[i] = 0.0
        for i in range(self.window.n_ranked):
            self.shares[self.window.operators[self.window.ranking[i]]] += self.powers[i]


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

    cdef inline const double* trim(
        self, int operator, const int* counts, int n_arms
    ) noexcept nogil:
        """The arms are the operators, or, given one of them, its rings."""
        cdef int arm, first, end
        cdef int* kept = self.kept + 2 * (operator + 1) * self.most_arms
        cdef const int* rewarded = self.window.rewarded
        cdef bint stale = self.versions[operator + 1] != self.window.version
        for arm in range(n_arms):
            first = self.left_out[counts[arm]]
            end = min(counts[arm] - first, rewarded[arm if operator < 0 else operator])
            stale |= (first != kept[2 * arm]) | (end != kept[2 * arm + 1])
            kept[2 * arm], kept[2 * arm + 1] = first, end
        if stale:
            self.add_up(operator, n_arms)
        return self.trimmed + (operator + 1) * self.most_arms

    cdef void add_up(self, int operator, int n_arms) noexcept nogil:
        """Without a branch. Ring `n_arms` is the whole population, and keeps nothing."""
        cdef const int* kept = self.kept + 2 * (operator + 1) * self.most_arms
        cdef double* out = self.trimmed + (operator + 1) * self.most_arms
        cdef const int* operators = self.window.operators
        cdef const int* arms = operators if operator < 0 else self.window.rings
        cdef int* passed = self.passed
        cdef int i, slot, arm, rank, counts
        cdef const int* ranking = self.window.ranking
        cdef const double* rewards = self.window.rewards
        self.versions[operator + 1] = self.window.version
        for arm in range(n_arms + 1):
            passed[arm], out[arm] = 0, 0.0
        for i in range(self.window.n_ranked):
            slot = ranking[i]
            arm = arms[slot]
            counts = (operator < 0) | (operators[slot] == operator)
            rank, passed[arm] = passed[arm], passed[arm] + counts
            counts &= (kept[2 * arm] <= rank) & (rank < kept[2 * arm + 1])
            out[arm] += counts * rewards[slot]
        normalize(out, n_arms)

    cdef const double* current(self) noexcept nogil:
        return self.trim(-1, self.window.counts, self.window.n_operators)

    cdef const double* of_rings(self, int operator) noexcept nogil:
        cdef int n_rings = self.window.n_rings
        return self.trim(operator, self.window.ring_counts + operator * (n_rings + 1), n_rings)
