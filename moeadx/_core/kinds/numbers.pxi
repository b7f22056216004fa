# What numbers need beyond arithmetic: whole ones on a log scale, and shares of a total.


@cython.final
cdef class LogIntegers(Rule):
    """Each cell is the logarithm of a whole number from `low` to `high`."""

    cdef double low, high

    def __init__(self, Store store, columns, low, high):
        Rule.__init__(self, store, columns)
        self.low, self.high = low, high

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        cdef int i, j
        for i in range(self.size):
            j = self.columns[i]
            x[j] = log(mx_clip(floor(exp(x[j]) + 0.5), self.low, self.high))


@cython.final
cdef class Mixture(Block):
    """At least two shares of `total`. The polytope keeps their sum exact."""

    cdef double* low
    cdef double* high
    cdef double spare  # the total, less all lower bounds

    def __init__(self, Store store, columns, low, high, total):
        Block.__init__(self, store, columns, ["transfer"])
        self.low = store.doubles(None, self.size, low)
        self.high = store.doubles(None, self.size, high)
        self.spare = total - low.sum()

    cdef void sample(self, double* x) noexcept nogil:
        """Dirichlet's law, which is even over the simplex."""
        cdef int i, j
        cdef double total = 0.0
        for i in range(self.size):
            x[self.columns[i]] = -log(1.0 - mx_uniform(self.rng))
            total += x[self.columns[i]]
        for i in range(self.size):
            j = self.columns[i]
            x[j] = mx_clip(self.low[i] + self.spare * (x[j] / total), self.low[i], self.high[i])

    cdef void mutate(self, double* x) noexcept nogil:
        """One share gives another all that it can, or any part of that."""
        cdef int _, giver = mx_below(self.rng, self.size), taker = mx_below(self.rng, self.size - 1)
        for _ in range(4 * self.size):
            if x[self.columns[giver]] > self.low[giver]:
                break
            giver = mx_below(self.rng, self.size)
        taker += taker >= giver
        cdef double* given = x + self.columns[giver]
        cdef double* taken = x + self.columns[taker]
        cdef double amount = mx_min(given[0] - self.low[giver], self.high[taker] - taken[0])
        amount *= mx_min(2.0 * exp(-6.0 * mx_uniform(self.rng)), 1.0)
        given[0] = mx_clip(given[0] - amount, self.low[giver], self.high[giver])
        taken[0] = mx_clip(taken[0] + amount, self.low[taker], self.high[taker])
