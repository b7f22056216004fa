# Rules such as "at most three of these ingredients".

cdef enum:
    SUPPORTS = 8  # choices of the columns that stay on, tried against the linear constraints


@cython.final
cdef class Sparsity(Block):
    """Each `rules.Group` has columns, of which at most so many may be *on*: outside an interval.

    A row keeps those that are furthest outside. If `polytope` leaves no room for that, the row
    stays as it is, for the codec to refuse.
    """

    cdef Polytope polytope
    cdef int n_groups, width
    cdef int* starts  # of each group's columns
    cdef int* most
    cdef int* places  # of each column in the polytope, or -1
    cdef double* off_low
    cdef double* off_high
    cdef double* low
    cdef double* high
    # Scratch.
    cdef mx_item* ranked
    cdef int* is_off
    cdef double* given
    cdef double* bounds  # the polytope's own: its lows, then its highs

    def __init__(self, Store store, groups, low, high, Polytope polytope):
        columns = np.concatenate([group.columns for group in groups])
        Block.__init__(self, store, columns, ["exchange"])
        self.polytope, self.n_groups, self.width = polytope, len(groups), len(low)
        starts = np.cumsum([0, *[len(group.columns) for group in groups]])
        self.starts = store.ints(None, len(starts), 0, 0, starts)
        self.most = store.ints(None, self.n_groups, 0, 0, [group.most for group in groups])
        off = np.hstack([group.off for group in groups])
        self.off_low = store.doubles(None, self.size, off[0])
        self.off_high = store.doubles(None, self.size, off[1])
        self.low = store.doubles(None, self.size, low[columns])
        self.high = store.doubles(None, self.size, high[columns])
        self.ranked = <mx_item*>store.doubles(None, (self.size, sizeof(mx_item) // 8))
        self.is_off, self.given = store.ints(None, self.size, 0, 0), store.doubles(None, self.width)
        places = np.full(self.width, -1)
        if polytope is not None:
            places[store.view(polytope.columns)] = np.arange(polytope.size)
            self.bounds = store.doubles(None, 2 * polytope.size)
        self.places = store.ints(None, self.size, 0, 0, places[columns])

    cdef inline double reach(self, const double* x, int i) noexcept nogil:
        """How far it is on, as a share of its range."""
        cdef double value = x[self.columns[i]]
        value = fabs(value - mx_clip(value, self.off_low[i], self.off_high[i]))
        return value / (self.high[i] - self.low[i]) if value else 0.0

    cdef bint is_kept(self, const double* x) noexcept nogil:
        cdef int group, i, n_on
        for group in range(self.n_groups):
            n_on = 0
            for i in range(self.starts[group], self.starts[group + 1]):
                n_on += self.reach(x, i) > 0.0
            if n_on > self.most[group]:
                return False
        return True

    cdef void switch_off(self, double* x, double chance) noexcept nogil:
        """All but the furthest of each group; `chance` blurs that order."""
        cdef int group, i, k, first, size
        for group in range(self.n_groups):
            first, size = self.starts[group], self.starts[group + 1] - self.starts[group]
            for k in range(size):
                self.ranked[k].index = first + k
                self.ranked[k].key = -self.reach(x, first + k) - chance * mx_uniform(self.rng)
            mx_order(self.ranked, size, 0, size - 1)
            for k in range(size):
                i = self.ranked[k].index
                self.is_off[i] = k >= self.most[group]
                if self.is_off[i]:
                    x[self.columns[i]] = mx_clip(
                        x[self.columns[i]], self.off_low[i], self.off_high[i]
                    )

    cdef bint settle(self, double* x) noexcept nogil:
        """Into the polytope, with the columns that are off held so."""
        cdef int i, k, n = self.polytope.size
        memcpy(self.bounds, self.polytope.low, n * sizeof(double))
        memcpy(self.bounds + n, self.polytope.high, n * sizeof(double))
        for i in range(self.size):
            k = self.places[i]
            if self.is_off[i] and k >= 0:
                self.polytope.bound(k, self.off_low[i], self.off_high[i])
        self.polytope.read(x, self.polytope.wanted)
        cdef bint is_inside = self.polytope.settle(NULL)
        for k in range(n):
            self.polytope.bound(k, self.bounds[k], self.bounds[n + k])
        if is_inside:
            self.polytope.write(x)
        return is_inside

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        cdef int attempt
        if self.is_kept(x):
            return
        memcpy(self.given, x, self.width * sizeof(double))
        for attempt in range(SUPPORTS):
            self.switch_off(x, 1e-9 + 0.25 * attempt)
            if self.polytope is None or self.settle(x):
                return
            memcpy(x, self.given, self.width * sizeof(double))

    cdef int pick(self, const double* x, int group, bint on) noexcept nogil:
        """One of the group's columns that is `on`, or off; -1 if there is none."""
        cdef int i, seen = 0, found = -1
        for i in range(self.starts[group], self.starts[group + 1]):
            if (self.reach(x, i) > 0.0) == on:
                seen += 1
                found = i if mx_below(self.rng, seen) == 0 else found
        return found

    cdef void mutate(self, double* x) noexcept nogil:
        """A column that is off takes the place of one that is on, and its amount."""
        cdef int group = mx_below(self.rng, self.n_groups)
        cdef int leaving = self.pick(x, group, True), joining = self.pick(x, group, False)
        if leaving < 0 or joining < 0:
            return
        cdef double value = x[self.columns[leaving]]
        x[self.columns[joining]] = mx_clip(value, self.low[joining], self.high[joining])
        x[self.columns[leaving]] = mx_clip(value, self.off_low[leaving], self.off_high[leaving])
