cdef class Replacement:
    cdef Store store
    cdef mx_rng* rng
    cdef Subproblems subproblems
    cdef int limit
    cdef readonly Rows children  # None, unless children wait to be placed as a group

    # Offers the design last observed to the pool. Returns the operator's reward.
    cdef double offer(self, const Design* design, Pool pool) noexcept nogil
    cdef double replace_some(self, const Design* design, int marked, int count) noexcept nogil


cdef class LimitedComparisons(Replacement):
    pass


@cython.final
cdef class BestGain(Replacement):
    cdef bint everywhere
    cdef Sieve sieve

    cdef inline int best_mark(self, const Design* design, Pool pool) noexcept nogil
    cdef double take(self, int j, const Design* design, double value) noexcept nogil
    cdef int rearrange(self, int64_t n_ids) except -1


cdef class AdaptiveGlobal(Replacement):
    cdef double reach, midpoint, horizon
    cdef Issuer issuer
    cdef mx_item* items
    cdef int* members
