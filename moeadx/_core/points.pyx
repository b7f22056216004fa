"""A set of points, laid out for the vector kernels, and distances to it."""

cimport cython
from libc.math cimport INFINITY

from .native cimport mx_kernels, mx_min
from .store cimport active_kernels, address

import numpy as np


@cython.final
cdef class Points:
    def __init__(self, rows):
        self.count, self.n_dim = rows.shape
        if self.count == 0:
            raise ValueError("there must be a point")
        cdef int stride = (self.count + MX_BLOCK - 1) // MX_BLOCK * MX_BLOCK
        self.table = np.zeros((self.n_dim + 1, stride))
        self.table[:self.n_dim, :self.count] = rows.T
        cdef double* table = <double*>address(self.table, np.float64, self.table.size)
        self.layout = mx_points(table, stride, self.n_dim)
        self.squares = table + self.n_dim * stride
        self.kernels = <const model_kernels*>active_kernels()

    cdef int measure(self, const double* point) noexcept nogil:
        """Fills `squares`, and returns the position of the nearest point."""
        self.kernels.squared_distances(&self.layout, point, self.squares)
        return (<const mx_kernels*>self.kernels).argmin(self.squares, self.count)

    def squared_distances(self, rows):
        """From each row, to each point."""
        cdef Py_ssize_t row, count = len(rows), stride = self.layout.stride
        cdef double* given = <double*>address(rows, np.float64, count * self.n_dim)
        result = np.empty(count * self.count + stride)
        cdef double* out = <double*>address(result, np.float64, result.size)
        for row in range(count):  # each row's padding is overwritten by the next
            self.kernels.squared_distances(
                &self.layout, given + row * self.n_dim, out + row * self.count
            )
        return result[:count * self.count].reshape(count, self.count)

    def nearest(self, rows):
        """The squared distance from each row to the nearest point."""
        cdef Py_ssize_t row, count = len(rows)
        cdef double* given = <double*>address(rows, np.float64, count * self.n_dim)
        result = np.empty(count)
        cdef double* out = <double*>address(result, np.float64, count)
        for row in range(count):
            out[row] = self.squares[self.measure(given + row * self.n_dim)]
        return result


def spread(rows, weights, int count):
    """The positions of up to `count` distinct rows, from the first on. Each next one has the
    largest product of its weight and its squared distance from those before it."""
    cdef Points points = Points(rows)
    cdef int i, best = 0, last, size = points.count
    cdef double top
    cdef double* given = <double*>address(rows, np.float64, size * points.n_dim)
    cdef double* weight = <double*>address(weights, np.float64, size)
    gaps, chosen = np.full(size, INFINITY), []
    cdef double* gap = <double*>address(gaps, np.float64, size)
    while len(chosen) < count and best >= 0:
        chosen.append(best)
        last, best, top = best, -1, 0.0
        points.kernels.squared_distances(
            &points.layout, given + last * points.n_dim, points.squares
        )
        for i in range(size):
            gap[i] = mx_min(weight[i] * points.squares[i], gap[i])
            if gap[i] > top:
                best, top = i, gap[i]
    return np.array(chosen, np.intp)


@cython.final
cdef class Rescale:
    """Takes these columns of rows, and maps each from `low` to 0, and `span` further on to 1."""

    cdef object table
    cdef int n_dim, last
    cdef double* columns

    def __init__(self, columns, low, span):
        if len(columns) == 0 or min(columns) < 0:
            raise ValueError(f"columns must be positions, got {columns}")
        self.table, self.n_dim = np.array([columns, low, span], np.float64), len(columns)
        self.columns = <double*>address(self.table, np.float64, 3 * self.n_dim)
        self.last = max(columns)

    def __call__(self, rows):
        cdef Py_ssize_t row, j, count, width, n = self.n_dim
        count, width = rows.shape
        if width <= self.last:
            raise ValueError(f"rows must have over {self.last} columns, got {width}")
        cdef double* x = <double*>address(rows, np.float64, count * width)
        cdef double* low = self.columns + n
        cdef double* span = low + n
        result = np.empty((count, n))
        cdef double* out = <double*>address(result, np.float64, count * n)
        for row in range(count):
            for j in range(n):
                out[row * n + j] = (x[row * width + <Py_ssize_t>self.columns[j]] - low[j]) / span[j]
        return result
