# The engine's side of the codec: which rows are valid designs, and how to draw one.

cdef double NUDGE = 0.05  # of a variable's range: the usual step of a small change


cdef class Rule:
    def __init__(self, Store store, columns):
        self.store, self.rng, self.size = store, store.rng, len(columns)
        self.columns = store.ints(None, self.size, 0, 0, columns)

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        pass


cdef class Block(Rule):
    """A subclass names its operators, and gives `mutate` and `vary`."""

    def __init__(self, Store store, columns, operators):
        Rule.__init__(self, store, columns)
        self.operators = tuple(operators)

    cdef void sample(self, double* x) noexcept nogil:
        pass

    cdef void mutate(self, double* x) noexcept nogil:
        pass

    cdef void vary(self, int operator, const double* mate, double* x) noexcept nogil:
        self.mutate(x)


@cython.final
cdef class Codec:
    """`rules` apply in order, then `repair`. `refusal(row)` gives the `excess`.

    Arithmetic leaves alone the columns that are not `numeric`: only their blocks change them.
    """

    def __init__(
        self, Store store, low, high, integral, repair, *, numeric=True, rules=(), refusal=None
    ):
        self.store, self.repair, self.refusal = store, repair, refusal
        self.rules = tuple([<Rule?>rule for rule in rules])
        self.blocks = tuple([rule for rule in rules if isinstance(rule, Block)])
        self.rule_at, self.n_rules = addresses(store, self.rules), len(self.rules)
        self.block_at, self.n_blocks = addresses(store, self.blocks), len(self.blocks)
        self.n_var = len(low)
        self.width = padded(self.n_var)
        padding = np.zeros(self.width - self.n_var)
        self.low = store.doubles(None, self.width, np.concatenate([low, padding]))
        self.high = store.doubles(None, self.width, np.concatenate([high, padding]))
        free, integers = np.flatnonzero(numeric & (low < high)), np.flatnonzero(integral)
        self.n_free, self.n_integers = len(free), len(integers)
        self.free = store.ints(None, self.n_free, 0, 0, free)
        self.integers = store.ints(None, self.n_integers, 0, 0, integers)
        self.is_integer = store.ints(None, self.n_var, 0, 1, integral)
        self.n_cells = self.n_free + sum([block.size for block in self.blocks])
        self.is_fixed = self.n_cells == 0
        self.takes_anything = not (self.n_integers or rules) and repair is refusal is None
        self.template = np.zeros(self.n_var)
        self.template_data = <double*>address(self.template, np.float64, self.n_var)

    cdef object to_array(self, const double* x):
        """A new array, which the user's code may keep or change."""
        memcpy(self.template_data, x, self.n_var * sizeof(double))
        return self.template.copy()

    cdef int read_design(self, array, double* x) except -1:
        memcpy(x, address(array, np.float64, self.n_var), self.n_var * sizeof(double))
        return 0

    cdef double random_value(self, int j) noexcept nogil:
        cdef double u = mx_uniform(self.store.rng), span = self.high[j] - self.low[j]
        if self.is_integer[j]:
            return mx_min(self.low[j] + floor(u * (span + 1.0)), self.high[j])
        return mx_min(self.low[j] + u * span, self.high[j])

    cdef void sample(self, double* x) noexcept nogil:
        cdef int i
        self.sample_evenly(x)
        for i in range(self.n_blocks):
            (<Block>self.block_at[i]).sample(x)

    cdef void sample_evenly(self, double* x) noexcept nogil:
        cdef int j
        for j in range(self.n_var):
            x[j] = self.random_value(j)

    cdef double moved(self, int j, double value, double target) noexcept nogil:
        """`target` within the bounds; an integer goes at least one step, or it would round back."""
        if self.is_integer[j] and -1.0 < target - value < 1.0:
            target = value + copysign(1.0, target - value)
            if not self.low[j] <= target <= self.high[j]:
                target = 2.0 * value - target
        return mx_clip(target, self.low[j], self.high[j])

    cdef void nudge(self, double* x) noexcept nogil:
        """A small change, for a design that came up before. Some variable must be free."""
        cdef int i, cell = mx_below(self.store.rng, self.n_cells)
        for i in range(self.n_blocks):
            if cell < (<Block>self.block_at[i]).size:
                (<Block>self.block_at[i]).mutate(x)
                return
            cell -= (<Block>self.block_at[i]).size
        cdef int j = self.free[cell]
        cdef double step = NUDGE * (self.high[j] - self.low[j])
        step *= mx_normal(self.store.rng, self.store.normals)
        x[j] = self.moved(j, x[j], x[j] + step)

    cdef int make_valid(self, double* x) except -1 nogil:
        cdef int i, j
        cdef double whole
        for i in range(self.n_integers):
            j = self.integers[i]
            whole = floor(x[j])
            if whole != x[j]:  # at random, so that DE's half steps do not drift one way
                x[j] = whole + (mx_uniform(self.store.rng) < x[j] - whole)
        for i in range(self.n_rules):
            (<Rule>self.rule_at[i]).apply(x, self.origin)
        if self.repair is not None:
            with gil:
                self.read_design(self.repair(self.to_array(x)), x)
        return 0

    cdef double excess(self, const double* x) except -1.0 nogil:
        if self.refusal is None:
            return 0.0
        with gil:
            return self.refusal(self.to_array(x))

    def valid(self, row):
        """The design that a row within the bounds becomes."""
        x = np.zeros(self.width)
        x[:self.n_var], self.origin = row, NULL
        self.make_valid(<double*>address(x, np.float64, self.width))
        return x[:self.n_var]
