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
    # For each ring, an alias table of the chances of its positions; NULL when all are alike.
    cdef double* keeps
    cdef int* aliases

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
            pool.first = max(ticket.subproblem - (pool.size >> 1), 0)
            pool.first = min(pool.first, mating.size - pool.size)
        else:
            pool.members = mating.neighbors + <size_t>ticket.subproblem * mating.depth
            pool.members += mating.starts[ticket.ring]
    return pool


cdef inline void choose_pool(Mating mating, Ticket* ticket) noexcept nogil:
    ticket.scope = NEIGHBORHOOD if mx_uniform(mating.rng) < mating.locality else POPULATION
    ticket.ring = mating.choose_ring(ticket) if mating.n_rings > 1 else 0


cdef inline int draw_position(Mating mating, const Ticket* ticket, int size) noexcept nogil:
    cdef double u
    cdef int position = mx_below_and_uniform(mating.rng, size, &u)
    cdef size_t at = <size_t>ticket.ring * mating.depth + position
    if ticket.scope == POPULATION or mating.keeps == NULL:
        return position
    return position + ((mating.aliases[at] - position) & -<int>(u >= mating.keeps[at]))


cdef inline void pick_mates(
    Mating mating, const Ticket* ticket, int count, int* mates
) noexcept nogil:
    """Draws up to five members of the pool, all different if it is large enough."""
    cdef int i, k, size = mating.size
    cdef const int* members = NULL
    cdef bint refused
    if ticket.scope != POPULATION:
        size = mating.sizes[ticket.ring]
        members = mating.neighbors + <size_t>ticket.subproblem * mating.depth
        members += mating.starts[ticket.ring]
    if (members == NULL or mating.keeps == NULL) and size >= count:
        mx_distinct(mating.rng, size, count, mates)
    else:
        for k in range(count):
            refused = True
            while refused:
                mates[k], refused = draw_position(mating, ticket, size), False
                for i in range(k):
                    refused |= (mates[i] == mates[k]) & (size >= count)
    if members != NULL:
        for i in range(count):
            mates[i] = members[mates[i]]
