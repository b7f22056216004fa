from libc.stdint cimport int64_t

from .credit cimport Trimmed
from .native cimport Pool, Ticket, mx_rng
from .store cimport Store


cdef class Mating:
    cdef Store store
    cdef mx_rng* rng
    cdef int size, depth
    cdef readonly int n_rings
    cdef bint in_line  # neighbours are consecutive subproblems, as with two objectives
    cdef int* neighbors  # `depth` for each subproblem, nearest first
    cdef int* starts  # each ring's part of that list
    cdef int* sizes
    cdef double locality
    cdef double* acceptance  # by position in a ring; NULL when all are alike

    cdef void choose_pool(self, Ticket* ticket) noexcept nogil
    cdef void learn(self, const Ticket* ticket, double reward) noexcept nogil
    cdef void pick(self, const Ticket* ticket, int count, int* mates) noexcept nogil


cdef class BanditRings(Mating):
    cdef Trimmed credit
    cdef double exploration


cdef class Ensemble(Mating):
    cdef int64_t period
    cdef int64_t* uses
    cdef int64_t* successes
    cdef double* rates


cdef inline Pool pool_of(Mating mating, const Ticket* ticket) noexcept nogil:
    cdef Pool pool = Pool(NULL, 0, mating.size)
    if ticket.local:
        pool.size = mating.sizes[ticket.ring]
        if mating.in_line and mating.starts[ticket.ring] == 0:
            pool.first = min(max(ticket.subproblem - pool.size // 2, 0), mating.size - pool.size)
        else:
            pool.members = mating.neighbors + <size_t>ticket.subproblem * mating.depth
            pool.members += mating.starts[ticket.ring]
    return pool
