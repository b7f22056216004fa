"""Works on the front itself: makes designs from the archive's members, most at its widest gaps."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .archive cimport Archive
from .codec cimport Codec
from .issuer cimport Issuer
from .native cimport (
    Design,
    Ticket,
    mx_below,
    mx_clip,
    mx_max,
    mx_min,
    mx_normal,
    mx_rng,
    mx_roulette,
    mx_uniform,
)
from .proposer cimport ALONE, Proposer, made
from .subproblems cimport Subproblems

cdef enum:  # the moves; those from MUTATE on need no neighbour
    BETWEEN, BEYOND, MEAN, SCATTER, MUTATE, LEAP, N_MOVES

NAMES = ("fill/between", "fill/beyond", "fill/mean", "fill/scatter", "fill/mutate", "fill/leap")

cdef enum:
    GAP_TOURNAMENT = 8
    MEAN_OF = 6
    N_LEAPS = 8  # the lengths that are remembered
    # Above two objectives, a neighbour is the nearest of some drawn from this many places away.
    NEIGHBOR_DRAWS = 4
    NEIGHBOR_PLACES = 12

# The most that the filler's share can be grows with the run: early detail is soon dominated.
cdef double LEAST_SHARE = 0.005, MOST_AT_FIRST = 0.3, MOST_AT_LAST = 0.9, RIPE_GENERATIONS = 400.0
cdef double SATURATED = 5e-3  # below this mean gain the front is dense, and the share fades
cdef double LONG_RUN = 15000.0  # it fades from here on too: the archive can keep little more detail
cdef double SHARE_RATE = 0.005, MOVE_RATE = 0.02, MOVE_FLOOR = 0.08
cdef double STEP_FLOOR = 0.25  # more for one-variable steps: their gains are rare, and last
cdef double TWINS = 1e-10  # members within this squared distance are not neighbours
cdef double SHORTEST_LEAP = 0.02  # of a variable's range


@cython.final
cdef class Filler(Proposer):
    """A design's gain is the root of the additive epsilon by which it leads the archive.

    Recent gains set the chance of each move, and the filler's share beside the other proposers.
    """

    cdef Codec codec
    cdef Archive archive
    cdef Subproblems subproblems
    cdef mx_rng* rng
    cdef int n_obj
    cdef double ripe  # the id from which its share may be largest
    cdef double* move_gains
    cdef double* gains  # the others', and its own
    cdef double* debt  # designs that it is owed
    cdef double* leaps  # lengths of one-variable steps that dominated their parent, newest first
    cdef int64_t* admitted  # the archive's count, after the last outcome

    def __init__(self, Issuer issuer, Subproblems subproblems, Archive archive):
        Proposer.__init__(self, issuer, NAMES)
        self.codec, self.archive, self.subproblems = issuer.codec, archive, subproblems
        self.part, self.rng = "fill", self.store.rng
        self.n_obj, self.ripe = subproblems.n_obj, RIPE_GENERATIONS * subproblems.size
        self.move_gains = self.store.doubles("fill.move_gains", N_MOVES, 0.03)
        self.gains = self.store.doubles("fill.gains", 2, 0.03)
        self.debt = self.store.doubles("fill.debt", 1)
        self.leaps = self.store.doubles("fill.leaps", N_LEAPS)
        self.admitted = self.store.counters("fill.admitted", 1)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        self.debt[0] += self.share()
        if not self.debt[0] >= 1.0:
            return False
        self.debt[0] = mx_min(self.debt[0] - 1.0, 1.0)
        return self.breed(x, ticket) if self.archive.violation[0] == 0.0 else 0

    cdef double share(self) noexcept nogil:
        cdef double own = self.gains[1], progress = mx_min(self.issuer.issued / self.ripe, 1.0)
        cdef double most = MOST_AT_FIRST + (MOST_AT_LAST - MOST_AT_FIRST) * progress
        most *= mx_min(own / SATURATED, 1.0)
        most *= mx_min(LONG_RUN / (self.issuer.issued + 1), 1.0) ** 2
        return mx_max(most * own / (own + self.gains[0]), LEAST_SHARE)

    cdef int breed(self, double* x, Ticket* ticket) except -1 nogil:
        cdef int move = self.choose_move(), parent, other, count = self.archive.settled[0]
        # Only settled members are parents. A large archive settles often enough by itself.
        if count + count // 8 + (count > 8) < self.archive.count[0] < self.archive.limit // 2:
            self.archive.settle()
        if self.archive.settled[0] == 0:
            return False
        if not self.find_gap(&parent, &other) and move < MUTATE:
            move = MUTATE
        if move == BEYOND and mx_uniform(self.rng) < 0.4:
            parent = self.near_an_end(parent)
        ticket[0] = Ticket(0, self.archive.order[parent], 0.0, 0, 0, 0, False)
        memcpy(x, self.member(parent).x, self.codec.width * sizeof(double))
        if move == LEAP:
            ticket.scale = self.leaps[mx_below(self.rng, N_LEAPS)]
            move = LEAP if ticket.scale > 0.0 else MUTATE
        if move >= MUTATE:
            ticket.scale = self.change_one(x, ticket.scale)
        elif move == BEYOND:
            self.pull(x, self.some_neighbor(parent), -0.2 - 1.3 * mx_uniform(self.rng))
        else:
            self.pull(x, other, 0.25 + 0.5 * mx_uniform(self.rng))
            if move == MEAN:
                self.average(x, parent)
            elif move == SCATTER:
                self.scatter(x, parent, other)
        ticket.operator, self.codec.origin = self.first + move, self.member(parent).x
        cdef int issued = self.issuer.issue(x, ticket)
        self.codec.origin = NULL
        return issued

    cdef int choose_move(self) noexcept nogil:
        cdef double[N_MOVES] chances
        cdef double total = 0.0
        cdef int move
        for move in range(N_MOVES):
            total += self.move_gains[move]
        for move in range(N_MOVES):
            chances[move] = self.move_gains[move] / total + MOVE_FLOOR
        chances[MUTATE] += STEP_FLOOR
        chances[LEAP] += STEP_FLOOR
        total = 1.0 + <int>N_MOVES * MOVE_FLOOR + 2.0 * STEP_FLOOR
        return mx_roulette(self.rng, chances, N_MOVES, total)

    # Members, by their place among the settled ones. That order is sorted for two objectives, and
    # clustered for more, so that near places hold near designs.

    cdef inline Design member(self, int place) noexcept nogil:
        return self.archive.rows.at(self.archive.order[place])

    cdef double squared_distance(self, int first, int second) noexcept nogil:
        cdef const double* f = self.member(first).f
        cdef const double* g = self.member(second).f
        cdef double total = 0.0
        cdef int k
        for k in range(self.n_obj):
            total += ((f[k] - g[k]) * self.subproblems.inverse_scale[k]) ** 2
        return total

    cdef double gap(self, int first, int second) noexcept nogil:
        """For two objectives the area between them, which is small where the front is flat."""
        cdef const double* f = self.member(first).f
        cdef const double* g = self.member(second).f
        cdef const double* inverse_scale = self.subproblems.inverse_scale
        if self.n_obj > 2:
            return self.squared_distance(first, second)
        return fabs((f[0] - g[0]) * inverse_scale[0] * ((f[1] - g[1]) * inverse_scale[1]))

    cdef int another_within(self, int place, int reach) noexcept nogil:
        cdef int first = max(place - reach, 0)
        cdef int last = min(place + reach, self.archive.settled[0] - 1)
        cdef int other = first + mx_below(self.rng, last - first)
        return other + (other >= place)

    cdef int neighbor(self, int place, int reach) noexcept nogil:
        cdef int other, nearest = place
        cdef double distance, least = INFINITY
        if self.n_obj == 2:
            return self.another_within(place, reach)
        for _ in range(min(<int>NEIGHBOR_DRAWS, 1 + self.archive.settled[0] // 4)):
            other = self.another_within(place, reach * NEIGHBOR_PLACES)
            distance = self.squared_distance(place, other)
            if TWINS < distance < least:
                nearest, least = other, distance
        return nearest

    cdef int some_reach(self) noexcept nogil:
        """From one place to a quarter of the front, evenly on a log scale."""
        return <int>exp(0.5 + mx_uniform(self.rng) * log(1.0 + self.archive.settled[0] / 6.0))

    cdef int some_neighbor(self, int place) noexcept nogil:
        return self.neighbor(place, self.some_reach())

    cdef bint find_gap(self, int* first, int* second) noexcept nogil:
        """The widest gap among some pairs of neighbours; false if there is no such pair."""
        cdef int place, other, count = self.archive.settled[0]
        cdef double gap, widest = -1.0
        first[0] = second[0] = 0
        for _ in range(GAP_TOURNAMENT if count > 1 else 0):
            place = mx_below(self.rng, count)
            other = self.neighbor(place, 1)
            gap = self.gap(place, other)
            if gap > widest:
                first[0], second[0], widest = place, other, gap
        return widest > TWINS

    cdef int near_an_end(self, int place) noexcept nogil:
        """A member that is among the best or the worst in some objective."""
        cdef int other, k = mx_below(self.rng, self.n_obj), count = self.archive.settled[0]
        if self.n_obj == 2:
            return k * (count - 1)
        cdef double sign = 2.0 * mx_below(self.rng, 2) - 1.0
        for _ in range(64):
            other = mx_below(self.rng, count)
            if sign * self.member(other).f[k] < sign * self.member(place).f[k]:
                place = other
        return place

    # The moves

    cdef void pull(self, double* x, int place, double share) noexcept nogil:
        """Moves x that share of the way to a member."""
        cdef const double* target = self.member(place).x
        cdef int i, j
        for i in range(self.codec.n_free):
            j = self.codec.free[i]
            x[j] = mx_clip(x[j] + share * (target[j] - x[j]), self.codec.low[j], self.codec.high[j])

    cdef void average(self, double* x, int place) noexcept nogil:
        """Members miss the Pareto set on all sides, so their mean lies nearer to it."""
        cdef int count, reach = self.some_reach() + 1
        for count in range(3, MEAN_OF + 1):
            self.pull(x, self.neighbor(place, reach), 1.0 / count)

    cdef void scatter(self, double* x, int place, int other) noexcept nogil:
        """A normal step, in each variable in proportion to how much neighbours differ in it."""
        cdef const double* own = self.member(place).x
        cdef const double* near = self.member(other).x
        cdef const double* far = self.member(self.neighbor(place, self.some_reach() + 1)).x
        cdef double spread, size = 0.8 * exp(-3.0 * mx_uniform(self.rng))
        cdef int i, j
        for i in range(self.codec.n_free):
            j = self.codec.free[i]
            spread = size * (fabs(near[j] - own[j]) + fabs(far[j] - own[j]))
            x[j] += spread * mx_normal(self.rng, self.store.normals)
            x[j] = mx_clip(x[j], self.codec.low[j], self.codec.high[j])

    cdef double change_one(self, double* x, double leap) noexcept nogil:
        """Steps one variable by about `leap` of its range, or if that is zero by any length.

        A length that led to a better basin once is likely to do so again. Returns the one used.
        """
        cdef int j = self.codec.free[mx_below(self.rng, self.codec.n_free)]
        cdef double low = self.codec.low[j], high = self.codec.high[j], u = mx_uniform(self.rng)
        cdef double length = mx_normal(self.rng, self.store.normals)
        length = leap * (1.0 + 0.08 * u * length) if leap else 0.4 * exp(-4.0 * u) * length
        length = mx_min(fabs(length), 1.0)
        cdef bint up = x[j] == low or (x[j] != high and mx_below(self.rng, 2) == 0)
        x[j] = self.codec.moved(j, x[j], x[j] + (length if up else -length) * (high - low))
        return length

    # The outcomes

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef bint own = made(self, ticket), admitted = self.archive.admitted[0] != self.admitted[0]
        cdef double gain = 1e-100  # clear of slow subnormals and of 0 / 0
        cdef double* move_gain
        self.admitted[0] = self.archive.admitted[0]
        if ticket.local == ALONE:
            return 0
        if admitted:
            gain += self.sampled_gain(design, 256 if own else 64)
        self.gains[own] += SHARE_RATE * (gain - self.gains[own])
        if own:
            move_gain = self.move_gains + ticket.operator - self.first
            move_gain[0] += MOVE_RATE * (gain - move_gain[0])
            if admitted and ticket.scale > SHORTEST_LEAP:
                self.note_leap(design, ticket)
        return 0

    cdef double sampled_gain(self, const Design* design, int effort) noexcept nogil:
        """The gain on average, for a mean look at `effort` members, and fewer in a long run."""
        cdef int place, k, count = self.archive.count[0]
        cdef double age = mx_clip(self.issuer.issued / LONG_RUN, 1.0, 16.0)
        cdef int one_in = 1 + <int>(age * count / effort)
        cdef const double* inverse_scale = self.subproblems.inverse_scale
        cdef double lead, least = 0.1
        cdef Design other
        if one_in > 1 and mx_below(self.rng, one_in):
            return 0.0
        for place in range(count):
            other, lead = self.member(place), 0.0
            for k in range(self.n_obj):
                lead = mx_max((other.f[k] - design.f[k]) * inverse_scale[k], lead)
            if lead < least and other.id != design.id:
                least = lead
        return one_in * sqrt(least)

    cdef void note_leap(self, const Design* design, const Ticket* ticket) noexcept nogil:
        """The ticket has the parent's row. If another design took it since, a leap is misjudged."""
        cdef int k
        if not 0 <= ticket.epoch < self.archive.capacity:
            return
        for k in range(self.n_obj):
            if design.f[k] > self.archive.rows.at(ticket.epoch).f[k]:
                return
        for k in range(N_LEAPS - 1, 0, -1):
            self.leaps[k] = self.leaps[k - 1]
        self.leaps[0] = ticket.scale
