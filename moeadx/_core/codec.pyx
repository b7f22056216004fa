"""The engine's side of the codec: which rows are valid designs, and how to draw one."""

cimport cython
from libc.math cimport copysign, floor
from libc.string cimport memcpy

from .native cimport mx_below, mx_clip, mx_min, mx_normal, mx_uniform, padded
from .store cimport address

import numpy as np


@cython.final
cdef class Codec:
    def __init__(self, Store store, low, high, integral, repair):
        self.store, self.repair = store, repair
        self.n_var = len(low)
        self.width = padded(self.n_var)
        padding = np.zeros(self.width - self.n_var)
        self.low = store.doubles(None, self.width, np.concatenate([low, padding]))
        self.high = store.doubles(None, self.width, np.concatenate([high, padding]))
        free, integers = np.flatnonzero(low < high), np.flatnonzero(integral)
        self.n_free, self.n_integers = len(free), len(integers)
        self.free = store.ints(None, self.n_free, 0, 0, free)
        self.integers = store.ints(None, self.n_integers, 0, 0, integers)
        self.is_integer = store.ints(None, self.n_var, 0, 1, integral)
        self.takes_anything = not self.n_integers and repair is None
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

    cdef void sample(self, double* x) noexcept nogil:
        cdef int j
        for j in range(self.n_var):
            x[j] = self.random_value(j)

    cdef double moved(self, int j, double value, double target) noexcept nogil:
        """`target` within the bounds; an integer goes at least one step, or it would round back."""
        if self.is_integer[j] and -1.0 < target - value < 1.0:
            target = value + copysign(1.0, target - value)
            if not self.low[j] <= target <= self.high[j]:
                target = 2.0 * value - target
        return mx_clip(target, self.low[j], self.high[j])

    cdef void nudge(self, double* x) noexcept nogil:
        """A small change, for a design that came up before. Some variable must be free."""
        cdef int j = self.free[mx_below(self.store.rng, self.n_free)]
        cdef double step = 0.05 * (self.high[j] - self.low[j])
        step *= mx_normal(self.store.rng, self.store.normals)
        x[j] = self.moved(j, x[j], x[j] + step)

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
