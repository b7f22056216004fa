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

    cdef int choose_ring(self, const Ticket* ticket) noexcept nogil
    cdef void learn(self, const Ticket* ticket, double reward) noexcept nogil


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
    if ticket.scope != POPULATION:
        pool.size = mating.sizes[ticket.ring]
        if mating.in_line and mating.starts[ticket.ring] == 0:
            pool.first = min(max(ticket.subproblem - pool.size // 2, 0), mating.size - pool.size)
        else:
            pool.members = mating.neighbors + <size_t>ticket.subproblem * mating.depth
            pool.members += mating.starts[ticket.ring]
    return pool


cdef inline void choose_pool(Mating mating, Ticket* ticket) noexcept nogil:
    ticket.scope = NEIGHBORHOOD if mx_uniform(mating.rng) < mating.locality else POPULATION
    ticket.ring = mating.choose_ring(ticket) if mating.n_rings > 1 else 0


cdef inline void pick_mates(
    Mating mating, const Ticket* ticket, int count, int* mates
) noexcept nogil:
    """Draws up to five members of the pool, all different if it is large enough."""
    cdef int i, position, found = 0, size = mating.size
    cdef const int* members = NULL
    cdef const double* acceptance = NULL
    cdef uint64_t bits
    cdef bint refused
    if ticket.scope != POPULATION:
        size, acceptance = mating.sizes[ticket.ring], mating.acceptance
        members = mating.neighbors + <size_t>ticket.subproblem * mating.depth
        members += mating.starts[ticket.ring]
    if acceptance == NULL and size >= count:
        mx_distinct(mating.rng, size, count, mates)
        found = count
    while found < count:
        bits = mx_bits(mating.rng)
        position = mates[found] = mx_scale_bits(<uint32_t>bits, size)
        refused = False
        for i in range(found):
            refused |= mates[i] == position
        refused &= size >= count
        if acceptance != NULL:
            refused |= <uint32_t>(bits >> 32) > acceptance[position] * 4294967296.0
        found += not refused
    if members != NULL:
        for i in range(count):
            mates[i] = members[mates[i]]
