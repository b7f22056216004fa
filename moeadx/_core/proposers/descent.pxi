# Local search: quasi-Newton descent on one subproblem at a time, with finite differences.

cdef enum:  # the phases
    RESTING, RESTARTING, PROBING, STEPPING

cdef enum:
    MOST_TRIALS = 10  # steps of different lengths from one base
    MOST_IDLE = 3  # iterations in a row without a gain
    TURNS = 4  # of this many in a row, one is left to the others, so that the population lives on

cdef double UNCONSTRAINED = 1e300  # a subproblem with a wider tolerance ignores the constraints
# A descent and an iteration count as gains from these relative improvements on.
cdef double LEAST_GAIN = 1e-2, LEAST_ITERATION_GAIN = 1e-4
cdef double DEMAND_FADING = 4.0  # so steep that only the first two descents are held back
# The weight of the terms' mean beside their maximum. With the maximum alone, a descent would end
# as soon as one objective can fall no further.
cdef double MEAN_WEIGHT = 0.3
cdef double LEAST_WEIGHT = 1e-3  # an objective with less, relative to the largest, has no term
# In a variable's units. Probes get closer as the steps shrink, until rounding would spoil them.
cdef double FIRST_STEP = 0.05, WIDEST_PROBE = 1e-7, CLOSEST_PROBE = 1e-10, PROBE_PER_STEP = 1e-4
cdef double SHORTEST_STEP = 1e-13
cdef double KICK_DECADES = 1.5  # a kick's length is drawn on a log scale of this width
# Another trial follows a good one only if the parabola puts the minimum outside these multiples.
cdef double NEAR_ENOUGH_BELOW = 0.7, NEAR_ENOUGH_ABOVE = 1.5


cdef struct Counts:
    int64_t phase
    int64_t awaited  # the id of the trial or the kick that is out, plus one; zero if none is
    int64_t descents, iterations, trials
    int64_t idle  # iterations in a row without a gain
    int64_t corrected  # whether this trial allows for the constraints' curvature
    int64_t futile  # whether the last descent had no gain

cdef struct Measures:
    double gain  # of this descent, summed over its iterations
    double stretch, best_stretch  # of the trial's step; of the best one so far, or zero


@cython.final
cdef class Descent(Proposer):
    """Moves the real `variables`. Each iteration probes them all, and then searches along a step.

    Its *goals* are the terms of the subproblem's Tchebycheff value, and its *merit* is their
    maximum plus a penalty on each broken constraint.
    """

    cdef Codec codec
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Differences differences  # their base is that of the iteration
    cdef Sqp sqp
    cdef int n, n_obj, n_functions

    cdef Counts* progress
    cdef Measures* measure
    cdef int* subproblem
    cdef Rows best  # the best trial from this base; before a kick, the design to kick
    # The subproblem as it was when the descent began.
    cdef double* weights
    cdef double* ideal
    cdef double* inverse_scales
    cdef double* penalties
    cdef double* values  # of the goals and constraints: at the base, then as the step assumes them
    cdef double* last_gradient  # the Lagrangian's, at the previous base
    cdef double* last_step
    cdef double* step

    cdef double* zeros
    cdef double* outcome  # scratch from here on
    cdef double* lower
    cdef double* upper

    def __init__(
        self, Issuer issuer, Judge judge, Subproblems subproblems, Share share not None, variables,
        memory,
    ):
        Proposer.__init__(self, issuer, "descent", ["descent"], share)
        cdef Store store = self.store
        self.codec, self.judge, self.subproblems = issuer.codec, judge, subproblems
        self.n, self.n_obj = len(variables), judge.n_obj
        self.differences = Differences(issuer, judge, "descent", variables)
        self.sqp = Sqp(store, "descent", self.n, self.n_obj, judge.n_con, memory)
        self.n_functions, width = self.sqp.n_functions, self.sqp.width
        self.progress = <Counts*>store.counters("descent.progress", sizeof(Counts) // 8)
        self.measure = <Measures*>store.doubles("descent.line_search", sizeof(Measures) // 8)
        self.subproblem = store.ints("descent.subproblem", 1, 0, subproblems.size - 1)
        self.best = Rows(store, "descent.best", 1, self.codec.width, self.n_obj, judge.n_con)
        self.weights = store.doubles("descent.weights", self.n_obj)
        self.ideal = store.doubles("descent.ideal", self.n_obj)
        self.inverse_scales = store.doubles("descent.inverse_scales", self.n_obj)
        self.penalties = store.doubles("descent.penalties", self.n_functions)
        self.values = store.doubles("descent.values", (2, self.n_functions))
        self.last_gradient = store.doubles("descent.last_gradient", width)
        self.last_step = store.doubles("descent.last_step", width)
        self.step = store.doubles("descent.step", width)
        self.zeros = store.doubles(None, self.n_obj)
        self.outcome = store.doubles(None, self.n_functions)
        self.lower, self.upper = store.doubles(None, width), store.doubles(None, width)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        cdef Counts* progress = self.progress
        if progress.awaited and self.differences.is_overdue(progress.awaited):
            self.end()
        if progress.phase == RESTING and not (self.share.due() and self.begin()):
            return False
        if progress.awaited or self.issuer.issued % TURNS == 0:
            return False
        if progress.phase == PROBING:
            return self.differences.send(x, ticket, self.first)
        if progress.phase == STEPPING:
            self.take_step(x)
        else:
            self.kick(x)
        ticket[0] = Ticket(
            id=0, tag=0, scale=0.0, subproblem=self.subproblem[0], operator=self.first, ring=0,
            scope=OWN_SUBPROBLEM,
        )
        progress.awaited = self.issuer.issued + 1
        return self.issuer.issue(x, ticket)

    cdef int observe(self, const Design* design, const Ticket* ticket, double gain) except -1 nogil:
        if self.differences.take(design, ticket, made(self, ticket)):
            self.use_slopes()
        elif design.id + 1 == self.progress.awaited:
            self.progress.awaited = 0
            if self.progress.phase == STEPPING:
                self.judge_trial(design)
            elif design.violation < INFINITY:
                self.start_from(design)
            else:
                self.end()
        return 0

    # A descent

    cdef bint begin(self) noexcept nogil:
        """Takes the ends of the front and random subproblems in turn."""
        cdef int k, j = mx_below(self.store.rng, self.subproblems.size)
        cdef Design incumbent
        cdef double largest = 0.0
        if self.progress.descents % 2:
            j = self.extreme(self.progress.descents // 2 % self.n_obj)
        elif self.subproblems.tolerance[j % (self.subproblems.size - 1) + 1] > UNCONSTRAINED:
            j = j % (self.subproblems.size - 1) + 1  # its descent may cross an infeasible region
        self.subproblem[0], self.progress.descents = j, self.progress.descents + 1
        incumbent = self.subproblems.rows.at(j)
        if incumbent.violation == INFINITY:
            return False
        for k in range(self.n_obj):
            largest = mx_max(self.subproblems.factors[k * self.subproblems.stride + j], largest)
        for k in range(self.n_obj):
            self.weights[k] = self.subproblems.factors[k * self.subproblems.stride + j] / largest
            self.ideal[k] = self.subproblems.ideal[k]
            self.inverse_scales[k] = self.subproblems.inverse_scale[k]
        self.progress.idle, self.measure.gain = 0, 0.0
        if self.progress.futile and mx_below(self.store.rng, 3):  # the incumbents are local optima
            self.best.put(0, &incumbent)
            self.progress.phase = RESTARTING
        else:
            self.start_from(&incumbent)
        return True

    cdef void kick(self, double* x) noexcept nogil:
        """Towards a random design: a short way finds the next basin, the whole way any."""
        cdef double way = mx_min(2.0 * pow(10.0, -KICK_DECADES * mx_uniform(self.store.rng)), 1.0)
        cdef int i, j
        copy_within_bounds(self.codec, self.best.x, x)
        for i in range(self.n):
            j = self.differences.variables[i]
            x[j] = self.codec.moved(j, x[j], x[j] + way * (self.codec.random_value(j) - x[j]))

    cdef int extreme(self, int objective) noexcept nogil:
        """The subproblem that cares most for this objective."""
        cdef int j, k, best = 0
        cdef size_t stride = self.subproblems.stride
        cdef double total, top = 0.0
        for j in range(self.subproblems.size):
            total = 0.0
            for k in range(self.n_obj):
                total += self.subproblems.factors[k * stride + j]
            if self.subproblems.factors[objective * stride + j] > top * total:
                best, top = j, self.subproblems.factors[objective * stride + j] / total
        return best

    cdef void start_from(self, const Design* design) noexcept nogil:
        memset(self.penalties, 0, self.n_functions * sizeof(double))
        self.progress.iterations = 0
        self.probe_around(design, 1.0)

    cdef void end(self) noexcept nogil:
        self.progress.futile = not self.measure.gain > LEAST_GAIN
        self.progress.phase, self.progress.awaited = RESTING, 0

    # The goals and constraints

    cdef void fill_goals(self, const double* f, const double* ideal, double* out) noexcept nogil:
        cdef mx_frame frame = mx_frame(
            ideal, self.inverse_scales, self.subproblems.frame.augmentation
        )
        cdef int k, top = 0
        cdef double mean = 0.0
        mx_signed_offsets(&frame, f, self.n_obj, out)
        for k in range(self.n_obj):
            out[k] *= self.weights[k]
            mean += out[k] / self.n_obj
            top = k if self.weights[k] > self.weights[top] else top
        for k in range(self.n_obj):
            out[k] += MEAN_WEIGHT * (mean - out[k])
        for k in range(self.n_obj):
            if self.weights[k] < LEAST_WEIGHT:
                out[k] = out[top]

    cdef inline bint is_unconstrained(self) noexcept nogil:
        return self.subproblems.tolerance[self.subproblem[0]] > UNCONSTRAINED

    cdef void evaluate(self, const Design* design, const double* ideal, double* out) noexcept nogil:
        cdef int k
        self.fill_goals(design.f, ideal, out)
        for k in range(self.judge.n_con):
            out[self.n_obj + k] = -1.0 if self.is_unconstrained() else (
                (design.g[k] - self.judge.ceilings[k]) * self.judge.weights[k]
            )

    cdef double merit(self, const double* values) noexcept nogil:
        cdef int k
        cdef double merit = values[0]
        for k in range(self.n_obj):
            merit = mx_max(values[k], merit)
        for k in range(self.n_obj, self.n_functions):
            merit += self.penalties[k] * mx_max(values[k], 0.0)
        return merit

    cdef double merit_of(self, Design design, const double* ideal) noexcept nogil:
        self.evaluate(&design, ideal, self.outcome)
        return self.merit(self.outcome)

    # The gradients

    cdef void probe_around(self, const Design* design, double last_step) noexcept nogil:
        self.evaluate(design, self.ideal, self.values)
        self.differences.begin(
            design, mx_clip(PROBE_PER_STEP * last_step, CLOSEST_PROBE, WIDEST_PROBE)
        )
        self.progress.phase = PROBING

    cdef void use_slopes(self) noexcept nogil:
        """A variable whose probe failed has no slope."""
        cdef int i, k
        cdef const double* slopes
        cdef double slope
        for i in range(self.n):
            slopes = self.differences.slopes + <size_t>i * self.n_functions
            self.fill_goals(slopes, self.zeros, self.outcome)
            for k in range(self.n_functions):
                slope = self.outcome[k] if k < self.n_obj else (
                    slopes[k] * self.judge.weights[k - self.n_obj] * (not self.is_unconstrained())
                )
                slope = slope if fabs(slope) < 1e100 and slopes[0] == slopes[0] else 0.0
                self.sqp.gradients[<size_t>k * self.sqp.width + i] = slope
        self.update_curvature()
        self.sqp.is_stale = True
        self.progress.trials, self.measure.best_stretch = 0, 0.0
        self.plan_trial(1.0)

    cdef void update_curvature(self) noexcept nogil:
        cdef int i
        cdef double* change = self.lower
        if self.progress.iterations == 0:
            self.sqp.forget(FIRST_STEP * sqrt(self.n))
            return
        self.sqp.lagrangian_gradient(change)
        for i in range(self.n):  # a variable that stayed at its bound says nothing of curvature
            change[i] = change[i] - self.last_gradient[i] if self.last_step[i] != 0.0 else 0.0
        if not self.sqp.learn(self.last_step, change):
            self.sqp.diagonal[0] = self.sqp.diagonal[0] * self.measure.best_stretch

    # The line search

    cdef void plan_trial(self, double stretch) noexcept nogil:
        self.measure.stretch, self.progress.corrected = stretch, 0
        self.plan_step(self.values)

    cdef void plan_step(self, const double* values) noexcept nogil:
        cdef int i, j, k
        cdef double longest = 0.0
        cdef const double* base = self.differences.base.x
        for i in range(self.n):
            j = self.differences.variables[i]
            self.lower[i] = (self.codec.low[j] - base[j]) / self.differences.units[i]
            self.upper[i] = (self.codec.high[j] - base[j]) / self.differences.units[i]
        self.sqp.solve(values, self.lower, self.upper, self.measure.stretch, self.step)
        for k in range(self.n_obj, self.n_functions):  # Powell's rule
            self.penalties[k] = mx_max(
                1.5 * self.sqp.multipliers[k],
                self.penalties[k] if self.progress.trials else 0.5 * self.penalties[k],
            )
        for i in range(self.n):
            longest = mx_max(fabs(self.step[i]), longest)
        if longest > SHORTEST_STEP:
            self.progress.phase = STEPPING
        else:
            self.finish_iteration()

    cdef void take_step(self, double* x) noexcept nogil:
        cdef int i, j
        copy_within_bounds(self.codec, self.differences.base.x, x)
        for i in range(self.n):
            j = self.differences.variables[i]
            move_cell(self.codec, x, j, self.step[i], self.differences.units[i])

    cdef void judge_trial(self, const Design* design) noexcept nogil:
        """Fits a parabola to the merit, and tries its minimum if that lies well away."""
        cdef int k
        cdef Measures* measure = self.measure
        cdef double* linear = self.values + self.n_functions
        cdef double start = self.merit(self.values), best = start, merit = INFINITY, promised, error
        cdef double factor = 0.25  # the parabola's minimum over this step, at most five
        if measure.best_stretch:
            best = self.merit_of(self.best.at(0), self.ideal)
        self.progress.trials += 1
        for k in range(self.n_functions):
            linear[k] = self.values[k] + self.sqp.linear_change(k, self.step)
        if design.violation < INFINITY:
            merit, promised = self.merit_of(design[0], self.ideal), start - self.merit(linear)
            if promised > 0.0:
                factor = 0.5 * promised / mx_max(promised - (start - merit), 0.1 * promised)
        if merit < best:
            self.best.put(0, design)
            measure.best_stretch = measure.stretch
        if self.progress.trials >= MOST_TRIALS:
            self.finish_iteration()
        elif not self.progress.corrected and 0.0 < design.violation < INFINITY:
            # The second-order correction, with a margin that lands the step on the feasible side.
            for k in range(self.n_functions):
                error = self.outcome[k] - linear[k]
                linear[k] = self.values[k] + error
                if k >= self.n_obj:
                    linear[k] += OVERSHOOT * fabs(error) + 1e-12
            self.progress.corrected = 1
            self.plan_step(linear)
        elif measure.best_stretch == 0.0:  # backtracking, with the usual safeguards
            self.plan_trial(measure.stretch * mx_clip(factor, 0.05, 0.5))
        elif (
            measure.best_stretch == measure.stretch
            and not NEAR_ENOUGH_BELOW < factor < NEAR_ENOUGH_ABOVE
            and (merit < best or self.progress.corrected)
        ):
            self.plan_trial(measure.stretch * factor)
        else:
            self.finish_iteration()

    cdef double early_demand(self) noexcept nogil:
        """The first descents go on only while an iteration gains what the breeder would.

        A perfect design that came so early would dominate the whole population, and narrow it.
        """
        cdef double rate = self.share.account.breeder_rate  # a mean of roots
        return rate * rate * (self.n + 1) / pow(self.progress.descents, DEMAND_FADING)

    cdef void finish_iteration(self) noexcept nogil:
        cdef int i, j
        cdef Design base = self.differences.base.at(0), best = self.best.at(0)
        cdef double gain, longest = 0.0
        if self.measure.best_stretch == 0.0:
            self.end()
            return
        gain = self.merit(self.values) - self.merit_of(best, self.ideal)
        # Relative; but the best design of a single objective has a merit of zero.
        gain /= mx_max(self.merit_of(base, self.subproblems.ideal), gain) + LEAST_GAIN
        self.measure.gain += gain
        self.progress.iterations += 1
        self.progress.idle += 1
        if gain > LEAST_ITERATION_GAIN + self.early_demand():
            self.progress.idle = 0
        if self.progress.idle >= MOST_IDLE:
            self.end()
            return
        for i in range(self.n):
            j = self.differences.variables[i]
            self.last_step[i] = (best.x[j] - base.x[j]) / self.differences.units[i]
            longest = mx_max(fabs(self.last_step[i]), longest)
        self.sqp.lagrangian_gradient(self.last_gradient)
        self.probe_around(&best, longest)
