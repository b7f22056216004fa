"""Local search: quasi-Newton descent on one subproblem at a time, with finite differences."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, sqrt
from libc.stdint cimport int64_t

from .codec cimport Codec
from .issuer cimport Issuer
from .judge cimport Judge
from .native cimport Design, Ticket, mx_below, mx_clip, mx_max, mx_min, mx_uniform
from .proposer cimport ALONE, Proposer, made
from .rows cimport Rows
from .sqp cimport Sqp
from .store cimport Store
from .subproblems cimport Subproblems

cdef enum:  # the phases
    RESTING, RESTARTING, PROBING, STEPPING

cdef enum:  # the rows of `designs`
    BASE, BEST_TRIAL

cdef enum:
    MOST_TRIALS = 10  # from one base
    MOST_IDLE = 3  # iterations in a row that do not pay
    TURNS = 4  # of this many in a row, one is left to the others
    LOST_AFTER = 5000  # later designs that may come back before an awaited one is given up

# A descent's gain counts this many times, since the other subproblems will inherit it.
cdef double PUSHING = 1e300  # a subproblem with a wider tolerance ignores the constraints
cdef double INHERITED = 10.0
# The rest after a descent, over its own length: it grows or shrinks by the factor.
cdef double LEAST_REST = 0.5, REST_FACTOR = 3.0
cdef double RESTART_FROM = 2.0  # a rest from which most descents begin with a kick
cdef double LEAST_GAIN = 1e-2, LEAST_ITERATION_GAIN = 1e-4
# Each goal leans this far to the mean of all, or one objective at its limit would end the descent.
cdef double LEANING = 0.3
cdef double FIRST_STEP = 0.05, WIDEST_PROBE = 1e-7, CLOSEST_PROBE = 1e-10  # in a variable's units


cdef struct Counts:
    int64_t phase
    int64_t epoch  # changes with the phase, so that late outcomes are left out
    int64_t sent, received  # in this phase
    int64_t last_sent  # an id
    int64_t due  # the id at which the rest ends
    int64_t descents, iterations, trials
    int64_t spent  # evaluations of this descent
    int64_t idle  # iterations in a row that did not pay
    int64_t corrected  # whether this trial allows for the constraints' curvature

cdef struct Measures:
    double rest  # other designs between descents, for each one spent
    double others_gain  # their recent mean reward
    double gain  # of this descent, summed over its iterations
    double difference  # the probes' distance from the base
    double stretch, best_stretch  # of the trial; of the best one so far, or zero


@cython.final
cdef class Descent(Proposer):
    """Moves the real `variables`, from the id `wait` on.

    Each iteration probes every variable, and then tries steps of several lengths. A descent ends
    when it gains less than the other proposers; the rest after it grows if it did not pay, and
    with the square of the run's length beyond `long_run` designs.
    """

    cdef Codec codec
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Sqp sqp
    cdef int n, n_obj, n_functions
    cdef int* variables
    cdef double most_rest, long_run

    cdef Counts* count
    cdef Measures* measure
    cdef int* subproblem
    cdef Rows designs
    # The subproblem as it was when the descent began: its goals are the terms of Tchebycheff's max.
    cdef double* weights
    cdef double* ideal
    cdef double* inverse_scales
    cdef double* units  # of each variable; steps and gradients are measured in these
    cdef double* penalties  # on each constraint's excess, in the merit
    cdef double* values  # of the goals and constraints: at the base, then as the step assumes them
    cdef double* last_gradient  # the Lagrangian's, at the previous base
    cdef double* last_step
    cdef double* step

    cdef double* outcome  # scratch from here on
    cdef double* lower
    cdef double* upper

    def __init__(
        self, Issuer issuer, Judge judge, Subproblems subproblems, variables, *, wait, memory,
        most_rest, long_run,
    ):
        Proposer.__init__(self, issuer, ["descent"])
        cdef Store store = self.store
        self.codec, self.judge, self.subproblems = issuer.codec, judge, subproblems
        self.n, self.n_obj = len(variables), judge.n_obj
        self.most_rest, self.long_run = most_rest, long_run
        self.sqp = Sqp(store, "descent", self.n, self.n_obj, judge.n_con, memory)
        self.n_functions, width = self.sqp.n_functions, self.sqp.width
        self.variables = store.ints(None, self.n, 0, 0, variables)
        self.count = <Counts*>store.counters("descent.counts", sizeof(Counts) // 8)
        self.measure = <Measures*>store.doubles("descent.measures", sizeof(Measures) // 8)
        self.count.due, self.measure.rest = wait, LEAST_REST
        self.subproblem = store.ints("descent.subproblem", 1, 0, subproblems.size - 1)
        self.designs = Rows(store, "descent.designs", 2, self.codec.width, self.n_obj, judge.n_con)
        self.weights = store.doubles("descent.weights", self.n_obj)
        self.ideal = store.doubles("descent.ideal", self.n_obj)
        self.inverse_scales = store.doubles("descent.inverse_scales", self.n_obj)
        self.units = store.doubles("descent.units", width)
        self.penalties = store.doubles("descent.penalties", self.n_functions)
        self.values = store.doubles("descent.values", (2, self.n_functions))
        self.last_gradient = store.doubles("descent.last_gradient", width)
        self.last_step = store.doubles("descent.last_step", width)
        self.step = store.doubles("descent.step", width)
        self.outcome = store.doubles(None, self.n_functions)
        self.lower, self.upper = store.doubles(None, width), store.doubles(None, width)

    cdef int propose(self, double* x, Ticket* ticket) except -1 nogil:
        cdef Counts* count = self.count
        cdef int j
        if count.phase == RESTING and (self.issuer.issued < count.due or not self.begin()):
            return False
        if self.issuer.issued % TURNS == 0 or count.sent >= (
            self.n if count.phase == PROBING else 1
        ):
            return False
        for j in range(self.codec.n_var):
            x[j] = self.within_bounds(j, self.designs.at(BASE).x[j])
        if count.phase == PROBING:
            x[self.variables[count.sent]] = self.probed_value(<int>count.sent)
        elif count.phase == STEPPING:
            self.take_step(x)
        else:
            self.kick(x)
        ticket[0] = Ticket(0, count.epoch, count.sent, self.subproblem[0], self.first, 0, ALONE)
        count.sent, count.spent = count.sent + 1, count.spent + 1
        count.last_sent = self.issuer.issued
        return self.issuer.issue(x, ticket)

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        if not made(self, ticket):
            self.measure.others_gain += 0.01 * (reward + 1e-100 - self.measure.others_gain)
            if self.count.phase != RESTING and design.id > self.count.last_sent + LOST_AFTER:
                self.end()
        elif ticket.epoch != self.count.epoch:
            pass
        elif self.count.phase == PROBING:
            if 0.0 <= ticket.scale < self.n:
                self.take_probe(design, <int>ticket.scale)
        elif self.count.phase == STEPPING:
            self.judge_trial(design)
        elif design.violation < INFINITY:
            self.start_from(design)
        else:
            self.end()
        return 0

    cdef void enter(self, int phase) noexcept nogil:
        self.count.phase, self.count.sent, self.count.received = phase, 0, 0
        self.count.epoch += 1

    # A descent

    cdef bint begin(self) noexcept nogil:
        """Takes the ends of the front and random subproblems in turn."""
        cdef int k, j = mx_below(self.store.rng, self.subproblems.size)
        cdef Design incumbent
        cdef double largest = 0.0
        if self.count.descents % 2:
            j = self.extreme(self.count.descents // 2 % self.n_obj)
        elif self.subproblems.tolerance[j % (self.subproblems.size - 1) + 1] > PUSHING:
            j = j % (self.subproblems.size - 1) + 1  # its descent may cross an infeasible region
        self.subproblem[0], self.count.descents = j, self.count.descents + 1
        for k in range(self.n_obj):
            largest = mx_max(self.subproblems.factors[k * self.subproblems.stride + j], largest)
        for k in range(self.n_obj):
            self.weights[k] = self.subproblems.factors[k * self.subproblems.stride + j] / largest
            self.ideal[k] = self.subproblems.ideal[k]
            self.inverse_scales[k] = self.subproblems.inverse_scale[k]
        self.count.spent, self.count.idle, self.measure.gain = 0, 0, 0.0
        incumbent = self.subproblems.rows.at(j)
        if incumbent.violation == INFINITY:
            self.count.due = self.issuer.issued + self.subproblems.size
            return False
        if self.measure.rest >= RESTART_FROM and mx_below(self.store.rng, 3):
            self.designs.put(BASE, &incumbent)
            self.enter(RESTARTING)
        else:
            self.start_from(&incumbent)
        return True

    cdef void kick(self, double* x) noexcept nogil:
        """Towards a random design: a short way finds the next basin, the whole way any."""
        cdef double share = mx_min(2.0 * exp(-3.5 * mx_uniform(self.store.rng)), 1.0)
        cdef int i, j
        for i in range(self.n):
            j = self.variables[i]
            x[j] = self.within_bounds(j, x[j] + share * (self.codec.random_value(j) - x[j]))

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
        """A variable's unit is its range, unless the bounds are far wider than its size."""
        cdef int i, j
        for i in range(self.n):
            j = self.variables[i]
            self.units[i] = mx_min(
                self.codec.high[j] - self.codec.low[j], 100.0 * mx_max(fabs(design.x[j]), 10.0)
            )
        for i in range(self.n_functions):
            self.penalties[i] = 0.0
        self.count.iterations = 0
        self.probe_around(design, 1.0)

    cdef void end(self) noexcept nogil:
        cdef Measures* measure = self.measure
        if self.pays(measure.gain, self.count.spent) and measure.gain > LEAST_GAIN:
            measure.rest = mx_max(measure.rest / REST_FACTOR, LEAST_REST)
        else:
            measure.rest = mx_min(measure.rest * REST_FACTOR, self.most_rest)
        cdef double rest = measure.rest * mx_max(self.issuer.issued / self.long_run, 1.0) ** 2
        self.count.due = self.issuer.issued + <int64_t>mx_clip(rest * self.count.spent, 1.0, 1e15)
        self.enter(RESTING)

    cdef bint pays(self, double gain, int64_t spent) noexcept nogil:
        return gain * INHERITED > spent * self.measure.others_gain

    # The functions

    cdef void evaluate(self, const Design* design, const double* ideal, double* out) noexcept nogil:
        """An objective without weight gets no goal of its own, so the ideal point can be passed."""
        cdef int k, top = 0
        cdef double total = 0.0
        for k in range(self.n_obj):
            out[k] = (design.f[k] - ideal[k]) * self.inverse_scales[k]
            total += out[k]
            top = k if self.weights[k] > self.weights[top] else top
        for k in range(self.n_obj):
            out[k] = self.weights[k] * (out[k] + 1e-4 * total)
        total = 0.0
        for k in range(self.n_obj):
            total += out[k] / self.n_obj
        for k in range(self.n_obj):
            out[k] += LEANING * (total - out[k])
        for k in range(self.n_obj):
            if self.weights[k] < 1e-3:
                out[k] = out[top]
        for k in range(self.n_functions - self.n_obj):
            out[self.n_obj + k] = (design.g[k] - self.judge.ceilings[k]) * self.judge.weights[k]
            if self.subproblems.tolerance[self.subproblem[0]] > PUSHING:
                out[self.n_obj + k] = -1.0

    cdef double merit(self, const double* values) noexcept nogil:
        cdef int k
        cdef double merit = values[0]
        for k in range(self.n_obj):
            merit = mx_max(values[k], merit)
        for k in range(self.n_obj, self.n_functions):
            merit += self.penalties[k] * mx_max(values[k], 0.0)
        return merit

    cdef double merit_of(self, int row, const double* ideal) noexcept nogil:
        cdef Design design = self.designs.at(row)
        self.evaluate(&design, ideal, self.outcome)
        return self.merit(self.outcome)

    # The gradients

    cdef void probe_around(self, const Design* design, double last_move) noexcept nogil:
        """The distance varies, or a second descent from the same design would repeat probes."""
        self.designs.put(BASE, design)
        self.evaluate(design, self.ideal, self.values)
        self.measure.difference = mx_clip(1e-4 * last_move, CLOSEST_PROBE, WIDEST_PROBE)
        self.measure.difference *= 1.0 + mx_uniform(self.store.rng)
        self.enter(PROBING)

    cdef double probed_value(self, int i) noexcept nogil:
        cdef int j = self.variables[i]
        cdef double value = self.designs.at(BASE).x[j]
        cdef double distance = mx_max(self.measure.difference * self.units[i], 1e-13 * fabs(value))
        if value + distance > self.codec.high[j]:
            distance = -distance
        return self.within_bounds(j, value + distance)

    cdef inline double within_bounds(self, int j, double value) noexcept nogil:
        value = value if value >= self.codec.low[j] else self.codec.low[j]  # NaN too
        return mx_min(value, self.codec.high[j])

    cdef void take_probe(self, const Design* design, int i) noexcept nogil:
        """A probe that failed leaves its variable without a slope."""
        cdef int k
        cdef double distance = self.probed_value(i) - self.designs.at(BASE).x[self.variables[i]]
        cdef double slope
        self.evaluate(design, self.ideal, self.outcome)
        for k in range(self.n_functions):
            slope = (self.outcome[k] - self.values[k]) * (self.units[i] / distance)
            slope = slope if design.violation < INFINITY and fabs(slope) < 1e100 else 0.0
            self.sqp.gradients[<size_t>k * self.sqp.width + i] = slope
        self.count.received += 1
        if self.count.received >= self.n:
            self.update_curvature()
            self.count.trials, self.measure.best_stretch = 0, 0.0
            self.plan_trial(1.0)

    cdef void update_curvature(self) noexcept nogil:
        cdef int i
        cdef double* change = self.lower
        if self.count.iterations == 0:
            self.sqp.forget(FIRST_STEP * sqrt(self.n))
            return
        self.sqp.lagrangian_gradient(change)
        for i in range(self.n):  # a variable that stayed at its bound says nothing of curvature
            change[i] = change[i] - self.last_gradient[i] if self.last_step[i] != 0.0 else 0.0
        if not self.sqp.learn(self.last_step, change):
            self.sqp.diagonal[0] = self.sqp.diagonal[0] * self.measure.best_stretch

    # The trials

    cdef void plan_trial(self, double stretch) noexcept nogil:
        self.measure.stretch, self.count.corrected = stretch, 0
        self.plan_step(self.values)

    cdef void plan_step(self, const double* values) noexcept nogil:
        cdef int i, j, k
        cdef double longest = 0.0
        cdef const double* base = self.designs.at(BASE).x
        for i in range(self.n):
            j = self.variables[i]
            self.lower[i] = (self.codec.low[j] - base[j]) / self.units[i]
            self.upper[i] = (self.codec.high[j] - base[j]) / self.units[i]
        self.sqp.solve(values, self.lower, self.upper, self.measure.stretch, self.step)
        for k in range(self.n_obj, self.n_functions):  # Powell's rule
            self.penalties[k] = mx_max(
                1.5 * self.sqp.multipliers[k],
                self.penalties[k] if self.count.trials else 0.5 * self.penalties[k],
            )
        for i in range(self.n):
            longest = mx_max(fabs(self.step[i]), longest)
        if longest > 1e-13:
            self.enter(STEPPING)
        else:
            self.finish_iteration()

    cdef void take_step(self, double* x) noexcept nogil:
        cdef int i, j
        for i in range(self.n):
            j = self.variables[i]
            if self.step[i] <= (self.codec.low[j] - x[j]) / self.units[i]:
                x[j] = self.codec.low[j]
            elif self.step[i] >= (self.codec.high[j] - x[j]) / self.units[i]:
                x[j] = self.codec.high[j]
            else:
                x[j] = self.within_bounds(j, x[j] + self.step[i] * self.units[i])

    cdef void judge_trial(self, const Design* design) noexcept nogil:
        """Fits a parabola to the merit, and tries its minimum if that lies well away."""
        cdef int k
        cdef Measures* measure = self.measure
        cdef double* linear = self.values + self.n_functions
        cdef double start = self.merit(self.values), merit = INFINITY, factor = 0.25
        cdef double best = self.merit_of(BEST_TRIAL, self.ideal) if measure.best_stretch else start
        cdef double promised, error
        self.count.trials += 1
        for k in range(self.n_functions):
            linear[k] = self.values[k] + self.sqp.linear_change(k, self.step)
        if design.violation < INFINITY:
            self.evaluate(design, self.ideal, self.outcome)
            merit, promised = self.merit(self.outcome), start - self.merit(linear)
            if promised > 0.0:
                factor = 0.5 * promised / mx_max(promised - (start - merit), 0.1 * promised)
        if merit < best:
            self.designs.put(BEST_TRIAL, design)
            measure.best_stretch = measure.stretch
        if self.count.trials >= MOST_TRIALS:
            self.finish_iteration()
        elif not self.count.corrected and 0.0 < design.violation < INFINITY:
            # The second-order correction, with a margin that lands the step on the feasible side.
            for k in range(self.n_functions):
                error = self.outcome[k] - linear[k]
                linear[k] = self.values[k] + error
                if k >= self.n_obj:
                    linear[k] += 0.1 * fabs(error) + 1e-12
            self.count.corrected = 1
            self.plan_step(linear)
        elif measure.best_stretch == 0.0:
            self.plan_trial(measure.stretch * mx_clip(factor, 0.05, 0.5))
        elif measure.best_stretch == measure.stretch and not 0.7 < factor < 1.5 and (
            merit < best or self.count.corrected
        ):
            self.plan_trial(measure.stretch * factor)
        else:
            self.finish_iteration()

    cdef void finish_iteration(self) noexcept nogil:
        cdef int i, j
        cdef Design base = self.designs.at(BASE), best = self.designs.at(BEST_TRIAL)
        cdef double gain, longest = 0.0
        if self.measure.best_stretch == 0.0:
            self.end()
            return
        gain = self.merit(self.values) - self.merit_of(BEST_TRIAL, self.ideal)
        gain /= mx_max(self.merit_of(BASE, self.subproblems.ideal), gain) + 0.01
        self.measure.gain += gain
        self.count.iterations += 1
        self.count.idle += 1
        if self.pays(gain, self.n + self.count.trials) and gain > LEAST_ITERATION_GAIN:
            self.count.idle = 0
        if self.count.idle >= MOST_IDLE:
            self.end()
            return
        for i in range(self.n):
            j = self.variables[i]
            self.last_step[i] = (best.x[j] - base.x[j]) / self.units[i]
            longest = mx_max(fabs(self.last_step[i]), longest)
        self.sqp.lagrangian_gradient(self.last_gradient)
        self.probe_around(&best, longest)
