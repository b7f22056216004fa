cdef class Allocation:
    cdef Store store
    cdef mx_rng* rng
    cdef Subproblems subproblems
    cdef int size
    cdef int* queue  # the subproblems of the current pass
    cdef int* length
    cdef int* cursor

    # Fills the queue for the next pass and returns its length, at least one.
    cdef int plan(self) noexcept nogil


cdef class Adaptive(Allocation):
    cdef int period
    cdef int64_t* passes
    cdef double* past  # the incumbents' objectives at the last update, by objective
    cdef double* past_violation
    cdef double* gains
    cdef double* priority

    cdef bint update_is_due(self, bint relative) noexcept nogil


cdef class Utility(Adaptive):
    cdef int pass_size, tournament, n_corners
    cdef double threshold
    cdef bint relative

    cdef void update(self) noexcept nogil


@cython.final
cdef class Probability(Adaptive):
    cdef double gain_weight, floor
    cdef int* density
    cdef double* units  # the weight vectors at length one
    # What the density was last measured with. Most incumbents keep their nearest direction.
    cdef unsigned version
    cdef double* extent  # the least of each objective, then its range
    cdef int64_t* ids
    cdef int* nearest
    # A byte for each subproblem: its probability in 128ths, rounded up.
    cdef uint64_t* ceilings
    cdef bint has_ceilings

    cdef bint frame_has_moved(self) noexcept nogil
    cdef inline int nearest_direction(self, int j) noexcept nogil
    cdef int measure_density(self) noexcept nogil
    cdef void round_up(self) noexcept nogil
    cdef void update(self) noexcept nogil


cdef inline int upcoming_subproblem(Allocation allocation) noexcept nogil:
    if allocation.cursor[0] >= allocation.length[0]:
        allocation.length[0] = allocation.plan()
        allocation.cursor[0] = 0
    return allocation.queue[allocation.cursor[0]]


cdef inline int next_subproblem(Allocation allocation) noexcept nogil:
    cdef int subproblem = upcoming_subproblem(allocation)
    allocation.cursor[0] += 1
    return subproblem
