"""Scanning all the subproblems, a block at a time, without looking into most blocks."""

cimport cython

from .native cimport mx_min, padded
from .store cimport Store

cdef enum:
    BLOCK = 20  # what the scan kernel tests in one step


@cython.final
cdef class Sieve:
    """A design beats an incumbent if it scores below one under the weights divided by the bar.

    Under each block's least such weights it scores lower still, so one scan of those rules out
    most blocks. This holds for Tchebycheff and weighted sums, and changes no outcome.
    """

    def __init__(self, Subproblems subproblems):
        cdef Store store = subproblems.store
        self.subproblems, self.n_blocks = subproblems, (subproblems.size + BLOCK - 1) // BLOCK
        cdef int stride = padded(self.n_blocks)
        self.refreshes = subproblems.refreshes - 1
        self.ratios = store.doubles(None, (subproblems.n_obj, self.n_blocks * BLOCK), 1e300)
        self.least = store.doubles(None, (subproblems.n_obj, stride))
        self.ones = store.doubles(None, stride, 1.0001)  # with room for rounding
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
        """Call this when a subproblem gets a new incumbent."""
        self.measure(subproblem, subproblem + 1)

    cdef int mark(self) noexcept nogil:
        """`Subproblems.mark` of a feasible design, on all of them."""
        cdef int i, first, found = 0, size = self.subproblems.size
        cdef mx_marks rest
        if self.refreshes != self.subproblems.refreshes:
            self.refreshes = self.subproblems.refreshes
            self.measure(0, size)
        for i in range(self.subproblems.kernels.improved_in_range(
            &self.bounds, self.subproblems.offsets, self.ones, 0, self.n_blocks, &self.open_blocks
        )):
            first = self.open_blocks.index[i] * BLOCK
            rest = self.subproblems.marks
            rest.index, rest.value = rest.index + found, rest.value + found
            found += self.subproblems.kernels.improved_in_range(
                &self.subproblems.scalarizer, self.subproblems.offsets, self.subproblems.bar,
                first, min(<int>BLOCK, size - first), &rest,
            )
        return found
