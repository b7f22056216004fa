# Mating: the pool that a child's parents come from, and the parents.


cdef tuple alias_table(weights):
    """Walker's method: a uniform position stays with its chance, or gives way to its alias."""
    keeps, aliases = (weights / weights.mean()).tolist(), list(range(len(weights)))
    short = [i for i in aliases if keeps[i] < 1.0]
    for donor in [i for i in aliases if keeps[i] >= 1.0]:
        while short and keeps[donor] >= 1.0:
            taker = short.pop()
            aliases[taker] = donor
            keeps[donor] -= 1.0 - keeps[taker]
        short.append(donor)
    return keeps, aliases


cdef class Mating:
    """One neighbourhood. `rings` lists (start, size) within each row of `neighbors`."""

    def __init__(self, Store store, neighbors, in_line, rings, locality, acceptance):
        self.store, self.rng, self.in_line, self.locality = store, store.rng, in_line, locality
        self.size, self.depth = neighbors.shape
        self.n_rings = len(rings)
        self.neighbors = store.ints(
            "mating.neighbors", neighbors.shape, 0, self.size - 1, neighbors
        )
        self.starts = store.ints(None, self.n_rings, 0, 0, [start for start, _ in rings])
        self.sizes = store.ints(None, self.n_rings, 0, 0, [size for _, size in rings])
        if acceptance is not None:
            self.keeps = store.doubles(None, (self.n_rings, self.depth))
            self.aliases = store.ints(None, (self.n_rings, self.depth), 0, 0)
            keeps, aliases = store.view(self.keeps), store.view(self.aliases)
            for ring, (_, size) in enumerate(rings):
                keeps[ring, :size], aliases[ring, :size] = alias_table(acceptance[:size])

    @property
    def nearest(self):
        """Each subproblem's neighbours, itself first."""
        return self.store.view(self.neighbors)

    cdef int choose_ring(self, const Ticket* ticket) noexcept nogil:
        return 0

    cdef void learn(self, const Ticket* ticket, double reward) noexcept nogil:
        pass


@cython.final
cdef class BanditRings(Mating):
    """LSIAS paper, eq. 12: a bandit for each operator chooses among the rings."""

    def __init__(self, Trimmed credit, exploration, *arguments):
        Mating.__init__(self, credit.window.store, *arguments)
        self.credit = credit
        self.exploration = -1.0 if exploration is None else exploration

    cdef int choose_ring(self, const Ticket* ticket) noexcept nogil:
        if ticket.scope == POPULATION:
            return 0
        return upper_bound_choice(
            self.credit.window,
            self.credit.of_rings(ticket.operator),
            self.credit.window.ring_counts + ticket.operator * (self.n_rings + 1),
            self.n_rings,
            self.exploration,
        )


@cython.final
cdef class Ensemble(Mating):
    """ENS: each size is drawn in proportion to its success rate over the last period."""

    def __init__(self, Store store, period, *arguments):
        Mating.__init__(self, store, *arguments)
        self.period = period
        self.uses = store.counters("mating.uses", self.n_rings + 1)  # the last is their total
        self.successes = store.counters("mating.successes", self.n_rings)
        self.rates = store.doubles("mating.rates", self.n_rings, 1.0)

    cdef int choose_ring(self, const Ticket* ticket) noexcept nogil:
        cdef int ring
        cdef double total = 0.0
        for ring in range(self.n_rings):
            total += self.rates[ring]
        return mx_roulette(self.rng, self.rates, self.n_rings, total)

    cdef void learn(self, const Ticket* ticket, double reward) noexcept nogil:
        cdef int ring
        self.uses[ticket.ring] += 1
        self.uses[self.n_rings] += 1
        self.successes[ticket.ring] += reward > 0.0
        if self.uses[self.n_rings] < self.period:
            return
        self.uses[self.n_rings] = 0
        for ring in range(self.n_rings):
            self.rates[ring] = <double>self.successes[ring] / max(self.uses[ring], 1) + 0.05
            self.uses[ring] = self.successes[ring] = 0
