# What an additive model sums over: the value of each variable, or the edges of a tour.

cdef enum:
    MOST_CHANGES = 3


# A small change to a row: the components that it takes out and those that it puts in.
cdef struct Move:
    int count
    int[MOST_CHANGES] removed
    int[MOST_CHANGES] added
    int[MOST_CHANGES] at  # for `make`


cdef class Components:
    """Describes the cells of a block as a set of `size` components, out of `count`."""

    cdef mx_rng* rng
    cdef readonly int size, count
    cdef int* columns

    def __init__(self, Block block, count):
        self.rng, self.size, self.columns, self.count = block.rng, block.size, block.columns, count

    @property
    def block_columns(self):
        return np.array([self.columns[i] for i in range(self.size)])

    cdef void list_in(self, const double* x, int* components) noexcept nogil:
        pass

    cdef void suggest(self, const double* x, Move* move) noexcept nogil:
        move.count = 0

    cdef void make(self, const Move* move, double* x) noexcept nogil:
        pass


@cython.final
cdef class ValueComponents(Components):
    """A component for each value of each variable, in that order."""

    cdef Discrete block
    cdef int* starts

    def __init__(self, Discrete block):
        self.block = block
        counts = block.store.view(block.high) - block.store.view(block.low) + 1
        starts = np.r_[0, np.cumsum(counts)].astype(np.int64)
        Components.__init__(self, block, min(starts[-1], 2**31 - 1))
        self.starts = block.store.ints(None, len(starts), 0, 0, starts)

    @property
    def values(self):
        """The variable and the value of each component."""
        starts = self.block.store.view(self.starts)
        which = np.repeat(np.arange(self.size), np.diff(starts))
        lows = self.block.store.view(self.block.low)[which]
        return self.block_columns[which], lows + np.arange(self.count) - starts[which]

    cdef inline int value_of(self, const double* x, int i) noexcept nogil:
        return item_in(x[self.columns[i]] - self.block.low[i], self.starts[i + 1] - self.starts[i])

    cdef void list_in(self, const double* x, int* components) noexcept nogil:
        cdef int i
        for i in range(self.size):
            components[i] = self.starts[i] + self.value_of(x, i)

    cdef void suggest(self, const double* x, Move* move) noexcept nogil:
        """One to three variables; fewer if one is drawn twice."""
        cdef uint64_t bits = mx_bits(self.rng)
        cdef uint32_t low_bits = <uint32_t>bits
        cdef int k, i, before, after, others, wanted = (<int>(bits >> 62) + 3) // 2
        move.count = 0
        for k in range(wanted):
            i = mx_take_index(&low_bits, self.size) if self.size < 512 else (
                mx_below(self.rng, self.size)
            )
            if k and (i == move.at[0] or i == move.at[k - 1]):
                return
            before, others = self.value_of(x, i), self.starts[i + 1] - self.starts[i] - 1
            if others == 1:
                after = 1 - before
            elif self.block.ordered[i]:
                after = before + 2 * <int>(bits >> (32 + k) & 1) - 1
                after = after if 0 <= after <= others else 2 * before - after
            else:
                after = mx_below(self.rng, others)
                after += after >= before
            move.at[k], move.count = i, k + 1
            move.removed[k], move.added[k] = self.starts[i] + before, self.starts[i] + after

    cdef void make(self, const Move* move, double* x) noexcept nogil:
        cdef int k, i
        for k in range(move.count):
            i = move.at[k]
            x[self.columns[i]] = self.block.low[i] + (move.added[k] - self.starts[i])


@cython.final
cdef class EdgeComponents(Components):
    """A component for each pair of items that can be neighbours; the last is next to the first."""

    def __init__(self, Order block):
        Components.__init__(self, block, min(<object>block.size * (block.size + 1) // 2, 2**31 - 1))

    cdef inline int edge(self, const double* order, int one, int other) noexcept nogil:
        """Between the items at two places, which may lie just before and just after the row."""
        one = item_in(order[self.size - 1 if one < 0 else one], self.size)
        other = item_in(order[0 if other == self.size else other], self.size)
        return max(one, other) * (max(one, other) + 1) // 2 + min(one, other)

    cdef void list_in(self, const double* x, int* components) noexcept nogil:
        cdef int i
        for i in range(self.size):
            components[i] = self.edge(x + self.columns[0], i, i + 1)

    cdef void suggest(self, const double* x, Move* move) noexcept nogil:
        """An inversion from i to j, or an insertion of the item at i behind the one at j."""
        cdef const double* order = x + self.columns[0]
        cdef uint64_t bits = mx_bits(self.rng)
        cdef uint32_t low_bits = <uint32_t>bits
        cdef int i = mx_take_index(&low_bits, self.size), j = mx_take_index(&low_bits, self.size)
        move.count = 0
        if bits >> 62:
            i, j = min(i, j), max(i, j)
            if 0 < j - i < self.size - 2:
                move.count = 2
                move.removed[0] = self.edge(order, i - 1, i)
                move.removed[1] = self.edge(order, j, j + 1)
                move.added[0] = self.edge(order, i - 1, j)
                move.added[1] = self.edge(order, i, j + 1)
        elif (i - j + self.size) % self.size > 1:
            move.count = 3
            move.removed[0], move.added[0] = self.edge(order, i - 1, i), self.edge(order, j, i)
            move.removed[1], move.added[1] = self.edge(order, i, i + 1), self.edge(order, i, j + 1)
            move.removed[2] = self.edge(order, j, j + 1)
            move.added[2] = self.edge(order, i - 1, i + 1)
        move.at[0], move.at[1] = i, j

    cdef void make(self, const Move* move, double* x) noexcept nogil:
        cdef int i = move.at[0], j = move.at[1]
        if move.count == 2:
            invert(x + self.columns[0], i, j)
        else:
            insert(x + self.columns[0], i, j + (j < i))
