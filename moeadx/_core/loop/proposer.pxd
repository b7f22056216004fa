# Whatever offers designs beside the breeder. It sends each through `issuer.issue`, with
# `ticket.operator` set to `first` plus a position in `names`.
cdef class Proposer:
    cdef Store store
    cdef Issuer issuer
    cdef readonly Share share  # of the budget; None for one that keeps a paper's own schedule
    cdef readonly tuple names  # of its operators, as the history lists them
    cdef readonly str part  # the prefix of its arrays in the store
    cdef int first, count  # its operators among those of all proposers; the engine sets `first`
    cdef bint early  # whether it may propose before the first population is whole

    # Returns whether it issued a design. It begins new work only when its share `is_due`.
    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil
    # Sees every outcome, whoever proposed it, with its gain as the budget measures it.
    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil


cdef inline bint made(Proposer proposer, const Ticket* ticket) noexcept nogil:
    return proposer.first <= ticket.operator < proposer.first + proposer.count
