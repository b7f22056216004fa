"""A proposer for bits, choices and tours: it learns what each term adds to each output, and
anneals a design of the archive on that model."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .archive cimport Archive
from .codec cimport Codec
from .issuer cimport Issuer
from .judge cimport Judge
from .native cimport SAMPLED, Design, Ticket, mx_below, mx_clip, mx_max, mx_min, mx_uniform
from .proposer cimport Proposer, made
from .rows cimport Rows
from .subproblems cimport Subproblems
from .terms cimport Move, Terms

import numpy as np

cdef enum:
    IN_FLIGHT = 64  # own designs whose parents are remembered
    CANDIDATES = 32  # of the archive, for a parent
    MOST_TRIES = 400  # moves on the model for one design, and one more for each variable

cdef double LARGEST_SHARE = 0.4
cdef double MOST_HEAT = 0.1  # the largest loss that a move may bring, over the mean change


@cython.final
cdef class Additive(Proposer):
    """`known` has a column of exact effects for each linear row, whose sum must stay between its
    floor and ceiling.
    """

    cdef Codec codec
    cdef Terms terms
    cdef Judge judge
    cdef Subproblems subproblems
    cdef Archive archive
    cdef int n_obj, n_learnt, n_known, n_others
    cdef int* others  # the columns outside the block
    cdef double* effects  # by term: on each objective, then on each constraint
    cdef double* known
    cdef double* floors
    cdef double* ceilings
    # What outcomes are compared with: each subproblem's last parent, then those of own designs.
    cdef Rows parents
    cdef int64_t* made_count
    cdef double* fit  # the part of recent changes in the objectives that the model foresaw
    # Scratch.
    cdef int* listed  # two lists of terms
    cdef int* difference  # by term; zero between calls
    cdef double* weights
    cdef double* state  # predicted outputs, then the linear rows
    cdef double* trial
    cdef double* current  # the row being annealed
    cdef bint summed  # whether the weights make a sum, and not a Tchebycheff value

    def __init__(
        self, name, Issuer issuer, Terms terms, Judge judge, Subproblems subproblems,
        Archive archive, known, floors, ceilings,
    ):
        Proposer.__init__(self, issuer, [name])
        self.codec, self.terms, self.judge = issuer.codec, terms, judge
        self.subproblems, self.archive = subproblems, archive
        self.n_obj, self.n_learnt = judge.n_obj, judge.n_obj + judge.n_con
        self.n_known = len(floors)
        others = np.setdiff1d(np.arange(self.codec.n_var), terms.block_columns)
        self.others, self.n_others = self.store.ints(None, len(others), 0, 0, others), len(others)
        self.effects = self.store.doubles(f"{name}.effects", (terms.count, self.n_learnt))
        self.known = self.store.doubles(None, (terms.count, self.n_known), known)
        self.floors = self.store.doubles(None, self.n_known, floors)
        self.ceilings = self.store.doubles(None, self.n_known, ceilings)
        self.parents = Rows(
            self.store, f"{name}.parents", subproblems.size + IN_FLIGHT, self.codec.width,
            judge.n_obj, judge.n_con,
        )
        self.parents.violations[:] = np.inf
        self.made_count = self.store.counters(f"{name}.made", 1)
        self.fit = self.store.doubles(f"{name}.fit", 1)
        self.listed = self.store.ints(None, 2 * terms.size, 0, 0)
        self.difference = self.store.ints(None, terms.count, 0, 0)
        self.weights = self.store.doubles(None, self.n_obj)
        self.state = self.store.doubles(None, self.n_learnt + self.n_known)
        self.trial = self.store.doubles(None, self.n_learnt + self.n_known)
        self.current = self.store.doubles(None, self.codec.width)

    cdef inline double trust(self) noexcept nogil:
        """It sets the share of the turns and the effort, so a model that fails costs little."""
        return mx_clip(self.fit[0], 0.0, 1.0) ** 2

    cdef int claim(self, double* x, Ticket* ticket) except -1 nogil:
        cdef Design parent = self.subproblems.rows.at(ticket.subproblem)
        self.parents.put(ticket.subproblem, &parent)
        if not self.archive.count[0] or mx_uniform(self.store.rng) >= LARGEST_SHARE * self.trust():
            return False
        parent = self.choose_parent()
        if not self.anneal(&parent, x):
            return False
        if self.issuer.repeats is not None and self.issuer.repeats.has(x):
            return False
        ticket.epoch = self.made_count[0] % IN_FLIGHT
        ticket.operator, ticket.ring, ticket.local, ticket.scale = self.first, 0, False, 0.0
        self.made_count[0] += 1
        self.parents.put(self.subproblems.size + ticket.epoch, &parent)
        self.codec.origin = parent.x
        return self.issuer.issue(x, ticket)

    cdef inline double value(self, const double* f) noexcept nogil:
        cdef int k
        cdef double part, total = 0.0, worst = -INFINITY
        for k in range(self.n_obj):
            part = self.weights[k] * (f[k] - self.subproblems.ideal[k])
            total, worst = total + part, mx_max(part, worst)
        return total if self.summed else worst + 0.05 * total

    cdef Design choose_parent(self) noexcept nogil:
        """Draws weights, now and then for one objective alone, and finds a design that suits."""
        cdef int k, alone = mx_below(self.store.rng, 10 * self.n_obj)
        cdef Design design, best
        self.summed = mx_below(self.store.rng, 2)
        for k in range(self.n_obj):
            self.weights[k] = -log(1.0 - mx_uniform(self.store.rng))
            self.weights[k] *= self.subproblems.inverse_scale[k] * (1e4 if k == alone else 1.0)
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
        cdef int tries = 16 + <int>((MOST_TRIES + self.terms.size) * self.trust() ** 2)
        cdef double heat = MOST_HEAT * exp(-3.0 * mx_uniform(self.store.rng)), changes = 0.0
        cdef double trial, least = INFINITY, start = self.value(parent.f), now = start
        cdef bint at_best = False
        cdef Move move
        memcpy(self.current, parent.x, n_bytes)
        memcpy(self.state, parent.f, self.n_obj * sizeof(double))
        memcpy(self.state + self.n_obj, parent.g, self.judge.n_con * sizeof(double))
        if self.n_known:
            self.terms.list_terms(parent.x, self.listed)
        for k in range(self.n_known):
            self.state[self.n_learnt + k] = 0.0
            for i in range(self.terms.size):
                self.state[self.n_learnt + k] += self.known[self.listed[i] * self.n_known + k]
        for i in range(tries, 0, -1):
            self.terms.suggest(self.current, &move)
            if move.count == 0 or not self.predict(&move, parent.violation):
                continue
            trial = self.value(self.trial)
            changes, seen = changes + fabs(trial - now), seen + 1
            if not (trial - now) * seen * tries < heat * changes * i:
                continue
            if trial < least and fabs(trial - start) * seen > 1e-9 * changes:
                least, at_best = trial, True
            elif at_best:
                memcpy(best, self.current, n_bytes)
                at_best = False
            self.terms.make(&move, self.current)
            self.state, self.trial, now = self.trial, self.state, trial
        if at_best:
            memcpy(best, self.current, n_bytes)
        return least < INFINITY

    cdef int observe(
        self, const Design* design, const Ticket* ticket, double reward
    ) except -1 nogil:
        cdef size_t slot = ticket.subproblem
        if made(self, ticket):
            slot = self.subproblems.size + <size_t>ticket.epoch % IN_FLIGHT
        cdef Design parent = self.parents.at(slot)
        if design.violation < INFINITY:
            if parent.violation < INFINITY:
                self.learn(design, &parent)
            if ticket.operator == SAMPLED:
                self.parents.put(slot, design)
        return 0

    cdef void learn(self, const Design* design, const Design* parent) noexcept nogil:
        """Kaczmarz's step: the least change of the effects that explains this difference."""
        cdef int i, k, term, count = 0, size = self.terms.size, n = self.n_learnt
        cdef double error, change, errors = 0.0, changes = 0.0
        for i in range(self.n_others):
            if design.x[self.others[i]] != parent.x[self.others[i]]:
                return
        self.terms.list_terms(design.x, self.listed)
        self.terms.list_terms(parent.x, self.listed + size)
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
                term = self.listed[i]
                self.effects[term * n + k] += self.difference[term] * error / count
            if k < self.n_obj:
                errors += fabs(error) * self.subproblems.inverse_scale[k]
                changes += fabs(change) * self.subproblems.inverse_scale[k]
        for i in range(count):
            self.difference[self.listed[i]] = 0
        if changes > 0.0:
            self.fit[0] += 0.01 * (1.0 - mx_min(errors / changes, 1.0) - self.fit[0])
