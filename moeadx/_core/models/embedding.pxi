# From a row of the engine to the coordinates by which a model knows it.


@cython.final
cdef class Embedding:
    """Each coordinate is (cell - offset) * factor, for the cell in one of the `columns`.

    With a table in `tables`, it is that table's entry for the cell instead. Each of the `orders`,
    a first column and a length, is a permutation: its cells give way to each item's place.
    """

    cdef list memory
    cdef readonly int n_var, n_dim, n_numbers
    cdef int n_orders
    cdef const int* columns
    cdef const int* starts  # of each table among the entries, and then their end
    cdef const int* orders
    cdef const double* offsets
    cdef const double* factors
    cdef const double* entries
    cdef double* cells

    def __init__(self, n_var, n_numbers, columns, offsets, factors, tables, orders):
        self.n_var, self.n_numbers, self.n_dim = n_var, n_numbers, len(columns)
        starts = np.cumsum([0, *map(len, tables)])
        self.memory = [np.array(one, np.int32) for one in (columns, starts, orders)]
        self.memory += [np.array(offsets, float), np.array(factors, float)]
        self.memory.append(np.concatenate([[], *tables]))
        self.n_orders = len(orders)
        self.columns = <int*>address(self.memory[0], np.int32, self.n_dim)
        self.starts = <int*>address(self.memory[1], np.int32, self.n_dim + 1)
        self.orders = <int*>address(self.memory[2], np.int32, 2 * self.n_orders)
        self.offsets = <double*>address(self.memory[3], np.float64, self.n_dim)
        self.factors = <double*>address(self.memory[4], np.float64, self.n_dim)
        self.entries, self.cells = floats(self.memory[5]), zeros(self.memory, n_var)

    cdef void embed(self, const double* x, double* out) noexcept nogil:
        cdef int i, j, first, length
        if self.n_orders:
            memcpy(self.cells, x, self.n_var * sizeof(double))
            for i in range(self.n_orders):
                first, length = self.orders[2 * i], self.orders[2 * i + 1]
                for j in range(length):
                    self.cells[first + <int>mx_clip(x[first + j], 0.0, length - 1)] = j
            x = self.cells
        for j in range(self.n_dim):
            first, length = self.starts[j], self.starts[j + 1] - self.starts[j]
            if length:
                out[j] = self.entries[first + <int>mx_clip(x[self.columns[j]], 0.0, length - 1)]
            else:
                out[j] = (x[self.columns[j]] - self.offsets[j]) * self.factors[j]

    def __call__(self, rows):
        cdef Py_ssize_t i, width = rows.shape[1]
        if width < self.n_var:
            raise ValueError(f"expected rows of {self.n_var} cells, got {width}")
        rows, points = np.ascontiguousarray(rows), np.empty((len(rows), self.n_dim))
        cdef const double* x = floats(rows)
        cdef double* out = floats(points)
        for i in range(len(rows)):
            self.embed(x + i * width, out + i * self.n_dim)
        return points
