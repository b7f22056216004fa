"""The decision space: sampling, whole numbers, repair, and never issuing a design twice."""

cimport cython
from libc.math cimport copysign, floor
from libc.string cimport memcpy, memset

from .native cimport (
    SAMPLED,
    mx_below,
    mx_clip,
    mx_min,
    mx_normal,
    mx_rotate,
    mx_uniform,
    padded,
)
from .store cimport address

import numpy as np

from .store import TICKET

cdef enum:
    PROBES = 16  # slots searched for a design before an older one is forgotten
    NUDGES = 20  # small changes tried on a repeat before designs are drawn at random


@cython.final
cdef class Space:
    """`seeds` are issued first. `memory`, a power of two or zero, sizes the repeat table."""

    def __init__(self, Store store, low, high, integral, seeds, repair, memory):
        self.store, self.repair = store, repair
        self.n_var = len(low)
        self.width = padded(self.n_var)
        padding = np.zeros(self.width - self.n_var)
        self.low = store.doubles(None, self.width, np.concatenate([low, padding]))
        self.high = store.doubles(None, self.width, np.concatenate([high, padding]))
        free, integers = np.flatnonzero(low < high), np.flatnonzero(integral)
        self.n_free, self.n_integers, self.n_seeds = len(free), len(integers), len(seeds)
        self.free = store.ints(None, self.n_free, 0, 0, free)
        self.integers = store.ints(None, self.n_integers, 0, 0, integers)
        self.is_integer = store.ints(None, self.n_var, 0, 1, integral)
        self.seeds = store.doubles("space.seeds.x", (self.n_seeds, self.n_var), seeds)
        self.seeds_used = store.ints("space.seeds_used", 1, 0, self.n_seeds)
        self.issued = store.counters("space.issued", 1)
        if memory:
            self.seen = <uint64_t*>store.allocate("space.seen", memory, np.uint64, None)
            self.seen_mask = memory - 1
        self.takes_anything = not (self.n_integers or memory or repair is not None)
        self.template = np.zeros(self.n_var)
        self.template_data = <double*>address(self.template, np.float64, self.n_var)

    cdef object to_array(self, const double* x):
        """A new array, which the user's code may keep or change."""
        memcpy(self.template_data, x, self.n_var * sizeof(double))
        return self.template.copy()

    cdef int read_design(self, array, double* x) except -1:
        memcpy(x, address(array, np.float64, self.n_var), self.n_var * sizeof(double))
        return 0

    cdef double random_value(self, int j) noexcept nogil:
        cdef double u = mx_uniform(self.store.rng), span = self.high[j] - self.low[j]
        if self.is_integer[j]:
            return mx_min(self.low[j] + floor(u * (span + 1.0)), self.high[j])
        return mx_min(self.low[j] + u * span, self.high[j])

    cdef double moved(self, int j, double value, double target) noexcept nogil:
        """`target` within the bounds; an integer goes at least one step, or it would round back."""
        if self.is_integer[j] and -1.0 < target - value < 1.0:
            target = value + copysign(1.0, target - value)
            if not self.low[j] <= target <= self.high[j]:
                target = 2.0 * value - target
        return mx_clip(target, self.low[j], self.high[j])

    cdef bint remember(self, const double* x) noexcept nogil:
        """Notes a design's hash, and tells whether it is new."""
        cdef uint64_t key = 0, bits, slot
        cdef double value
        cdef int j
        for j in range(self.n_var):
            value = x[j] + 0.0  # turns -0.0 into 0.0
            memcpy(&bits, &value, 8)
            bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
            key = mx_rotate(key, 23) * 5 + (bits ^ bits >> 29) + 0x9E3779B97F4A7C15ULL
        key = (key ^ key >> 32) * 0xD6E8FEB86659FD93ULL | 1
        for j in range(PROBES):
            slot = ((key >> 32) + j) & self.seen_mask
            if self.seen[slot] == key:
                return False
            if self.seen[slot] == 0:
                break
        else:
            slot = ((key >> 32) + (key >> 8) % PROBES) & self.seen_mask
        self.seen[slot] = key
        return True

    cdef int make_valid(self, double* x) except -1 nogil:
        cdef int i, j
        cdef double whole
        for i in range(self.n_integers):
            j = self.integers[i]
            whole = floor(x[j])
            if whole != x[j]:  # at random, so that DE's half steps do not drift one way
                x[j] = whole + (mx_uniform(self.store.rng) < x[j] - whole)
        if self.repair is not None:
            with gil:
                self.read_design(self.repair(self.to_array(x)), x)
        return 0

    cdef int draw(self, double* x, Ticket* ticket) except -1 nogil:
        cdef int j
        memset(ticket, 0, sizeof(Ticket))
        ticket.operator = SAMPLED
        if self.seeds_used[0] < self.n_seeds:
            memcpy(x, self.seeds + <size_t>self.seeds_used[0] * self.n_var, 8 * self.n_var)
            self.seeds_used[0] += 1
        else:
            for j in range(self.n_var):
                x[j] = self.random_value(j)
        return self.issue(x, ticket)

    cdef int make_new(self, double* x) except -1 nogil:
        cdef int j
        cdef double step
        cdef int64_t tries = 0
        self.make_valid(x)
        while self.seen != NULL and not self.remember(x):
            # A random design is new with a chance of at least 1 / (issued + 1), if any is.
            tries += 1
            if self.n_free == 0 or tries > 20 * (min(self.issued[0], <int64_t>self.seen_mask) + 5):
                return False
            if tries <= NUDGES:
                j = self.free[mx_below(self.store.rng, self.n_free)]
                step = 0.05 * (self.high[j] - self.low[j])
                step *= mx_normal(self.store.rng, self.store.normals)
                x[j] = self.moved(j, x[j], x[j] + step)
            else:
                for j in range(self.n_var):
                    x[j] = self.random_value(j)
            self.make_valid(x)
        return True

    def propose(self, int count):
        """Up to `count` starting designs, padded to `width`, and their tickets."""
        X, tickets = np.zeros((count, self.width)), np.zeros(count, TICKET)
        cdef double* x = <double*>address(X, np.float64, X.size)
        cdef Ticket* ticket = <Ticket*>address(tickets, TICKET, count)
        cdef Py_ssize_t made = 0
        while made < count and self.draw(x + made * self.width, ticket + made):
            made += 1
        return X[:made], tickets[:made]

    def adopt(self, X):
        """Tickets for padded designs whose values are known already."""
        tickets = np.zeros(len(X), TICKET)
        tickets["operator"], tickets["id"] = SAMPLED, self.issued[0] + np.arange(len(X))
        self.issued[0] += len(X)
        cdef double* x = <double*>address(X, np.float64, len(X) * self.width)
        cdef Py_ssize_t row
        if self.seen != NULL:
            for row in range(len(X)):
                self.remember(x + row * self.width)
        return tickets
