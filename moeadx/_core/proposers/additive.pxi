# A proposer for bits, choices and tours: it learns what each component adds to each output, and
# anneals a design of the archive on that model.

cdef enum:
    IN_FLIGHT = 64  # own designs whose parents are remembered
    CANDIDATES = 32  # of the archive, for a parent
    FEWEST_TRIES = 16
    MOST_TRIES = 400  # moves on the model for one design, and one more for each variable

cdef double MOST_HEAT = 0.1  # the largest loss that a move may bring, over the mean change
cdef double HEAT_FOLDS = 3.0  # e-folds below that, among which each annealing draws its own
cdef double LEAST_FIT = 0.3  # a model that foresees less only leads the search astray
cdef double FIT_RATE = 0.01  # the weight of the newest outcome in `fit`
# One annealing in ten is for a single objective, which gets this many times the weight.
cdef double SINGLE_SHARE = 0.1, SINGLE_WEIGHT = 1e4


@cython.final
cdef class Additive(Proposer):
    """`known` has a column of exact effects for each linear row, whose sum must stay between its
    floor and ceiling.
    """

    cdef Codec codec
    cdef Components components
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Archive archive
    cdef int n_obj, n_learnt, n_known, n_others
    cdef int* others  # the columns outside the block
    cdef double* effects  # by component: on each objective, then on each constraint
    cdef double* known
    cdef double* floors
    cdef double* ceilings
    # What outcomes are compared with: the incumbents before the outcome, then own designs' parents.
    cdef Rows parents
    cdef int64_t* made_count
    cdef double* fit  # the part of recent changes in the objectives that the model foresaw
    # Scratch.
    cdef int* listed  # two lists of components
    cdef int* difference  # by component; zero between calls
    cdef double* weights
    cdef double* state  # predicted outputs, then the linear rows
    cdef double* trial
    cdef double* current  # the row being annealed
    cdef double* offsets
    cdef double* score
    cdef mx_scalarizer scalarizer  # of `weights`

    def __init__(
        self, name, Issuer issuer, Components components, Judge judge, Subproblems subproblems,
        Archive archive, Share share not None, known, floors, ceilings,
    ):
        Proposer.__init__(self, issuer, name, [name], share)
        self.codec, self.components, self.judge = issuer.codec, components, judge
        self.subproblems, self.archive = subproblems, archive
        self.n_obj, self.n_learnt = judge.n_obj, judge.n_obj + judge.n_con
        self.n_known = len(floors)
        others = np.setdiff1d(np.arange(self.codec.n_var), components.block_columns)
        self.others, self.n_others = self.store.ints(None, len(others), 0, 0, others), len(others)
        self.effects = self.store.doubles(f"{name}.effects", (components.count, self.n_learnt))
        self.known = self.store.doubles(None, (components.count, self.n_known), known)
        self.floors = self.store.doubles(None, self.n_known, floors)
        self.ceilings = self.store.doubles(None, self.n_known, ceilings)
        self.parents = Rows(
            self.store, f"{name}.compared", subproblems.size + IN_FLIGHT, self.codec.width,
            judge.n_obj, judge.n_con,
        )
        self.parents.violations[:] = np.inf
        self.made_count = self.store.counters(f"{name}.made", 1)
        self.fit = self.store.doubles(f"{name}.fit", 1)
        self.listed = self.store.ints(None, 2 * components.size, 0, 0)
        self.difference = self.store.ints(None, components.count, 0, 0)
        self.weights = self.store.doubles(None, (self.n_obj, MX_LANES))
        self.offsets = self.store.doubles(None, self.n_obj)
        self.score = self.store.doubles(None, 1)
        self.scalarizer = mx_scalarizer(MX_TCHEBYCHEFF, self.n_obj, MX_LANES, self.weights, 0.0)
        self.state = self.store.doubles(None, self.n_learnt + self.n_known)
        self.trial = self.store.doubles(None, self.n_learnt + self.n_known)
        self.current = self.store.doubles(None, self.codec.width)

    cdef inline double trust(self) noexcept nogil:
        """It sets the effort, so a model that fails costs little time."""
        return mx_clip(self.fit[0], 0.0, 1.0) ** 2

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        if not (self.share.due() and self.fit[0] > LEAST_FIT and self.archive.count[0]):
            return False
        cdef Design parent = self.choose_parent()
        if not self.anneal(&parent, x) or (
            self.issuer.repeats is not None and self.issuer.repeats.has(x)
        ):
            self.share.forfeit()  # or an exhausted model would be searched at every turn
            return False
        ticket[0] = plain_ticket(self.first, self.made_count[0] % IN_FLIGHT)
        self.made_count[0] += 1
        self.parents.put(self.subproblems.size + ticket.tag, &parent)
        self.codec.origin = parent.x
        return self.issuer.issue(x, ticket)

    cdef inline double value(self, const double* f) noexcept nogil:
        mx_signed_offsets(&self.subproblems.frame, f, self.n_obj, self.offsets)
        self.store.kernels.score_all(&self.scalarizer, self.offsets, 1, self.score)
        return self.score[0]

    cdef Design choose_parent(self) noexcept nogil:
        """Draws weights, for a sum or a Tchebycheff value, and finds a design that suits them."""
        cdef int k
        cdef Design design, best
        self.scalarizer.kind = MX_WEIGHTED_SUM if mx_below(self.store.rng, 2) else MX_TCHEBYCHEFF
        for k in range(self.n_obj):
            self.weights[k * MX_LANES] = -log(1.0 - mx_uniform(self.store.rng))
        if mx_uniform(self.store.rng) < SINGLE_SHARE:
            self.weights[mx_below(self.store.rng, self.n_obj) * MX_LANES] *= SINGLE_WEIGHT
        best = self.archive.rows.at(self.archive.order[0])
        for k in range(CANDIDATES):
            design = self.archive.rows.at(
                self.archive.order[mx_below(self.store.rng, self.archive.count[0])]
            )
            if k == 0 or self.value(design.f) < self.value(best.f):
                best = design
        return best

    cdef inline bint predict(self, const Move* move, double violation) noexcept nogil:
        """Fills `trial`, and tells whether that is no more infeasible than `violation`."""
        cdef int i, k, n = self.n_learnt, m = self.n_known
        cdef double total
        for k in range(m):
            total = self.state[n + k]
            for i in range(move.count):
                total += self.known[move.added[i] * m + k] - self.known[move.removed[i] * m + k]
            if not self.floors[k] <= total <= self.ceilings[k]:
                return False
            self.trial[n + k] = total
        for k in range(n):
            total = self.state[k]
            for i in range(move.count):
                total += self.effects[move.added[i] * n + k] - self.effects[move.removed[i] * n + k]
            self.trial[k] = total
        return n == self.n_obj or self.judge.violation_of(self.trial + self.n_obj) <= violation

    cdef bint anneal(self, const Design* parent, double* best) noexcept nogil:
        """Threshold accepting. `best` gets the best other design on the way, if there is one."""
        cdef size_t n_bytes = self.codec.width * sizeof(double)
        cdef int i, k, seen = 0
        cdef int tries = MOST_TRIES + self.components.size
        tries = FEWEST_TRIES + <int>(tries * self.trust() ** 2)
        cdef double heat = MOST_HEAT * exp(-HEAT_FOLDS * mx_uniform(self.store.rng)), changes = 0.0
        cdef double trial, least = INFINITY, start = self.value(parent.f), now = start
        cdef bint at_best = False
        cdef Move move
        memcpy(self.current, parent.x, n_bytes)
        memcpy(self.state, parent.f, self.n_obj * sizeof(double))
        memcpy(self.state + self.n_obj, parent.g, self.judge.n_con * sizeof(double))
        if self.n_known:
            self.components.list_in(parent.x, self.listed)
        for k in range(self.n_known):
            self.state[self.n_learnt + k] = 0.0
            for i in range(self.components.size):
                self.state[self.n_learnt + k] += self.known[self.listed[i] * self.n_known + k]
        for i in range(tries, 0, -1):
            self.components.suggest(self.current, &move)
            if move.count == 0 or not self.predict(&move, parent.violation):
                continue
            trial = self.value(self.trial)
            changes, seen = changes + fabs(trial - now), seen + 1
            # The threshold is `heat` times the mean change, and falls linearly to zero.
            if not trial - now < heat * (changes / seen) * (<double>i / tries):
                continue
            if trial < least and fabs(trial - start) * seen > 1e-9 * changes:
                least, at_best = trial, True
            elif at_best:
                memcpy(best, self.current, n_bytes)
                at_best = False
            self.components.make(&move, self.current)
            self.state, self.trial, now = self.trial, self.state, trial
        if at_best:
            memcpy(best, self.current, n_bytes)
        return least < INFINITY

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        cdef int j, slot = ticket.subproblem
        if made(self, ticket):
            slot = self.subproblems.size + <int>(<size_t>ticket.tag % IN_FLIGHT)
        cdef Design parent = self.parents.at(slot)
        if design.violation < INFINITY and parent.violation < INFINITY:
            self.learn(design, &parent)
        for j in range(self.subproblems.size if gain > 0.0 or ticket.operator == SAMPLED else 0):
            parent = self.subproblems.rows.at(j)
            if self.parents.id[j] != parent.id or self.parents.violation[j] == INFINITY:
                self.parents.put(j, &parent)
        return 0

    cdef void learn(self, const Design* design, const Design* parent) noexcept nogil:
        """Kaczmarz's step: the least change of the effects that explains this difference."""
        cdef int i, k, component, count = 0, size = self.components.size, n = self.n_learnt
        cdef double error, change, errors = 0.0, changes = 0.0
        for i in range(self.n_others):
            if design.x[self.others[i]] != parent.x[self.others[i]]:
                return
        self.components.list_in(design.x, self.listed)
        self.components.list_in(parent.x, self.listed + size)
        for i in range(size):
            if self.listed[i] != self.listed[size + i]:
                self.difference[self.listed[i]] += 1
                self.difference[self.listed[size + i]] -= 1
        for i in range(2 * size):
            self.listed[count] = self.listed[i]
            count += self.difference[self.listed[i]] != 0
        for k in range(n if count else 0):
            if k < self.n_obj:
                error = change = design.f[k] - parent.f[k]
            else:
                error = change = design.g[k - self.n_obj] - parent.g[k - self.n_obj]
            for i in range(count):
                error -= self.difference[self.listed[i]] * self.effects[self.listed[i] * n + k]
            if not fabs(error) < INFINITY:
                continue
            for i in range(count):
                component = self.listed[i]
                self.effects[component * n + k] += self.difference[component] * error / count
            if k < self.n_obj:
                errors += fabs(error) * self.subproblems.inverse_scale[k]
                changes += fabs(change) * self.subproblems.inverse_scale[k]
        for i in range(count):
            self.difference[self.listed[i]] = 0
        if changes > 0.0:
            self.fit[0] += FIT_RATE * (1.0 - mx_min(errors / changes, 1.0) - self.fit[0])
