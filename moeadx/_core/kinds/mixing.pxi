# Variation for rows that are more than numbers in a box.

cdef enum:
    ODDS = 4  # one child in this many gets an operator of the other sort as well


@cython.final
cdef class MixedVariation(Variation):
    """The operators of `Variation` move the free numbers; `extra` names those of the blocks."""

    cdef int n_plain, n_held, n_absences
    cdef int* held  # the columns that arithmetic must leave alone
    cdef int* is_arithmetic  # by plain operator: it is not the user's own
    cdef int* starts  # by extra operator: its part of `offers`
    cdef int* offers  # pairs: a block, and the operator's position in that block
    cdef int* absences  # positions among the rules

    def __init__(self, extra, Codec codec, subproblems, mating, operators, **options):
        Variation.__init__(self, codec, subproblems, mating, operators, **options)
        cdef Store store = self.store
        self.n_plain, self.count = self.count, self.count + len(extra)
        self.is_arithmetic = store.ints(
            None, self.n_plain, 0, 0, [not callable(operator) for operator in operators]
        )
        held = np.setdiff1d(np.arange(codec.n_var), store.view(codec.free))
        self.held, self.n_held = store.ints(None, len(held), 0, 0, held), len(held)
        offers, starts = [], [0]
        for name in extra:
            for i, block in enumerate(codec.blocks):
                if name in block.operators:
                    offers += [i, block.operators.index(name)]
            starts.append(len(offers) // 2)
        self.offers = store.ints(None, len(offers), 0, 0, offers)
        self.starts = store.ints(None, len(starts), 0, 0, starts)
        absences = [i for i, rule in enumerate(codec.rules) if isinstance(rule, Absence)]
        self.absences = store.ints(None, len(absences), 0, 0, absences)
        self.n_absences = len(absences)

    cdef int vary(self, Ticket* ticket, double* child) except -1 nogil:
        cdef const double* own = self.parents.at(ticket.subproblem).x
        cdef int i, extra = ticket.operator - self.n_plain, n_extra = self.count - self.n_plain
        cdef Ticket other = ticket[0]
        if extra < 0:
            self.vary_numbers(ticket, own, child)
            if n_extra and self.is_arithmetic[ticket.operator] and mx_below(self.rng, ODDS) == 0:
                self.vary_block(mx_below(self.rng, n_extra), ticket, child)
        else:
            ticket.scale = self.scale
            if self.n_plain and self.codec.n_free and mx_below(self.rng, ODDS) == 0:
                other.operator = mx_below(self.rng, self.n_plain)
                self.vary_numbers(&other, own, child)
            else:
                memcpy(child, own, self.codec.width * sizeof(double))
            self.vary_block(extra, ticket, child)
        for i in range(self.n_absences):
            if not (<Absence>self.codec.rule_at[self.absences[i]]).is_present(own):
                self.supply(<Absence>self.codec.rule_at[self.absences[i]], child)
        self.codec.origin = own
        return 0

    cdef int vary_numbers(self, Ticket* ticket, const double* own, double* child) except -1 nogil:
        cdef int i
        Variation.vary(self, ticket, child)
        if self.is_arithmetic[ticket.operator]:
            for i in range(self.n_held):
                child[self.held[i]] = own[self.held[i]]
        return 0

    cdef void vary_block(self, int extra, const Ticket* ticket, double* child) noexcept nogil:
        cdef int mate, first = self.starts[extra]
        cdef int* offer = self.offers + 2 * (
            first + mx_below(self.rng, self.starts[extra + 1] - first)
        )
        pick_mates(self.mating, ticket, 1, &mate)
        (<Block>self.codec.block_at[offer[0]]).vary(offer[1], self.parents.at(mate).x, child)

    cdef void supply(self, Absence variable, double* child) noexcept nogil:
        """A value that the parent lacks, in case the child needs it: another's, or a random one."""
        cdef const double* other
        cdef int i, _
        for _ in range(3):
            other = self.parents.at(mx_below(self.rng, self.mating.size)).x
            if variable.is_present(other):
                for i in range(variable.size):
                    child[variable.columns[i]] = other[variable.columns[i]]
                return
        for i in range(variable.size):
            child[variable.columns[i]] = self.codec.random_value(variable.columns[i])
