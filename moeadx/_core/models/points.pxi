# A set of points, laid out for the vector kernels.


@cython.final
cdef class Points:
    cdef const mx_kernels* kernels
    cdef mx_points layout
    cdef int count, n_dim
    cdef object table
    cdef double* squares  # from the last point that was measured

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
        self.kernels = active_kernels()

    cdef int measure(self, const double* point) noexcept nogil:
        """Fills `squares`, and returns the position of the nearest point."""
        self.kernels.squared_distances(&self.layout, point, self.squares)
        return self.kernels.argmin(self.squares, self.count)
