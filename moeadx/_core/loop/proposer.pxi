# What all proposers have in common.


cdef class Proposer:
    def __init__(self, Issuer issuer, part, names, Share share, early=False):
        self.store, self.issuer, self.share, self.early = issuer.codec.store, issuer, share, early
        self.part, self.names, self.count = part, tuple(names), len(names)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        with gil:
            raise NotImplementedError
