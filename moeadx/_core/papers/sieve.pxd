cdef class Sieve:
    cdef Subproblems subproblems
    cdef unsigned refreshes  # those of the subproblems that the summary reflects

    cdef bint is_stale(self) noexcept nogil
    # Call this when a subproblem gets a new incumbent.
    cdef void follow(self, int subproblem) noexcept nogil
    # `Subproblems.mark` of a feasible design on all of them. It may leave out some that gain too
    # little to be the one that gains most.
    cdef int mark(self, const Design* design) noexcept nogil


@cython.final
cdef class BlockSieve(Sieve):
    cdef int n_blocks
    cdef double* ratios  # each weight over its subproblem's bar, by objective
    cdef double* least  # the least ratio in each block, by objective
    cdef double* ones
    cdef mx_scalarizer bounds
    cdef mx_marks open_blocks

    cdef void measure(self, int first, int end) noexcept nogil
    cdef int mark_block(self, int block, int found) noexcept nogil
    cdef double least_share(self, int first, int end, double share) noexcept nogil
    cdef int branch_and_bound(self) noexcept nogil


@cython.final
cdef class CornerSieve(Sieve):
    cdef int n_words
    cdef uint64_t* reaching  # by objective and bin, a bit for each subproblem
    cdef int* lowest  # where each objective's bins begin
    cdef int* bins  # of each subproblem's corner
    cdef int* left  # scratch: the subproblems to score

    cdef int bin_of(self, int k, double offset) noexcept nogil
    cdef int corner_bin(self, int k, int j) noexcept nogil
    cdef uint64_t* row(self, int k, int bin_index) noexcept nogil
    cdef void measure(self) noexcept nogil
