# Moves a row within its bounds, before the codec makes it valid.
cdef class Steering:
    cdef void steer(self, double* x, const Ticket* ticket) noexcept nogil


@cython.final
cdef class Issuer:
    cdef readonly Codec codec
    cdef readonly Repeats repeats  # None if designs may repeat
    cdef Steering steering  # or None; whoever sets it clears `takes_anything`
    cdef object spread  # or None
    cdef double* recent  # the latest rows, by their id modulo `n_recent`
    cdef int64_t* recent_ids
    cdef int n_recent
    cdef int n_seeds
    cdef double* seeds
    cdef int seeds_used
    cdef int64_t issued  # the next id
    cdef bint takes_anything
    cdef bint drawing  # the row in hand is a random one
    cdef double* last_allowed  # NULL if nothing is ever refused
    cdef int* has_allowed
    cdef double* base  # scratch: a refused row's parent, or else the best row so far
    cdef double* before  # scratch: a row before its nudge

    # These return whether there is a design; if not, none is left that was not issued before.
    cdef int draw(self, double* x, Ticket* ticket) except -1 nogil
    cdef int make_new(self, double* x) except -1 nogil
    cdef int make_acceptable(self, double* x) except -1 nogil
    cdef bint is_exhausted(self, int64_t repeats) noexcept nogil
    cdef void replace_refused(self, double* x, int64_t refusals, bint has_base) noexcept nogil
    cdef void approach_base(self, double* x, double share) noexcept nogil
    cdef void keep_recent(self, const double* x) noexcept nogil
    cdef int draw_spread(self, double* x) except -1
    cdef void keep_allowed(self, const double* x) noexcept nogil

    cdef inline void number(self, Ticket* ticket) noexcept nogil:
        ticket.id = self.issued
        self.issued += 1

    cdef inline int issue(self, double* x, Ticket* ticket) except -1 nogil:
        if not self.takes_anything:
            if self.steering is not None:
                self.steering.steer(x, ticket)
            if not self.make_new(x):
                return False
            if self.n_recent:
                self.keep_recent(x)
        self.number(ticket)
        return True
