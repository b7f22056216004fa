# Works on the front itself: makes designs from the archive's members, most at its widest gaps.

cdef enum:  # the moves; those from MUTATE on need no neighbour
    BEYOND, MEAN, MUTATE, LEAP

FILL_MOVES = ("beyond", "mean", "mutate", "leap")

cdef enum:
    GAP_TOURNAMENT = 8  # pairs of neighbours, of which the widest is filled
    END_TOURNAMENT = 64  # members, of which the most extreme counts as an end of the front
    MEAN_OF = 6  # members
    STALE_PART = 8  # the archive is settled once it has grown by one in this many
    N_LEAPS = 8  # the lengths that are remembered
    # Above two objectives, a neighbour is the nearest of some drawn from this many places away.
    NEIGHBOR_DRAWS = 4
    NEIGHBOR_PLACES = 12

cdef double TWINS = 1e-10  # members within this squared distance are not neighbours
cdef double SHORTEST_LEAP = 0.02  # of a variable's range; a shorter step stays in its basin
cdef double LEAP_JITTER = 0.08  # so that an inexact length can improve
# `beyond` goes this many times the distance to a neighbour, and this often from a front's end.
cdef double LEAST_BEYOND = 0.2, MOST_BEYOND = 1.5, AT_AN_END = 0.4
# No step size suits a whole run, so each is drawn on a log scale: the widest, and e-folds below it.
cdef double WIDEST_MUTATION = 0.4, MUTATION_FOLDS = 4.0  # of a variable's range


@cython.final
cdef class Filler(Proposer):
    """`selection` chooses among the `moves`, which are some of FILL_MOVES."""

    cdef Codec codec
    cdef Archive archive
    cdef Subproblems subproblems
    cdef Selection selection
    cdef mx_rng* rng
    cdef int n_obj
    cdef int* moves
    cdef double* leaps  # lengths of one-variable steps that dominated their parent, newest first

    def __init__(
        self, Issuer issuer, Subproblems subproblems, Archive archive, Share share not None, moves,
        Selection selection not None,
    ):
        Proposer.__init__(self, issuer, "fill", [f"fill/{move}" for move in moves], share)
        if selection.count != self.count:
            raise ValueError("the selection counts other moves")
        self.codec, self.archive, self.subproblems = issuer.codec, archive, subproblems
        self.selection, self.rng, self.n_obj = selection, self.store.rng, subproblems.n_obj
        self.moves = self.store.ints(None, self.count, 0, 0, list(map(FILL_MOVES.index, moves)))
        self.leaps = self.store.doubles("fill.leaps", N_LEAPS)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        return self.share.due() and self.archive.violation[0] == 0.0 and self.breed(x, ticket)

    cdef int breed(self, double* x, Ticket* ticket) except -1 nogil:
        cdef int chosen = self.selection.choose(), move = self.moves[chosen]
        cdef int parent, other, count = self.archive.settled[0]
        # Only settled members are parents. A large archive settles often enough by itself.
        cdef int stale_at = count + count // STALE_PART + (count > STALE_PART)
        if stale_at < self.archive.count[0] < self.archive.limit // 2:
            self.archive.settle()
        if self.archive.settled[0] == 0:
            return False
        if not self.find_gap(&parent, &other) and move < MUTATE:
            move = MUTATE
        if move == BEYOND and mx_uniform(self.rng) < AT_AN_END:
            parent = self.near_an_end(parent)
        ticket[0] = plain_ticket(self.first + chosen, self.archive.order[parent])
        memcpy(x, self.member(parent).x, self.codec.width * sizeof(double))
        if move == LEAP:
            ticket.scale = self.leaps[mx_below(self.rng, N_LEAPS)]
        if move >= MUTATE:
            ticket.scale = self.change_one(x, ticket.scale)
        elif move == BEYOND:
            self.pull(x, self.some_neighbor(parent), -self.between(LEAST_BEYOND, MOST_BEYOND))
        else:
            self.pull(x, other, self.between(0.25, 0.75))
            self.average(x, parent)
        self.codec.origin = self.member(parent).x
        return self.issuer.issue(x, ticket)

    # Members, by their place among the settled ones. That order is sorted for two objectives, and
    # clustered for more, so that near places hold near designs.

    cdef inline Design member(self, int place) noexcept nogil:
        return self.archive.rows.at(self.archive.order[place])

    cdef inline double squared_distance(self, int first, int second) noexcept nogil:
        cdef const double* f = self.member(first).f
        cdef const double* g = self.member(second).f
        cdef double total = 0.0
        cdef int k
        for k in range(self.n_obj):
            total += ((f[k] - g[k]) * self.subproblems.inverse_scale[k]) ** 2
        return total

    cdef inline int another_within(self, int place, int reach) noexcept nogil:
        cdef int first = max(place - reach, 0)
        cdef int last = min(place + reach, self.archive.settled[0] - 1)
        cdef int other = first + mx_below(self.rng, last - first)
        return other + (other >= place)

    cdef int neighbor(self, int place, int reach) noexcept nogil:
        cdef int other, nearest = place
        cdef bint is_nearer
        cdef double distance, least = INFINITY
        if self.n_obj == 2:
            return self.another_within(place, reach)
        for _ in range(min(<int>NEIGHBOR_DRAWS, 1 + self.archive.settled[0] // 4)):
            other = self.another_within(place, reach * NEIGHBOR_PLACES)
            distance = self.squared_distance(place, other)
            is_nearer = (TWINS < distance) & (distance < least)
            nearest += (other - nearest) & -<int>is_nearer
            least = mx_min(distance if TWINS < distance else INFINITY, least)
        return nearest

    cdef int some_reach(self) noexcept nogil:
        """From one place to about a quarter of the front, evenly on a log scale."""
        return <int>exp(0.5 + mx_uniform(self.rng) * log(1.0 + self.archive.settled[0] / 6.0))

    cdef int some_neighbor(self, int place) noexcept nogil:
        return self.neighbor(place, self.some_reach())

    cdef bint find_gap(self, int* first, int* second) noexcept nogil:
        """The widest gap among some pairs of neighbours; false if there is no such pair."""
        cdef int place, other, count = self.archive.settled[0]
        cdef double gap, widest = -1.0
        first[0] = second[0] = 0
        if count > 1 and self.n_obj == 2:
            return self.find_gap_in_line(first, second) > TWINS
        for _ in range(GAP_TOURNAMENT if count > 1 else 0):
            place = mx_below(self.rng, count)
            other = self.neighbor(place, 1)
            gap = self.squared_distance(place, other)
            if gap > widest:
                first[0], second[0], widest = place, other, gap
        return widest > TWINS

    cdef inline double find_gap_in_line(self, int* first, int* second) noexcept nogil:
        """For two objectives a gap is an area, which is small where the front is flat."""
        cdef const double* f = self.archive.front.columns
        cdef const double* g = f + self.archive.front.stride
        cdef const double* inverse_scale = self.subproblems.inverse_scale
        cdef int at, chosen = 0, side = mx_below(self.rng, 2)
        cdef double area, widest = -1.0
        for _ in range(GAP_TOURNAMENT):
            at = mx_below(self.rng, self.archive.settled[0] - 1)
            area = (f[at + 1] - f[at]) * inverse_scale[0] * ((g[at] - g[at + 1]) * inverse_scale[1])
            chosen += (at - chosen) & -<int>(area > widest)
            widest = mx_max(area, widest)
        first[0], second[0] = chosen + side, chosen + 1 - side
        return widest

    cdef int near_an_end(self, int place) noexcept nogil:
        """A member that is among the best or the worst in some objective."""
        cdef int other, k = mx_below(self.rng, self.n_obj), count = self.archive.settled[0]
        if self.n_obj == 2:
            return k * (count - 1)
        cdef double sign = 2.0 * mx_below(self.rng, 2) - 1.0
        for _ in range(END_TOURNAMENT):
            other = mx_below(self.rng, count)
            if sign * self.member(other).f[k] < sign * self.member(place).f[k]:
                place = other
        return place

    # The moves

    cdef inline double between(self, double low, double high) noexcept nogil:
        return low + (high - low) * mx_uniform(self.rng)

    cdef void pull(self, double* x, int place, double share) noexcept nogil:
        """Moves x that share of the way to a member."""
        cdef const double* target = self.member(place).x
        cdef const double* rows[3]
        cdef int i, j
        if self.codec.n_free == self.codec.n_var:
            rows[0], rows[1], rows[2] = x, target, x
            self.store.kernels.differences[0](
                x, rows, &share, self.codec.low, self.codec.high, self.codec.width
            )
            return
        for i in range(self.codec.n_free):
            j = self.codec.free[i]
            x[j] = mx_clip(x[j] + share * (target[j] - x[j]), self.codec.low[j], self.codec.high[j])

    cdef void average(self, double* x, int place) noexcept nogil:
        """Members miss the Pareto set on all sides, so their mean lies nearer to it."""
        cdef int count, reach = self.some_reach() + 1
        for count in range(3, MEAN_OF + 1):
            self.pull(x, self.neighbor(place, reach), 1.0 / count)

    cdef double change_one(self, double* x, double leap) noexcept nogil:
        """Steps one variable by about `leap` of its range, or if that is zero by any length.

        A length that led to a better basin once is likely to do so again. Returns the one used.
        """
        cdef int j = self.codec.free[mx_below(self.rng, self.codec.n_free)]
        cdef double low = self.codec.low[j], high = self.codec.high[j], u = mx_uniform(self.rng)
        cdef double length = mx_normal(self.rng, self.store.normals)
        length = leap * (1.0 + LEAP_JITTER * u * length) if leap else (
            WIDEST_MUTATION * exp(-MUTATION_FOLDS * u) * length
        )
        length = mx_min(fabs(length), 1.0)
        cdef bint up = x[j] == low or (x[j] != high and mx_below(self.rng, 2) == 0)
        x[j] = self.codec.moved(j, x[j], x[j] + (length if up else -length) * (high - low))
        return length

    # The outcomes

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        if made(self, ticket):
            self.selection.learn(ticket.operator - self.first, gain * gain)  # it takes the root
            if ticket.scale > SHORTEST_LEAP and design.violation == 0.0:
                self.note_leap(design, ticket)
        return 0

    cdef void note_leap(self, const Design* design, const Ticket* ticket) noexcept nogil:
        """The ticket has the parent's row. If another member took it since, a leap is misjudged."""
        cdef int k
        cdef bint is_better = False
        if not 0 <= ticket.tag < self.archive.capacity:
            return
        for k in range(self.n_obj):
            if design.f[k] > self.archive.rows.at(ticket.tag).f[k]:
                return
            is_better |= design.f[k] < self.archive.rows.at(ticket.tag).f[k]
        for k in range(self.archive.count[0] if is_better else 0):
            if self.archive.order[k] == ticket.tag:
                break
        else:
            return  # a checkpoint keeps no other rows
        for k in range(N_LEAPS - 1, 0, -1):
            self.leaps[k] = self.leaps[k - 1]
        self.leaps[0] = ticket.scale
