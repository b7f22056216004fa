# A Gaussian process. src_c/kernels/kernels.h has its covariance.
#
# Its *hyperparameters* are the logarithms of the terms' variances, then of the relevances. A
# coordinate's relevance is one over its squared length scale.

TERMS = ("smooth", "rough", "effects", "linear", "squares", "products", "bowl", "nugget")

# Shares of a point's prior variance. The first keeps K positive definite through rounding.
cdef double JITTER = 1e-13, BELIEF_JITTER = 1e-9
cdef double LEFT_IN_DRAWS = 1e-3  # the share of the nugget that stays once values are drawn


@cython.final
cdef class Process:
    """Known at `points`, each the mean of that many `counts`, with room to believe `spare` more.

    The first `n_numbers` coordinates are measured from their mean, in units of `size`.
    """

    cdef const mx_kernels* kernels
    cdef list memory
    cdef mx_covariance law
    cdef Cholesky cholesky
    cdef readonly int count, n_dim, n_draws
    cdef int capacity
    cdef double inverse_size, mean_length
    cdef double* origin
    cdef double* columns
    cdef double* counts
    cdef double* scales  # the hyperparameters, less their logarithms
    cdef double* weights  # K^-1 times the values
    cdef double* draws  # such weights for each
    # What `mean_only` needs of the weights and the hyperparameters, once `is_summed`.
    cdef bint is_summed
    cdef double constant
    cdef double* curvatures  # the mean's, in each number's square; at `n_dim`, in the bowl
    cdef double* lengths  # each point's squared one, under the relevances
    cdef double* scaled
    cdef double* point  # scratch from here on: the one in hand, as the columns hold it
    cdef double* row  # its covariances
    cdef double* solved  # L^-1 times those

    def __init__(self, points, int n_numbers, counts, double size=1.0, int spare=0):
        cdef int i, n_dim = points.shape[1], count = len(points)
        if count == 0 or spare < 0 or not 0 <= n_numbers <= n_dim:
            raise ValueError(f"cannot model {count} points with {n_numbers} numbers of {n_dim}")
        cdef const double* given = floats(points)
        self.kernels, self.memory, self.cholesky = active_kernels(), [], Cholesky(count + spare)
        self.count, self.n_dim, self.capacity = count, n_dim, count + spare
        cdef int stride = self.cholesky.stride
        self.columns = zeros(self.memory, stride * (n_dim + 5) + 3 * n_dim + 1 + MX_TERMS)
        self.counts = self.columns + stride * (n_dim + 1)
        self.weights, self.row = self.counts + stride, self.counts + 2 * stride
        self.solved, self.origin = self.counts + 3 * stride, self.counts + 4 * stride
        self.point, self.scales = self.origin + n_dim, self.origin + 2 * n_dim + 1
        self.lengths = zeros(self.memory, stride + 2 * (n_dim + 1))
        self.curvatures, self.scaled = self.lengths + stride, self.lengths + stride + n_dim + 1
        memcpy(self.counts, address(counts, np.float64, count), count * sizeof(double))
        self.law = mx_covariance(
            self.columns, stride, n_dim, n_numbers, self.scales + <int>MX_TERMS, self.scales
        )
        self.inverse_size = 1.0 / size
        for i in range(count * n_dim):
            self.origin[i % n_dim] += given[i] / count
        for i in range(count):
            self.place(given + i * n_dim)
            self.keep(i)
        for i in range(count):
            self.mean_length += self.columns[n_dim * stride + i] / count
        for i in range(count):
            self.columns[n_dim * stride + i] -= self.mean_length

    cdef inline void place(self, const double* coordinates) noexcept nogil:
        cdef int j
        cdef double length = -self.mean_length
        for j in range(self.law.n_numbers):
            self.point[j] = (coordinates[j] - self.origin[j]) * self.inverse_size
            length += self.point[j] * self.point[j]
        for j in range(self.law.n_numbers, self.n_dim):
            self.point[j] = coordinates[j]
        self.point[self.n_dim] = length

    cdef void keep(self, int i) noexcept nogil:
        cdef int j
        for j in range(self.n_dim + 1):
            self.columns[j * self.law.stride + i] = self.point[j]

    cdef void fetch(self, int i) noexcept nogil:
        cdef int j
        for j in range(self.n_dim + 1):
            self.point[j] = self.columns[j * self.law.stride + i]

    cdef double prior_variance(self) noexcept nogil:
        cdef const double* of = self.scales
        cdef double effects = 0.0, linear = 0.0, squares = 0.0, square
        cdef int j
        for j in range(self.n_dim):
            square = self.point[j] * self.point[j] if j < self.law.n_numbers else 0.0
            effects += self.law.relevances[j] if j >= self.law.n_numbers else 0.0
            linear += self.law.relevances[j] * square
            squares += self.law.relevances[j] * square * square
        return (
            MX_CONSTANT_VARIANCE + of[MX_SMOOTH] + of[MX_ROUGH] + of[MX_EFFECTS] * effects
            + (of[MX_LINEAR] + of[MX_PRODUCTS] * linear) * linear + of[MX_SQUARES] * squares
            + of[MX_BOWL] * self.point[self.n_dim] * self.point[self.n_dim]
        )

    cdef double condition(self, const double* hyperparameters, const double* values) noexcept nogil:
        """Returns minus twice the log likelihood, less a constant; infinity if K is singular."""
        cdef int i
        for i in range(MX_TERMS + self.n_dim):
            self.scales[i] = exp(hyperparameters[i])
        if not self.factorise():
            return INFINITY
        return self.weigh(values) + self.cholesky.log_determinant

    cdef bint factorise(self) noexcept nogil:
        cdef int i
        cdef double* row
        for i in range(self.count):
            self.fetch(i)
            row = self.cholesky.lower + i * self.law.stride
            self.kernels.covariances(&self.law, self.point, i - i % 8, self.count, row, NULL)
            row[i] += JITTER * self.count * row[i] + self.scales[MX_NUGGET] / self.counts[i]
        return self.cholesky.factorise(self.count)

    cdef double weigh(self, const double* values) noexcept nogil:
        cdef double energy = self.cholesky.forward(values, self.solved)
        self.cholesky.backward(self.solved, 0, self.weights)
        self.is_summed = False
        return energy

    cdef inline double mean_at(self, const double* coordinates) noexcept nogil:
        self.place(coordinates)
        self.kernels.covariances(&self.law, self.point, 0, self.cholesky.size, self.row, NULL)
        return self.kernels.dot(self.row, self.weights, self.count)

    cdef void sum_over_points(self) noexcept nogil:
        cdef int i, j
        cdef const double* column
        cdef double total = 0.0, effects = 0.0, square
        memset(self.lengths, 0, (self.law.stride + self.n_dim + 1) * sizeof(double))
        for i in range(self.count):
            total += self.weights[i]
        for j in range(self.law.n_numbers):
            column = self.columns + j * self.law.stride
            for i in range(self.count):
                square = self.law.relevances[j] * column[i] * column[i]
                self.lengths[i] += square
                self.curvatures[j] += self.scales[MX_SQUARES] * square * self.weights[i]
        for j in range(self.law.n_numbers, self.n_dim):
            effects += self.law.relevances[j]
        self.curvatures[self.n_dim] = self.scales[MX_BOWL] * self.kernels.dot(
            self.columns + self.n_dim * self.law.stride, self.weights, self.count
        )
        self.constant = (MX_CONSTANT_VARIANCE + self.scales[MX_EFFECTS] * effects) * total
        self.is_summed = True

    cdef double mean_only(self, const double* coordinates) noexcept nogil:
        """As `mean_at`, several times as quick, since it leaves no covariances for a variance."""
        cdef int j
        if not self.is_summed:
            self.sum_over_points()
        self.place(coordinates)
        cdef double length = 0.0, mean = self.constant
        for j in range(self.law.n_numbers):
            self.scaled[j] = self.law.relevances[j] * self.point[j]
            length += self.scaled[j] * self.point[j]
            mean += self.curvatures[j] * self.point[j] * self.point[j]
        self.scaled[self.n_dim] = length
        mean += self.curvatures[self.n_dim] * self.point[self.n_dim]
        return mean + self.kernels.weigh_covariances(
            &self.law, self.point, self.scaled, self.lengths, self.weights, self.count
        )

    cdef inline double drawn_mean(self, int draw) noexcept nogil:
        """At the point of the last `mean_at`."""
        cdef const double* weights = self.draws + draw % self.n_draws * self.law.stride
        return self.kernels.dot(self.row, weights, self.count)

    cdef double variance(self) noexcept nogil:
        """At the point of the last `mean_at`, without the nugget."""
        cdef double prior = self.prior_variance()
        return mx_max(prior - self.cholesky.forward(self.row, self.solved), JITTER * prior)

    cdef void believe(self, const double* coordinates) noexcept nogil:
        """As if it had been measured, with the predicted outcome. No mean changes."""
        if 0 < self.cholesky.size < self.capacity:
            self.mean_at(coordinates)
            self.keep(self.cholesky.size)
            self.cholesky.extend(
                self.solved,
                self.variance() + self.scales[MX_NUGGET] + BELIEF_JITTER * self.prior_variance(),
            )

    def draw(self, normals):
        """Draws the true values at its points by Matheron's rule, from `normals` of the shape
        (draws, 2, count). From now on, variances are those that are left if these are known."""
        cdef int i, k, count = self.count, stride = self.law.stride, n_draws = len(normals)
        cdef const double* z = <double*>address(normals, np.float64, 2 * n_draws * count)
        cdef double* measured = zeros(self.memory, stride)
        cdef double* own
        cdef double nugget = self.scales[MX_NUGGET]
        cdef Cholesky noisy = self.cholesky
        if noisy.size != count:
            raise ValueError("the process is not fitted, or believes other points")
        self.draws, self.cholesky = zeros(self.memory, n_draws * stride), Cholesky(self.capacity)
        self.scales[MX_NUGGET] *= LEFT_IN_DRAWS
        if not self.factorise():  # the noise is too small to matter
            self.cholesky, self.scales[MX_NUGGET] = noisy, nugget
            return
        for k in range(n_draws):
            own = self.draws + k * stride
            self.cholesky.backward(z + 2 * k * count, 0, own)  # the weights of a prior draw
            for i in range(count):
                self.fetch(i)
                self.kernels.covariances(&self.law, self.point, 0, count, self.row, NULL)
                measured[i] = self.kernels.dot(self.row, own, count)
                measured[i] += sqrt(nugget / self.counts[i]) * z[(2 * k + 1) * count + i]
            noisy.forward(measured, self.solved)
            noisy.backward(self.solved, 0, self.row)
            for i in range(count):
                own[i] += self.weights[i] - self.row[i]
        self.n_draws = n_draws

    def predict(self, points):
        """The means and the variances."""
        cdef Py_ssize_t i, count = len(points)
        cdef const double* given = <double*>address(points, np.float64, count * self.n_dim)
        found = np.empty((2, count))
        cdef double* out = floats(found)
        for i in range(count):
            out[i] = self.mean_at(given + i * self.n_dim)
            out[count + i] = self.variance()
        return found

    def means(self, points):
        cdef Py_ssize_t i, count = len(points)
        cdef const double* given = <double*>address(points, np.float64, count * self.n_dim)
        found = np.empty(count)
        cdef double* out = floats(found)
        for i in range(count):
            out[i] = self.mean_only(given + i * self.n_dim)
        return found

    def left_out(self, rows):
        """For each row of values, each one's error when the others predict it; and the errors'
        variances. Rasmussen and Williams, eq. 5.12."""
        cdef int i, k, count = self.count, stride = self.law.stride
        cdef const double* values = <double*>address(rows, np.float64, len(rows) * count)
        errors, variances, weights = np.empty(rows.shape), np.empty(count), np.empty(stride)
        cdef double* error = floats(errors)
        cdef double* variance = floats(variances)
        cdef double* weight = floats(weights)
        cdef const double* upper = self.cholesky.upper
        if self.cholesky.size != count:
            raise ValueError("the process is not fitted, or believes other points")
        for i in range(count):
            variance[i] = 1.0 / self.kernels.dot(upper + i * stride, upper + i * stride, count)
        for k in range(len(rows)):
            self.cholesky.forward(values + k * count, self.solved)
            self.cholesky.backward(self.solved, 0, weight)
            for i in range(count):
                error[k * count + i] = weight[i] * variance[i]
        return errors, variances
