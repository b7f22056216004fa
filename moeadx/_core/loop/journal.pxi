# A run's evaluations in order, for as long as there is room. A row never changes once written.


@cython.final
cdef class Journal:
    def __init__(self, table, n_var):
        self.table, self.rows = table, <double*>address(table, np.float64, table.size)
        self.capacity, self.n_var, self.n_values = len(table), n_var, table.shape[1] - 1 - n_var

    cdef void note(self, const double* x, int64_t id, const double* values) noexcept nogil:
        cdef double* row = self.rows + self.count * (1 + self.n_var + self.n_values)
        row[0] = id
        memcpy(row + 1, x, self.n_var * sizeof(double))
        memcpy(row + 1 + self.n_var, values, self.n_values * sizeof(double))
        self.count += 1
