# A permutation's operators. Some keep items next to each other, and some keep them in place.

cdef enum:
    ORDER_CROSSOVER, INVERSION, INSERTION, SWAP, LINK

ORDER_OPERATORS = ("order-crossover", "inversion", "insertion", "swap", "link")


@cython.final
cdef class Order(Block):
    """At least two columns, which hold each of 0, 1, ... once.

    `firsts` has, for each item, the first that equals it.
    """

    def __init__(self, Store store, columns, firsts):
        Block.__init__(self, store, columns, ORDER_OPERATORS)
        self.start = columns[0]
        self.items = <mx_item*>store.doubles(None, (self.size, sizeof(mx_item) // 8))
        self.taken = store.ints(None, self.size, 0, 0)
        if (firsts != np.arange(self.size)).any():
            grouped = np.argsort(firsts, kind="stable")
            starts = np.searchsorted(firsts[grouped], firsts)
            self.grouped = store.ints(None, self.size, 0, 0, grouped)
            self.group_start = store.ints(None, self.size, 0, 0, starts)

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        """Equal items come in rising order, so that equal designs have equal rows."""
        cdef double* order = x + self.start
        cdef int i, group
        self.rank(order)
        if self.grouped != NULL:
            memset(self.taken, 0, self.size * sizeof(int))
            for i in range(self.size):
                group = self.group_start[item_in(order[i], self.size)]
                order[i] = self.grouped[group + self.taken[group]]
                self.taken[group] += 1

    cdef void rank(self, double* order) noexcept nogil:
        """Cells that are no permutation become their ranks, with ties in random order."""
        cdef int i, different = 0
        memset(self.taken, 0, self.size * sizeof(int))
        for i in range(self.size):
            different += not self.taken[item_in(order[i], self.size)]
            self.taken[item_in(order[i], self.size)] = True
        if different == self.size:
            return
        for i in range(self.size):
            self.items[i].key = item_in(order[i], self.size) + 0.5 * mx_uniform(self.rng)
            self.items[i].index = i
        mx_order(self.items, self.size, 0, self.size - 1)
        for i in range(self.size):
            order[self.items[i].index] = i

    cdef void mutate(self, double* x) noexcept nogil:
        self.vary(INVERSION + mx_below(self.rng, 3), x, x)

    cdef void vary(self, int operator, const double* mate, double* x) noexcept nogil:
        cdef double* order = x + self.start
        cdef int one = mx_below(self.rng, self.size), other = mx_below(self.rng, self.size - 1)
        other += other >= one
        if operator == ORDER_CROSSOVER:
            self.cross(mate + self.start, order, min(one, other), max(one, other))
        elif operator == INVERSION:
            invert(order, min(one, other), max(one, other))
        elif operator == INSERTION:
            insert(order, one, other)
        elif operator == SWAP:
            order[one], order[other] = order[other], order[one]
        else:
            self.link(mate + self.start, order)

    cdef void cross(self, const double* mate, double* order, int first, int last) noexcept nogil:
        """The items from `first` to `last` take the order that they have in the mate."""
        cdef int i, item
        memset(self.taken, 0, self.size * sizeof(int))
        for i in range(first, last + 1):
            self.taken[item_in(order[i], self.size)] = True
        for i in range(self.size):
            item = item_in(mate[i], self.size)
            if self.taken[item]:
                order[first], self.taken[item] = item, False
                first += 1

    cdef void link(self, const double* mate, double* order) noexcept nogil:
        """The inversion that joins two items which are neighbours in the mate alone."""
        cdef int i, _, first, last
        memset(self.taken, 0, self.size * sizeof(int))
        for i in range(self.size):
            self.taken[item_in(order[i], self.size)] = i
        i = mx_below(self.rng, self.size)
        for _ in range(self.size):
            first = self.taken[item_in(mate[i], self.size)]
            i = i + 1 if i + 1 < self.size else 0
            last = self.taken[item_in(mate[i], self.size)]
            first, last = min(first, last), max(first, last)
            if 1 < last - first < self.size - 1:
                i = mx_below(self.rng, 2)
                invert(order, first + i, last - 1 + i)
                return
