@cython.final
cdef class Breeder:
    cdef Issuer issuer
    cdef int count
    cdef readonly tuple names  # of its operators
    cdef readonly Selection selection
    cdef readonly Mating mating
    cdef readonly Variation variation
    cdef readonly Window window  # None if no part reads it

    cdef inline int breed(self, double* x, Ticket* ticket) except -1 nogil:
        ticket.tag = 0
        ticket.operator = self.selection.choose() if self.count > 1 else 0
        choose_pool(self.mating, ticket)
        self.variation.vary(ticket, x)
        return self.issuer.issue(x, ticket)

    cdef inline void credit(self, const Ticket* ticket, double reward) noexcept nogil:
        cdef double scale = 0.0
        cdef int ring
        if self.window is not None:
            if reward > 0.0 and self.variation.adaptive is not None:
                scale = pow(ticket.scale, self.variation.adaptive.power)
            ring = self.window.n_rings if ticket.scope == POPULATION else ticket.ring
            self.window.push(ticket.operator, ring, scale, reward)
        if self.count > 1:
            self.selection.learn(ticket.operator, reward)
        if self.mating.n_rings > 1:
            self.mating.learn(ticket, reward)
