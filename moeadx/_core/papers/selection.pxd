cdef extern from "beta.h" nogil:
    enum:
        MX_MAX_ARMS
    ctypedef struct mx_beta_law:
        pass
    void mx_beta_init(mx_beta_law* law, double a, double b)
    int mx_largest_beta(mx_rng* rng, const mx_ziggurat* table, const mx_beta_law* laws, int count)


cdef class Selection:
    cdef Store store
    cdef mx_rng* rng
    cdef int count

    cdef int choose(self) noexcept nogil
    # Called once the window, if there is one, holds the reward.
    cdef void learn(self, int operator, double reward) noexcept nogil
    cdef void rebuild(self) noexcept nogil


@cython.final
cdef class UpperConfidence(Selection):
    cdef Credit credit
    cdef Window window
    cdef int bonus
    cdef double exploration
    cdef int* untried
    cdef int* waiting  # choices made since the last reward came in
    cdef int* n_waiting  # their number, counted up to two
    cdef int* hopeful_counts  # the window's counts and those together
    cdef int* counts  # whichever are in use
    cdef bint all_tried

    cdef double variance(self, int operator) noexcept nogil
    cdef inline int best(self) noexcept nogil


cdef class ProbabilityMatching(Selection):
    cdef Credit credit
    cdef double floor, rate, pursuit
    cdef double* quality
    cdef double* chances


cdef class Thompson(Selection):
    cdef double threshold
    cdef double* shapes  # alpha and beta of each operator
    cdef mx_beta_law* laws
