# Finding the incumbents that a design beats, without scoring it on most subproblems.

cdef enum:
    BLOCK = 20  # what the scan kernel tests in one step
    FEW_BLOCKS = 32
    BINS = 128  # of an objective, eight for each doubling


cdef inline double loosened(double share) noexcept nogil:
    """With room for rounding."""
    return share * (1.0 + 1e-12) + 1e-15


cdef class Sieve:
    """Keeps a summary of the incumbents, which changes no outcome. The base keeps none."""

    def __init__(self, Subproblems subproblems):
        self.subproblems, self.refreshes = subproblems, subproblems.refreshes - 1

    cdef bint is_stale(self) noexcept nogil:
        """Whether all values may have changed since the last call."""
        cdef bint stale = self.refreshes != self.subproblems.refreshes
        self.refreshes = self.subproblems.refreshes
        return stale

    cdef void follow(self, int subproblem) noexcept nogil:
        pass

    cdef int mark(self, const Design* design) noexcept nogil:
        return self.subproblems.mark(design, Pool(NULL, 0, self.subproblems.size))


@cython.final
cdef class BlockSieve(Sieve):
    """For two objectives, where consecutive subproblems are alike.

    A design beats an incumbent if it scores below one under the weights divided by the bar.
    Under each block's least such weights it scores lower still, so one scan of those rules out
    most blocks. This holds for Tchebycheff and weighted sums.
    """

    def __init__(self, Subproblems subproblems):
        cdef Store store = subproblems.store
        Sieve.__init__(self, subproblems)
        self.n_blocks = (subproblems.size + BLOCK - 1) // BLOCK
        cdef int stride = padded(self.n_blocks)
        self.ratios = store.doubles(None, (subproblems.n_obj, self.n_blocks * BLOCK), 1e300)
        self.least = store.doubles(None, (subproblems.n_obj, stride))
        self.ones = store.doubles(None, stride, loosened(1.0))
        self.bounds = subproblems.scalarizer
        self.bounds.weights, self.bounds.stride = self.least, stride
        self.open_blocks = mx_marks(store.ints(None, stride, 0, 0), store.doubles(None, stride))

    cdef void measure(self, int first, int end) noexcept nogil:
        cdef size_t k
        cdef int j, block
        cdef double even, odd
        cdef double* ratios
        cdef const double* weights
        for k in range(<size_t>self.bounds.n_obj):
            ratios = self.ratios + k * self.n_blocks * BLOCK
            weights = self.subproblems.factors + k * self.subproblems.stride
            for j in range(first, end):
                ratios[j] = mx_min(weights[j] / self.subproblems.bar[j], 1e300)
            for block in range(first // BLOCK, (end - 1) // BLOCK + 1):
                even = odd = 1e300
                for j in range(BLOCK // 2):
                    even = mx_min(ratios[block * BLOCK + 2 * j], even)
                    odd = mx_min(ratios[block * BLOCK + 2 * j + 1], odd)
                self.least[k * self.bounds.stride + block] = mx_min(even, odd)

    cdef void follow(self, int subproblem) noexcept nogil:
        self.measure(subproblem, subproblem + 1)

    cdef inline int mark_block(self, int block, int found) noexcept nogil:
        cdef mx_marks rest = self.subproblems.marks
        rest.index, rest.value = rest.index + found, rest.value + found
        return found + self.subproblems.kernels.improved_in_range(
            &self.subproblems.scalarizer, self.subproblems.offsets, self.subproblems.bar,
            block * BLOCK, min(<int>BLOCK, self.subproblems.size - block * BLOCK), &rest,
        )

    cdef double least_share(self, int first, int end, double share) noexcept nogil:
        """Lowers `share` to the least that one of these marks leaves of its incumbent's value."""
        cdef mx_marks marks = self.subproblems.marks
        cdef int i
        for i in range(first, end):
            share = mx_min(marks.value[i] / self.subproblems.value[marks.index[i]], share)
        return share

    cdef int mark(self, const Design* design) noexcept nogil:
        cdef int i, found = 0
        if Sieve.is_stale(self):
            self.measure(0, self.subproblems.size)
        if self.n_blocks > FEW_BLOCKS:
            return self.branch_and_bound()
        for i in range(self.subproblems.kernels.improved_in_range(
            &self.bounds, self.subproblems.offsets, self.ones, 0, self.n_blocks, &self.open_blocks
        )):
            found = self.mark_block(self.open_blocks.index[i], found)
        return found

    cdef int branch_and_bound(self) noexcept nogil:
        """The most promising block sets a share that the others must be able to loosened."""
        cdef const mx_kernels* kernels = self.subproblems.kernels
        cdef double* bounds = self.open_blocks.value
        cdef int i, before, count, found = 0
        kernels.score_all(&self.bounds, self.subproblems.offsets, self.n_blocks, bounds)
        cdef int block = kernels.argmin(bounds, self.n_blocks)
        cdef double share = self.least_share(0, self.mark_block(block, 0), 1.0)
        count = kernels.below(bounds, self.n_blocks, loosened(share), self.open_blocks.index)
        for i in range(count):
            block = self.open_blocks.index[i]
            if bounds[block] < loosened(share):
                before, found = found, self.mark_block(block, found)
                share = self.least_share(before, found, share)
        return found


cdef inline int octave_eighths(double value) noexcept nogil:
    """Rises with the logarithm, as the leading bits of a double do."""
    cdef uint64_t bits
    value = mx_clip(value, 1e-300, INFINITY)
    memcpy(&bits, &value, 8)
    return <int>(bits >> 49)


@cython.final
cdef class CornerSieve(Sieve):
    """For Tchebycheff values of more objectives.

    A design beats an incumbent if it is below a corner, the bar over each weight, in every
    objective. Each bin of an objective has a bit for each corner that reaches it, so one
    bitwise AND for each objective leaves only a few subproblems to score.
    """

    def __init__(self, Subproblems subproblems):
        cdef Store store = subproblems.store
        Sieve.__init__(self, subproblems)
        self.n_words = (subproblems.size + 63) // 64
        self.reaching = <uint64_t*>store.counters(None, (subproblems.n_obj, BINS, self.n_words))
        self.lowest = store.ints(None, subproblems.n_obj, 0, 0)
        self.bins = store.ints(None, (subproblems.size, subproblems.n_obj), 0, 0)
        self.left = store.ints(None, subproblems.stride, 0, 0)

    cdef inline int bin_of(self, int k, double offset) noexcept nogil:
        return min(max(octave_eighths(offset) - self.lowest[k], 0), BINS - 1)

    cdef inline int corner_bin(self, int k, int j) noexcept nogil:
        cdef double factor = self.subproblems.factors[<size_t>k * self.subproblems.stride + j]
        return self.bin_of(k, self.subproblems.bar[j] / factor * (1.0 + 1e-12))

    cdef inline uint64_t* row(self, int k, int bin_index) noexcept nogil:
        return self.reaching + (<size_t>k * BINS + bin_index) * self.n_words

    cdef void measure(self) noexcept nogil:
        cdef int j, k, bin_index, m = self.subproblems.n_obj
        cdef Py_ssize_t word
        cdef const double* column
        cdef uint64_t* rows
        cdef double worst
        for k in range(m):
            worst, rows = -INFINITY, self.row(k, 0)
            column = self.subproblems.columns + <size_t>k * self.subproblems.stride
            for j in range(self.subproblems.size):
                worst = mx_max(column[j], worst) if column[j] < INFINITY else worst
            worst = (worst - self.subproblems.ideal[k]) * self.subproblems.inverse_scale[k]
            self.lowest[k] = octave_eighths(worst) - (BINS - 8)
            memset(rows, 0, sizeof(uint64_t) * BINS * self.n_words)
            for j in range(self.subproblems.size):
                self.bins[<size_t>j * m + k] = bin_index = self.corner_bin(k, j)
                self.row(k, bin_index)[j >> 6] |= 1ULL << (j & 63)
            for word in range(<Py_ssize_t>(BINS - 1) * self.n_words - 1, -1, -1):
                rows[word] |= rows[word + self.n_words]

    cdef void follow(self, int j) noexcept nogil:
        cdef int k, bin_index, now
        cdef int* before = self.bins + <size_t>j * self.subproblems.n_obj
        for k in range(self.subproblems.n_obj):
            now = self.corner_bin(k, j)
            for bin_index in range(min(before[k], now), max(before[k], now)):
                self.row(k, bin_index + 1)[j >> 6] ^= 1ULL << (j & 63)
            before[k] = now

    cdef int mark(self, const Design* design) noexcept nogil:
        cdef const uint64_t* rows[MX_MAX_OBJECTIVES]
        cdef int k, word, count = 0, m = self.subproblems.n_obj
        cdef uint64_t bits
        if Sieve.is_stale(self):
            self.measure()
        for k in range(m):
            rows[k] = self.row(k, self.bin_of(k, self.subproblems.offsets[k]))
        for word in range(self.n_words):
            bits = rows[0][word]
            for k in range(1, m):
                bits &= rows[k][word]
            while bits:
                self.left[count], count = 64 * word + mx_lowest_bit(bits), count + 1
                bits &= bits - 1
        return self.subproblems.mark(design, Pool(self.left, 0, count)) if count else 0
