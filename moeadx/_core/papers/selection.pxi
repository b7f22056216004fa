# Operator selection: which operator makes the next child.

cdef enum:
    UCB, UCB_TUNED, UCB_V

BONUSES = {"ucb": UCB, "ucb-tuned": UCB_TUNED, "ucb-v": UCB_V}


cdef inline int highest_bound(
    Window window, const double* shares, const int* counts, int n_arms, double exploration
) noexcept nogil:
    """FRRMAB paper, algorithm 2. A negative `exploration` asks for the LSIAS paper's eq. 13."""
    cdef int arm, best = 0, total = 0, fewest = counts[0], most = 0
    cdef double score, top = -INFINITY
    for arm in range(n_arms):
        total += counts[arm]
    if exploration < 0.0:
        for arm in range(n_arms):
            fewest, most = min(fewest, counts[arm]), max(most, counts[arm])
        exploration = window.explorations[min(most - fewest, window.capacity)]
    exploration *= window.confidences[min(total, window.capacity)]
    for arm in range(n_arms):
        if counts[arm] == 0:
            return arm
        score = shares[arm] + exploration * window.inverse_roots[counts[arm]]
        best += (arm - best) & -<int>(score > top)
        top = mx_max(score, top)
    return best


cdef inline int upper_bound_choice(
    Window window, const double* shares, const int* counts, int n_arms, double exploration
) noexcept nogil:
    if n_arms == 4:  # as in the papers; a constant lets the compiler unroll the loops
        return highest_bound(window, shares, counts, 4, exploration)
    return highest_bound(window, shares, counts, n_arms, exploration)


cdef class Selection:
    """Uniform choice, which has nothing to learn."""

    def __init__(self, Store store, count):
        self.store, self.rng, self.count = store, store.rng, count

    cdef int choose(self) noexcept nogil:
        return mx_below(self.rng, self.count)

    cdef void learn(self, int operator, double reward) noexcept nogil:
        pass

    cdef void rebuild(self) noexcept nogil:
        pass


@cython.final
cdef class UpperConfidence(Selection):
    """An upper confidence bound on the window's credit; `exploration` None adapts C."""

    def __init__(self, Credit credit, bonus, exploration):
        self.credit, self.window, self.bonus = credit, credit.window, BONUSES[bonus]
        Selection.__init__(self, self.window.store, self.window.n_operators)
        self.exploration = -1.0 if exploration is None else exploration
        self.untried = self.store.ints("selection.untried", self.count, 0, 1, 1)
        self.waiting = self.store.ints("selection.waiting", self.count, 0, self.window.capacity)
        self.n_waiting = self.store.ints("selection.n_waiting", 1, 0, 2)
        self.hopeful_counts = self.store.ints(None, self.count, 0, 0)

    cdef double variance(self, int operator) noexcept nogil:
        cdef double mean = self.window.totals[operator].reward.value / self.counts[operator]
        cdef double square = self.window.totals[operator].square.value / self.counts[operator]
        return mx_max(square - mean * mean, 0.0)

    cdef inline int best(self) noexcept nogil:
        cdef const double* shares = self.credit.current()
        cdef int i, best = 0
        cdef double ratio, score, top = -INFINITY
        if self.bonus == UCB:
            return upper_bound_choice(
                self.window, shares, self.counts, self.count, self.exploration
            )
        for i in range(self.count):
            if self.counts[i] == 0:
                return i
            ratio = 0.5 * self.window.confidences[self.window.length[0]] ** 2 / self.counts[i]
            if self.bonus == UCB_TUNED:
                score = mx_min(0.25, self.variance(i) + sqrt(2.0 * ratio))
                score = self.exploration * sqrt(ratio * score)
            else:
                score = self.exploration * sqrt(2.0 * ratio * self.variance(i)) + 3.0 * ratio
            if shares[i] + score > top:
                best, top = i, shares[i] + score
        return best

    cdef int choose(self) noexcept nogil:
        cdef int i, chosen
        self.counts = self.window.counts
        if self.n_waiting[0]:  # without these, a whole batch would go to one operator
            self.counts = self.hopeful_counts
            for i in range(self.count):
                self.counts[i] = self.window.counts[i] + self.waiting[i]
        if self.all_tried:
            chosen = self.best()
        else:
            chosen = mx_below(self.rng, self.count)
            self.untried[chosen] = 0
            self.rebuild()
        self.waiting[chosen] = min(self.waiting[chosen] + 1, self.window.capacity)
        self.n_waiting[0] = min(self.n_waiting[0] + 1, 2)
        return chosen

    cdef void learn(self, int operator, double reward) noexcept nogil:
        if self.n_waiting[0] == 1 and self.waiting[operator]:
            self.waiting[operator] = 0
        else:
            memset(self.waiting, 0, self.count * sizeof(int))
        self.n_waiting[0] = 0

    cdef void rebuild(self) noexcept nogil:
        cdef int i
        self.all_tried = True
        for i in range(self.count):
            self.all_tried &= not self.untried[i]


@cython.final
cdef class ProbabilityMatching(Selection):
    """Probability matching, or with `pursuit` adaptive pursuit: FRRMAB paper, eqs. 2 to 4.

    Without a credit, an operator's quality follows the square root of its own rewards.
    """

    def __init__(
        self, Store store, count, Credit credit, floor, rate, pursuit=0.0, part="selection"
    ):
        Selection.__init__(self, store, count)
        self.credit, self.floor, self.rate, self.pursuit = credit, floor, rate, pursuit
        self.quality = store.doubles(f"{part}.quality", count, 0.1 if credit is None else 1.0)
        self.chances = store.doubles(f"{part}.chances", count, 1.0 / count)

    @property
    def probabilities(self):
        return self.store.view(self.chances)

    def reward(self, int operator, double reward):
        if not 0 <= operator < self.count:
            raise ValueError(f"there is no operator {operator} among {self.count}")
        self.learn(operator, reward)

    cdef int choose(self) noexcept nogil:
        return mx_roulette(self.rng, self.chances, self.count, 1.0)

    cdef void learn(self, int operator, double reward) noexcept nogil:
        cdef int i, best = 0
        cdef double goal, total = 0.0, spare = 1.0 - self.count * self.floor
        reward = sqrt(reward) if self.credit is None else self.credit.current()[operator]
        goal = (1.0 - self.rate) * self.quality[operator] + self.rate * reward
        self.quality[operator] = mx_max(goal, 1e-100)  # clear of slow subnormals and of 0 / 0
        for i in range(self.count):
            total += self.quality[i]
            best = i if self.quality[i] > self.quality[best] else best
        total = spare / total
        for i in range(self.count):
            if self.pursuit > 0.0:
                goal = self.floor + (spare if i == best else 0.0)
                self.chances[i] += self.pursuit * (goal - self.chances[i])
            else:
                self.chances[i] = self.floor + self.quality[i] * total


@cython.final
cdef class Thompson(Selection):
    """Dynamic Thompson sampling: DYTS paper, algorithms 1 and 2."""

    def __init__(self, Store store, count, threshold):
        Selection.__init__(self, store, count)
        self.threshold = threshold
        self.shapes = store.doubles("selection.shapes", (count, 2), 1.0)
        if count > MX_MAX_ARMS:
            raise ValueError(f"operators must be at most {MX_MAX_ARMS}, got {count}")
        self.laws = <mx_beta_law*>store.doubles(None, count * (sizeof(mx_beta_law) // 8))
        self.rebuild()

    cdef int choose(self) noexcept nogil:
        return mx_largest_beta(self.rng, self.store.normals, self.laws, self.count)

    cdef void learn(self, int operator, double reward) noexcept nogil:
        cdef double* shapes = self.shapes + 2 * operator
        cdef double a = shapes[0] + (reward > 0.0), b = shapes[1] + (not reward > 0.0), keep = 1.0
        if shapes[0] + shapes[1] >= self.threshold:
            keep = self.threshold / (self.threshold + 1.0)
        shapes[0], shapes[1] = keep * a, keep * b
        mx_beta_init(self.laws + operator, shapes[0], shapes[1])

    cdef void rebuild(self) noexcept nogil:
        cdef int i
        for i in range(self.count):
            mx_beta_init(self.laws + i, self.shapes[2 * i], self.shapes[2 * i + 1])
