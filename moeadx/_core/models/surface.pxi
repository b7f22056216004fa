# What fitted models predict.

cdef double FURTHEST = 1e3  # from the front, in its own spans, that a prediction is believed
cdef double INFEASIBLE = 1e4
INFEASIBLE_SCORE = INFEASIBLE


@cython.final
cdef class Surface:
    """A radial basis function with a quadratic tail, of z = (point - origin) * stretch.

    Its value v is clipped to `reach`, and the output is centre + scale * v, or with `bent`
    centre + scale * sinh(v). `weights` may be None, and so may `products`.
    """

    cdef Points centres
    cdef object table, kept
    cdef int n_dim, width
    cdef bint bent
    cdef double shift, constant, lowest, highest, centre, scale
    cdef double* origin
    cdef double* stretch
    cdef double* linear
    cdef double* squares
    cdef double* z
    cdef double* slopes
    cdef double* products
    cdef double* weights

    def __init__(
        self, Points centres not None, weights, *, origin, stretch, shift, constant, linear,
        squares, products, reach, centre, scale, bent,
    ):
        cdef int n = centres.n_dim, width = padded(n)
        self.centres, self.n_dim, self.width = centres, n, width
        self.shift, self.constant = shift, constant
        self.lowest, self.highest = reach
        self.centre, self.scale, self.bent = centre, scale, bent
        self.table = np.zeros((6 if products is None else 6 + n, width))
        self.table[:4, :n] = origin, stretch, linear, squares
        self.origin = <double*>address(self.table, np.float64, self.table.size)
        self.stretch, self.linear = self.origin + width, self.origin + 2 * width
        self.squares, self.z = self.origin + 3 * width, self.origin + 4 * width
        self.slopes = self.origin + 5 * width
        if products is not None:
            self.table[6:, :n], self.products = products, self.origin + 6 * width
        if weights is not None:
            self.kept = np.zeros(centres.layout.stride)
            self.kept[:centres.count] = weights
            self.weights = <double*>address(self.kept, np.float64, centres.layout.stride)

    cdef double at(self, const double* point) noexcept nogil:
        cdef int j
        cdef double value = self.constant
        cdef double* z = self.z
        for j in range(self.n_dim):
            z[j] = (point[j] - self.origin[j]) * self.stretch[j]
            self.slopes[j] = self.linear[j] + self.squares[j] * z[j]
        if self.products != NULL:
            self.centres.kernels.mix_rows(
                self.slopes, 1.0, self.products, z, self.n_dim, self.width
            )
        for j in range(self.n_dim):
            value += self.slopes[j] * z[j]
        if self.weights != NULL:
            value += self.centres.kernels.radial_sum(
                &self.centres.layout, z, self.weights, self.shift
            )
        value = mx_clip(value, self.lowest, self.highest)
        return self.centre + self.scale * (sinh(value) if self.bent else value)

    def predict(self, points):
        cdef Py_ssize_t row, count = len(points)
        cdef double* given = <double*>address(points, np.float64, count * self.n_dim)
        result = np.empty(count)
        cdef double* out = <double*>address(result, np.float64, count)
        for row in range(count):
            out[row] = self.at(given + row * self.n_dim)
        return result


@cython.final
cdef class Landscape:
    """The surfaces of a whole problem. Each constraint must lie within its row of `bands`."""

    cdef tuple objectives, constraints
    cdef object table
    cdef double* bands
    cdef int n_dim

    def __init__(self, objectives, constraints, bands):
        self.objectives, self.constraints = tuple(objectives), tuple(constraints)
        self.n_dim = (<Surface?>self.objectives[0]).n_dim
        for surface in self.objectives + self.constraints:
            if surface is None or (<Surface?>surface).n_dim != self.n_dim:
                raise ValueError("the surfaces must have the same number of coordinates")
        self.table = np.array(bands, np.float64)
        self.bands = <double*>address(self.table, np.float64, 2 * len(self.constraints))

    def score(self, points):
        """The objectives; where a constraint fails, each is INFEASIBLE_SCORE plus the violation."""
        cdef Py_ssize_t _, count = len(points)
        cdef int k, n_obj = len(self.objectives), n_con = len(self.constraints)
        cdef double* point = <double*>address(points, np.float64, count * self.n_dim)
        result = np.empty((count, n_obj))
        cdef double* out = <double*>address(result, np.float64, count * n_obj)
        cdef double value, violation
        for _ in range(count):
            violation = 0.0
            for k in range(n_con):
                value = (<Surface>self.constraints[k]).at(point)
                value = mx_max(self.bands[2 * k] - value, value - self.bands[2 * k + 1])
                violation += mx_clip(value, 0.0, 1e100)
            for k in range(n_obj):
                if violation > 0.0:
                    out[k] = INFEASIBLE + violation
                else:
                    out[k] = mx_clip((<Surface>self.objectives[k]).at(point), -FURTHEST, FURTHEST)
            point, out = point + self.n_dim, out + n_obj
        return result
