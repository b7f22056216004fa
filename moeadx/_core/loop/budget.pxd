cdef struct Account:
    double breeder_rate  # the breeder's recent gain for each design
    double size  # the share, as a fraction of all designs
    double credit  # designs that the proposer is owed; negative after it has overdrawn
    double gains, designs  # recent ones, which fade


@cython.final
cdef class Share:
    cdef Account* account
    cdef double least, most, worth
    cdef int64_t wait

    cdef inline bint due(self) noexcept nogil:
        return self.account.credit > 0.0

    cdef inline void forfeit(self) noexcept nogil:
        """Pays for a turn that gave no design."""
        self.account.credit -= 1.0


@cython.final
cdef class Budget:
    cdef Archive archive
    cdef tuple shares  # the breeder's is the last
    cdef int count  # of the others
    cdef void** share_at  # `shares`, for use without the GIL
    cdef int* owner  # the position of each operator's share, from SAMPLED on
    cdef int64_t* outcomes

    cdef inline void charge(self, const Ticket* ticket) noexcept nogil
    cdef inline double learn(self, const Ticket* ticket, double reward) noexcept nogil
    cdef void reshare(self) noexcept nogil
    cdef inline bint has_begun(self, int i) noexcept nogil
    cdef void fit_limits(self, double total) noexcept nogil
