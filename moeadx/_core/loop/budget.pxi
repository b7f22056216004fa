# The one rule that shares the evaluations among the proposers, and the breeder.
#
# A design's gain is the root of its reward on the subproblems, plus the root of its lead over the
# archive. Roots keep one lucky design from deciding everything. Each share is in proportion to its
# owner's recent gain for each design, within the owner's limits.

cdef enum:
    RESHARE_EVERY = 8  # outcomes

# Gains fade over this part of the run so far, and over no fewer outcomes than that.
cdef double MEMORY_SHARE = 0.1, SHORTEST_MEMORY = 100.0
# Each share is credited with this many designs at the breeder's rate, so idle ones are retried.
cdef double PRIOR_DESIGNS = 2.0
# Added to the breeder's rate: once all gains are this small, the breeder explores at little cost.
cdef double NEGLIGIBLE_GAIN = 4e-3
cdef double LONGEST_LEAD = 0.1  # a longer one shows only that the archive is still sparse
cdef double MOST_TOGETHER = 0.95  # the breeder keeps the rest, or nothing would show its rate
cdef double MOST_CREDIT = 16.0  # designs that a proposer may save up


@cython.final
cdef class Share:
    """From `least` to `most` of the designs after the first `wait`. Gains count `worth` times."""

    def __init__(self, Store store, name, least, most, *, worth=1.0, wait=0):
        self.least, self.most, self.worth, self.wait = least, max(least, most), worth, wait
        self.account = <Account*>store.doubles(f"budget.{name}", sizeof(Account) // 8)

    @property
    def size(self):
        return mx_clip(self.account.size, self.least, self.most)

    @property
    def is_due(self):
        return self.due()


@cython.final
cdef class Budget:
    def __init__(self, Subproblems subproblems, Archive archive, proposers, n_operators):
        cdef Store store = subproblems.store
        cdef Proposer proposer
        cdef int i
        sharers = [proposer for proposer in proposers if proposer.share is not None]
        self.archive, self.count = archive, len(sharers)
        self.shares = tuple([one.share for one in sharers] + [Share(store, "breeder", 0.0, 1.0)])
        self.share_at = addresses(store, self.shares)
        self.owner = store.ints(None, n_operators + 1, 0, 0, self.count) + 1
        for position, proposer in enumerate(sharers):
            for i in range(proposer.count):
                self.owner[proposer.first + i] = position
        self.outcomes = store.counters("budget.outcomes", 1)
        archive.gauge = subproblems.inverse_scale
        self.reshare()

    cdef inline void charge(self, const Ticket* ticket) noexcept nogil:
        """Each design that is issued earns all their shares, and costs its proposer one."""
        cdef Account* account
        cdef int i
        for i in range(self.count):
            account = (<Share>self.share_at[i]).account
            if ticket.id + 1 >= (<Share>self.share_at[i]).wait:
                account.credit -= self.owner[ticket.operator] == i
                account.credit = mx_min(account.credit + account.size, MOST_CREDIT)

    cdef inline double learn(self, const Ticket* ticket, double reward) noexcept nogil:
        """Returns the gain of the design that was just offered to the archive."""
        cdef Account* account = (<Share>self.share_at[self.owner[ticket.operator]]).account
        cdef double gain = sqrt(reward) if reward > 0.0 else 0.0
        if self.archive.lead_weight and ticket.scope != PROBE:
            gain += self.archive.lead_weight * sqrt(mx_clip(self.archive.lead, 0.0, LONGEST_LEAD))
        self.archive.lead_weight = 0
        # Nothing can gain until the archive has a design.
        if ticket.operator != SAMPLED and self.archive.violation[0] < INFINITY:
            account.gains, account.designs = account.gains + gain, account.designs + 1.0
        self.outcomes[0] += 1
        if self.outcomes[0] % RESHARE_EVERY == 0:
            self.reshare()
        return gain

    cdef void reshare(self) noexcept nogil:
        cdef Account* breeder = (<Share>self.share_at[self.count]).account
        cdef double memory = mx_max(MEMORY_SHARE * self.outcomes[0], SHORTEST_MEMORY)
        cdef double keep = 1.0 - <int>RESHARE_EVERY / memory
        cdef bint is_known = breeder.designs > 0.0  # until then, all are taken to gain alike
        cdef double rate = breeder.gains / (breeder.designs + 1.0) if is_known else 1.0
        cdef double total = rate + NEGLIGIBLE_GAIN
        cdef Account* account
        cdef int i
        for i in range(self.count + 1 if is_known else 0):
            account = (<Share>self.share_at[i]).account
            account.gains = keep * account.gains + 1e-100  # clear of slow subnormals
            account.designs = keep * account.designs + 1e-100
        for i in range(self.count):
            account = (<Share>self.share_at[i]).account
            account.size, account.breeder_rate = (<Share>self.share_at[i]).worth, rate
            if is_known or account.designs > SHORTEST_MEMORY:  # or it might never get a turn
                account.size = account.size * account.gains + PRIOR_DESIGNS * rate
                account.size /= account.designs + PRIOR_DESIGNS
            total += account.size if self.has_begun(i) else 0.0
        self.fit_limits(total)

    cdef inline bint has_begun(self, int i) noexcept nogil:
        return self.outcomes[0] >= (<Share>self.share_at[i]).wait

    cdef void fit_limits(self, double total) noexcept nogil:
        """Divides the sizes by `total`, and keeps them within their limits and MOST_TOGETHER."""
        cdef Account* account
        cdef double least, above = 0.0, room = MOST_TOGETHER
        cdef int i
        for i in range(self.count):
            account, least = (<Share>self.share_at[i]).account, (<Share>self.share_at[i]).least
            account.size = mx_clip(account.size / total, least, (<Share>self.share_at[i]).most)
            if self.has_begun(i):
                above, room = above + account.size - least, room - least
        for i in range(self.count if above > mx_max(room, 0.0) else 0):
            account, least = (<Share>self.share_at[i]).account, (<Share>self.share_at[i]).least
            account.size = least + (account.size - least) * mx_max(room, 0.0) / above
