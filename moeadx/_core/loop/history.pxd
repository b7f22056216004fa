cdef class History:
    cdef Store store
    cdef Subproblems subproblems
    cdef Archive archive
    cdef int n_operators
    cdef int64_t* tally  # each operator's uses, then its successes
    cdef int* length
    cdef int64_t* interval
    cdef int64_t* due
    cdef int64_t* evaluations  # one entry or row for each record
    cdef int64_t* tallies
    cdef double* objectives  # the best, then the population's mean
    cdef int n_samples
    cdef double* samples  # the objectives of some incumbents; NaN for one that is not feasible

    cdef inline double feasible_mean(self, size_t k) noexcept nogil
    cdef void record(self, int64_t evaluations) noexcept nogil
