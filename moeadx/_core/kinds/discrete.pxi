# Variables with few values, taken together: bits, small integers and choices.

cdef enum:
    FLIP, EXCHANGE, UNIFORM_CROSSOVER

cdef enum:
    MANY = 12  # even samples of this many variables all have about the same density

DISCRETE_OPERATORS = ("flip", "exchange", "uniform-crossover")
SEVERAL = 4  # variables, from which on exchanges and crossover pay


@cython.final
cdef class Discrete(Block):
    """Each variable has at least two values. Those of an `ordered` one are neighbours in turn."""

    def __init__(self, Store store, columns, low, high, ordered):
        operators = DISCRETE_OPERATORS[:None if len(columns) >= SEVERAL else 1]
        Block.__init__(self, store, columns, operators)
        self.low = store.doubles(None, self.size, low)
        self.high = store.doubles(None, self.size, high)
        self.ordered, self.n_ordered = store.ints(None, self.size, 0, 0, ordered), ordered.sum()
        self.movable = store.ints(None, self.size + 1, 0, 0)

    cdef void sample(self, double* x) noexcept nogil:
        """Even, or of any density, or sparse on a log scale: good subsets may be of any size."""
        cdef int i, j, law = mx_below(self.rng, 3) if self.n_ordered >= MANY else 0
        cdef double zero, density
        if law == 0:
            return
        density = mx_uniform(self.rng)
        if law == 1:
            density = exp(-density * log(self.n_ordered))
        for i in range(self.size):
            if self.ordered[i]:
                j, zero = self.columns[i], mx_clip(0.0, self.low[i], self.high[i])
                if mx_uniform(self.rng) >= density:
                    x[j] = zero
                elif x[j] == zero:
                    x[j] += 1.0 if zero < self.high[i] else -1.0

    cdef int pick(self, const double* x, int direction) noexcept nogil:
        """A variable that can go that way, or -1. A choice can go either way."""
        cdef const double* end = self.high if direction > 0 else self.low
        cdef int i, _, count = 0
        for _ in range(8):
            i = mx_below(self.rng, self.size)
            if not self.ordered[i] or x[self.columns[i]] != end[i]:
                return i
        for i in range(self.size):
            self.movable[count] = i
            count += not self.ordered[i] or x[self.columns[i]] != end[i]
        return self.movable[mx_below(self.rng, count)] if count else -1

    cdef void change(self, double* x, int i, int direction) noexcept nogil:
        cdef int j = self.columns[i]
        cdef double other
        if self.ordered[i]:
            x[j] = mx_clip(x[j] + direction, self.low[i], self.high[i])
        else:
            other = self.low[i] + mx_below(self.rng, <int>(self.high[i] - self.low[i]))
            x[j] = other + (other >= x[j])

    cdef void mutate(self, double* x) noexcept nogil:
        """The direction comes first, so that a sparse design loses a bit as often as it gains."""
        cdef int direction = 2 * mx_below(self.rng, 2) - 1, i = self.pick(x, direction)
        if i < 0:
            direction = -direction
            i = self.pick(x, direction)
        self.change(x, max(i, 0), direction)

    cdef void exchange(self, double* x) noexcept nogil:
        """Keeps the sum of two numbers, or how often each option is chosen."""
        cdef int up = self.pick(x, 1), down = self.pick(x, -1)
        if up < 0 or down < 0 or up == down:
            self.mutate(x)
        elif self.ordered[up] or self.ordered[down] or self.high[up] != self.high[down]:
            self.change(x, up, 1)
            self.change(x, down, -1)
        else:
            up, down = self.columns[up], self.columns[down]
            x[up], x[down] = x[down], x[up]

    cdef void vary(self, int operator, const double* mate, double* x) noexcept nogil:
        cdef int i
        cdef uint64_t coins = 0
        if operator == UNIFORM_CROSSOVER:
            for i in range(self.size):
                coins = coins >> 1 if i & 63 else mx_bits(self.rng)
                x[self.columns[i]] = (mate if coins & 1 else x)[self.columns[i]]
            return
        while True:
            if operator == FLIP:
                self.mutate(x)
            else:
                self.exchange(x)
            if mx_below(self.rng, 3):
                return
