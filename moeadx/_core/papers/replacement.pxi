# Replacement: which incumbents a child takes the place of.


cdef class Replacement:
    """At most `limit` of the pool's incumbents that the child beats, drawn at random.

    That is the distribution of walking through the shuffled pool until `limit` are replaced.
    """

    def __init__(self, Subproblems subproblems, limit):
        self.subproblems, self.limit = subproblems, limit
        self.store, self.rng = subproblems.store, subproblems.store.rng

    cdef double offer(self, const Design* design, Pool pool) noexcept nogil:
        cdef int marked = self.subproblems.mark(design, pool)
        return Replacement.replace_some(self, design, marked, self.limit) if marked else 0.0

    cdef double replace_some(self, const Design* design, int marked, int count) noexcept nogil:
        cdef mx_marks marks = self.subproblems.marks
        cdef int i, drawn
        cdef double reward = 0.0
        for i in range(min(marked, count)):
            drawn = i + mx_below(self.rng, marked - i) if marked > count else i
            reward += self.subproblems.place(marks.index[drawn], design, marks.value[drawn])
            marks.index[drawn], marks.value[drawn] = marks.index[i], marks.value[i]
        return reward


@cython.final
cdef class LimitedComparisons(Replacement):
    """The child meets only `limit` incumbents, as the FRRMAB paper's algorithm 3 prints it."""

    cdef double offer(self, const Design* design, Pool pool) noexcept nogil:
        cdef int i, met = 0, marked = self.subproblems.mark(design, pool)
        for i in range(min(self.limit, pool.size) if marked else 0):
            met += mx_below(self.rng, pool.size - i) < marked - met
        return self.replace_some(design, marked, met)


@cython.final
cdef class BestGain(Replacement):
    """The one incumbent that gains most: relatively among all, or absolutely within the pool."""

    def __init__(self, Subproblems subproblems, everywhere):
        Replacement.__init__(self, subproblems, 1)
        self.everywhere = everywhere
        if everywhere and subproblems.n_obj == 2 and subproblems.scalarizer.kind != MX_PBI:
            self.sieve = BlockSieve(subproblems)
        elif everywhere and subproblems.scalarizer.kind == MX_TCHEBYCHEFF:
            self.sieve = CornerSieve(subproblems)
        else:
            self.sieve = Sieve(subproblems)

    cdef double offer(self, const Design* design, Pool pool) noexcept nogil:
        cdef mx_marks marks = self.subproblems.marks
        cdef int best = self.best_mark(design, pool)
        return 0.0 if best < 0 else self.take(marks.index[best], design, marks.value[best])

    cdef inline int best_mark(self, const Design* design, Pool pool) noexcept nogil:
        """The position among the marks of the incumbent that gains most; -1 if none does."""
        cdef mx_marks marks = self.subproblems.marks
        cdef int i, marked, best = 0
        cdef double gain, top = -INFINITY
        if self.everywhere and design.violation == 0.0:
            marked = self.sieve.mark(design)
        else:
            pool = Pool(NULL, 0, self.subproblems.size) if self.everywhere else pool
            marked = self.subproblems.mark(design, pool)
        for i in range(marked):
            gain = self.subproblems.value[marks.index[i]]
            gain = relative_gain(gain, marks.value[i]) if self.everywhere else gain - marks.value[i]
            if gain > top:
                best, top = i, gain
        return best if marked else -1

    cdef double take(self, int j, const Design* design, double value) noexcept nogil:
        cdef double gain = self.subproblems.place(j, design, value)
        self.sieve.follow(j)
        return gain

    cdef int rearrange(self, int64_t n_ids) except -1:
        """Each of the first `n_ids` designs changes places with the incumbent that it beats most.

        Starting designs land on arbitrary subproblems, and an exchange loses none of them.
        """
        cdef Subproblems subproblems = self.subproblems
        cdef Rows rows = subproblems.rows
        cdef Rows held = Rows(self.store, None, 1, rows.width, rows.n_obj, rows.n_con)
        cdef Design design, displaced
        cdef int j, best, target
        placed = set()
        for j in range(subproblems.size):
            while rows.id[j] < n_ids and rows.violation[j] < INFINITY and rows.id[j] not in placed:
                design = rows.at(j)
                placed.add(design.id)
                subproblems.observe(&design, rows.n_obj)
                best = self.best_mark(&design, Pool(NULL, 0, 0))
                if best >= 0 and subproblems.marks.index[best] != j:
                    target = subproblems.marks.index[best]
                    displaced = rows.at(target)
                    held.put(0, &displaced)
                    self.take(target, &design, subproblems.marks.value[best])
                    displaced = held.at(0)
                    subproblems.observe(&displaced, rows.n_obj)
                    self.take(j, &displaced, subproblems.score(j))
        subproblems.rebuild()
        return 0


@cython.final
cdef class AdaptiveGlobal(Replacement):
    """AGR: the pool surrounds the subproblem that suits the child best, and grows with the run."""

    def __init__(self, Subproblems subproblems, Issuer issuer, limit, reach, midpoint, horizon):
        Replacement.__init__(self, subproblems, limit)
        self.reach, self.midpoint, self.horizon = reach, midpoint, horizon
        self.issuer = issuer
        self.items = <mx_item*>self.store.doubles(None, (subproblems.size, sizeof(mx_item) // 8))
        self.members = self.store.ints(None, subproblems.size, 0, 0)

    cdef double offer(self, const Design* design, Pool pool) noexcept nogil:
        cdef int j, k, centre, size = self.subproblems.size
        cdef const double* row
        cdef double progress = self.issuer.issued / self.horizon
        if self.subproblems.mark(design, Pool(NULL, 0, size)) == 0:
            return 0.0
        self.store.kernels.score_all(
            &self.subproblems.scalarizer, self.subproblems.offsets, size, self.subproblems.scores
        )
        centre = self.store.kernels.argmin(self.subproblems.scores, size)
        pool.size = <int>ceil(self.reach * size / (1.0 + exp(-20.0 * (progress - self.midpoint))))
        pool.size = min(max(pool.size, 1), size)
        for j in range(size):
            self.items[j] = mx_item(0.0, j)
        for k in range(self.subproblems.n_obj):
            row = self.subproblems.directions + <size_t>k * self.subproblems.stride
            for j in range(size):
                self.items[j].key += (row[j] - row[centre]) * (row[j] - row[centre])
        mx_select(self.items, size, pool.size - 1)
        for j in range(pool.size):
            self.members[j] = self.items[j].index
        pool.members = self.members
        return Replacement.offer(self, design, pool)
