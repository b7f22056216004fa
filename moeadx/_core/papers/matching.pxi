# Replacement a group at a time: incumbents and children are matched to the subproblems.

# Offsets for a candidate beyond the tolerance: above any other, and ordered by violation.
cdef double OUTSIDE = 1e150

cdef enum:
    SHORTLIST = 8


cdef class GroupReplacement(Replacement):
    """The base that collects children. Candidates are the incumbents, then the children."""

    cdef Rows leaving
    cdef int* collected
    cdef int n_candidates, stride
    cdef double* offsets  # of the candidates, by objective
    cdef double* scores
    cdef int* source  # the candidate that each subproblem gets

    def __init__(self, Subproblems subproblems, size):
        Replacement.__init__(self, subproblems, size)
        shape = (subproblems.rows.width, subproblems.n_obj, subproblems.n_con)
        self.children = Rows(self.store, "group", size, *shape)
        self.leaving = Rows(self.store, None, subproblems.size, *shape)
        self.collected = self.store.ints("group.size", 1, 0, size - 1)
        self.n_candidates = subproblems.size + size
        self.stride = padded(self.n_candidates)
        self.offsets = self.store.doubles(None, (subproblems.n_obj, self.stride))
        self.scores = self.store.doubles(None, self.stride)
        self.source = self.store.ints(None, subproblems.size, 0, 0)

    cdef Design candidate(self, int i) noexcept nogil:
        if i < self.subproblems.size:
            return self.subproblems.rows.at(i)
        return self.children.at(i - self.subproblems.size)

    cdef void score_candidates(self, int j, int first, int count) noexcept nogil:
        """Fills `scores` for subproblem j. Weights and offsets can trade places in the kernel."""
        cdef double[MX_MAX_OBJECTIVES] factors
        cdef mx_scalarizer swapped = self.subproblems.scalarizer
        cdef int k
        for k in range(swapped.n_obj):
            factors[k] = swapped.weights[<size_t>k * swapped.stride + j]
        swapped.weights, swapped.stride = self.offsets + first, self.stride
        self.store.kernels.score_all(&swapped, factors, count, self.scores)

    cdef void match(self) noexcept nogil:
        """Gives each subproblem without a source, in turn, the best candidate not yet taken."""
        cdef int j
        for j in range(self.subproblems.size):
            if self.source[j] >= 0:
                self.offsets[self.source[j]] = INFINITY
        for j in range(self.subproblems.size):
            if self.source[j] < 0:
                self.score_candidates(j, 0, self.n_candidates)
                self.source[j] = self.store.kernels.argmin(self.scores, self.n_candidates)
                self.offsets[self.source[j]] = INFINITY

    cdef double offer(self, const Design* design, Pool pool) noexcept nogil:
        cdef int i, k
        cdef Design one
        cdef double[MX_MAX_OBJECTIVES] offsets
        self.children.put(self.collected[0], design)
        self.collected[0] = (self.collected[0] + 1) % self.limit
        if self.collected[0]:
            return 0.0
        for i in range(self.n_candidates):
            one = self.candidate(i)
            mx_offsets(&self.subproblems.frame, one.f, self.subproblems.n_obj, offsets)
            for k in range(self.subproblems.n_obj):
                self.offsets[<size_t>k * self.stride + i] = (
                    mx_min(offsets[k], 1e100)
                    if one.violation <= self.subproblems.widest
                    else OUTSIDE * (1e-20 + mx_min(one.violation, 1e100))
                )
        self.match()
        for i in range(self.subproblems.size):
            if self.source[i] != i:
                one = self.candidate(self.source[i])
                self.leaving.put(i, &one)
        for i in range(self.subproblems.size):
            if self.source[i] != i:
                one = self.leaving.at(i)
                self.subproblems.place(i, &one, 0.0)
        self.subproblems.refresh()
        return 0.0


@cython.final
cdef class StableMatching(GroupReplacement):
    """STM: subproblems propose in order of value, and candidates prefer the nearest direction."""

    cdef double* units
    cdef double* scaled  # the candidates between the ideal point and their worst, a row each
    cdef double* liking  # each candidate's projection on its partner's direction
    cdef int* partner
    cdef int* listed
    cdef int* shortlists
    cdef int* lengths

    def __init__(self, Subproblems subproblems, size):
        GroupReplacement.__init__(self, subproblems, size)
        self.units = self.store.doubles(None, (subproblems.n_obj, subproblems.stride))
        self.scaled = self.store.doubles(None, (self.n_candidates, subproblems.n_obj))
        self.liking = self.store.doubles(None, self.n_candidates)
        self.partner = self.store.ints(None, self.n_candidates, 0, 0)
        self.listed = self.store.ints(None, self.stride, 0, 0)
        self.shortlists = self.store.ints(None, (subproblems.size, SHORTLIST), 0, 0)
        self.lengths = self.store.ints(None, subproblems.size, 0, 0)

    cdef inline double projection(self, int i, int j) noexcept nogil:
        """The longer it is, the smaller candidate i's perpendicular distance from direction j."""
        cdef size_t k, m = self.subproblems.n_obj
        cdef double total = 0.0
        for k in range(m):
            total += self.scaled[i * m + k] * self.units[k * self.subproblems.stride + j]
        return mx_max(total, 0.0)

    cdef inline bint would_accept(self, int i, int j) noexcept nogil:
        return self.partner[i] < 0 or self.projection(i, j) > self.liking[i]

    cdef void make_shortlist(self, int j) noexcept nogil:
        """Lists the best few candidates that would accept j, best last."""
        cdef int i, at, place, count, bound = j, length = 1
        cdef int* shortlist = self.shortlists + <size_t>j * SHORTLIST
        cdef double* scores = self.scores
        self.score_candidates(j, 0, self.n_candidates)
        while not self.would_accept(bound, j):  # any that would bounds the search; one is free
            bound = (bound + 1) % self.n_candidates
        shortlist[0] = bound
        count = self.store.kernels.below(scores, self.n_candidates, scores[bound], self.listed)
        for at in range(count):
            i = self.listed[at]
            if scores[i] < scores[shortlist[0]] and self.would_accept(i, j):
                if length == SHORTLIST:
                    length -= 1
                    memmove(shortlist, shortlist + 1, length * sizeof(int))
                place = length
                while place > 0 and scores[shortlist[place - 1]] <= scores[i]:
                    shortlist[place] = shortlist[place - 1]
                    place -= 1
                shortlist[place] = i
                length += 1
        self.lengths[j] = length

    cdef int best_willing(self, int j) noexcept nogil:
        """The best candidate that would accept j. Whoever refuses now would refuse later too."""
        cdef int i
        while True:
            if self.lengths[j] == 0:
                self.make_shortlist(j)
            self.lengths[j] -= 1
            i = self.shortlists[<size_t>j * SHORTLIST + self.lengths[j]]
            if self.would_accept(i, j):
                return i

    cdef void match(self) noexcept nogil:
        cdef int i, j, k, suitor, m = self.subproblems.n_obj
        cdef double worst
        cdef const double* column
        self.subproblems.unit_directions(self.units)
        for k in range(m):
            worst, column = 1e-300, self.offsets + <size_t>k * self.stride
            for i in range(self.n_candidates):
                if column[i] <= 1e100:
                    worst = mx_max(column[i], worst)
            for i in range(self.n_candidates):
                self.scaled[<size_t>i * m + k] = mx_min(column[i] / worst, 1.0)
        for i in range(self.n_candidates):
            self.partner[i], self.liking[i] = -1, -1.0
        for j in range(self.subproblems.size):
            suitor, self.lengths[j] = j, 0
            while suitor >= 0:
                i = self.best_willing(suitor)
                self.source[suitor], self.liking[i] = i, self.projection(i, suitor)
                self.partner[i], suitor = suitor, self.partner[i]


@cython.final
cdef class Interrelationship(GroupReplacement):
    """IR: each candidate applies to a few near, uncrowded subproblems, which take their best."""

    cdef int applications, most_applicants, n_columns
    # A column for each subproblem in `listed`: its weights, and their squared length plus crowding.
    cdef double* table
    cdef int* listed
    cdef double* points  # the candidates on the simplex, in the form that multiplies the table
    cdef int* nearest  # subproblem to each point
    cdef unsigned version  # of the weights that `nearest` holds for
    cdef double* best_value
    cdef int* counts

    def __init__(self, Subproblems subproblems, size, applications, most_applicants):
        GroupReplacement.__init__(self, subproblems, size)
        self.applications = min(applications, subproblems.size)
        self.most_applicants = most_applicants
        self.table = self.store.doubles(None, (subproblems.n_obj + 1, subproblems.stride))
        self.listed = self.store.ints(None, subproblems.size, 0, 0)
        self.points = self.store.doubles(None, (self.n_candidates, subproblems.n_obj + 1), 1.0)
        self.nearest = self.store.ints(None, self.n_candidates, 0, 0)
        self.best_value = self.store.doubles(None, subproblems.size)
        self.counts = self.store.ints(None, subproblems.size, 0, 0)

    cdef void tabulate(self, int most_crowding) noexcept nogil:
        cdef size_t k, stride = self.subproblems.stride, m = self.subproblems.n_obj
        cdef int j
        cdef double weight, constant
        self.n_columns = 0
        for j in range(self.subproblems.size):
            if self.counts[j] <= most_crowding:
                constant = 4.0 * self.counts[j]  # crowding comes first: no squared distance is 4
                for k in range(m):
                    weight = self.subproblems.directions[k * stride + j]
                    self.table[k * stride + self.n_columns] = weight
                    constant += weight * weight
                self.table[m * stride + self.n_columns] = constant
                self.listed[self.n_columns] = j
                self.n_columns += 1

    cdef bint project(self, int i) noexcept nogil:
        """Updates candidate i's point, and tells whether it moved."""
        cdef size_t k, m = self.subproblems.n_obj
        cdef double value, total = 1e-300
        cdef bint moved = False
        for k in range(m):
            total += self.offsets[k * self.stride + i]
        for k in range(m):
            value = -2.0 * self.offsets[k * self.stride + i] / total
            moved |= value != self.points[i * (m + 1) + k]
            self.points[i * (m + 1) + k] = value
        return moved

    cdef double* distances(self, int i) noexcept nogil:
        """From point i to each column: squared, with the crowding, and up to a constant."""
        cdef int rows = self.subproblems.n_obj + 1
        cdef mx_scalarizer products = mx_scalarizer(
            MX_WEIGHTED_SUM, rows, self.subproblems.stride, self.table, 0.0
        )
        self.store.kernels.score_all(
            &products, self.points + <size_t>i * rows, self.n_columns, self.subproblems.scores
        )
        return self.subproblems.scores

    cdef void match(self) noexcept nogil:
        cdef int i, j, column, _application, level = 0, size = self.subproblems.size
        cdef double* distances
        memset(self.counts, 0, size * sizeof(int))
        self.tabulate(0)
        for i in range(self.n_candidates):
            if self.project(i) or self.version != self.subproblems.version:
                self.nearest[i] = self.store.kernels.argmin(self.distances(i), size)
            self.counts[self.nearest[i]] += 1
        self.version = self.subproblems.version
        self.tabulate(level)  # only the least crowded subproblems get applications
        while self.n_columns < self.applications:
            level += 1
            self.tabulate(level)
        for j in range(size):
            self.counts[j], self.source[j] = 0, -1
        for i in range(self.n_candidates):
            distances = self.distances(i)
            for _application in range(self.applications):
                column = self.store.kernels.argmin(distances, self.n_columns)
                distances[column], j = INFINITY, self.listed[column]
                self.counts[j] += 1
                if self.counts[j] <= self.most_applicants:
                    self.score_candidates(j, i, 1)
                    if self.source[j] < 0 or self.scores[0] < self.best_value[j]:
                        self.source[j], self.best_value[j] = i, self.scores[0]
        GroupReplacement.match(self)
