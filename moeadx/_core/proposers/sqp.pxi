# A quasi-Newton step for a minimax problem with inequalities and bounds.

cdef enum:
    BOUND_PASSES = 8  # guesses at which variables are held; only the first half may let one go

# These make a step possible where the linearised constraints contradict each other.
cdef double LARGEST_MULTIPLIER = 1e4, RIDGE = 1e-9
# The minimax level gets one over this times the goals' curvature, to make the program a projection.
cdef double FLATNESS = 1e4


cdef void cholesky(double* matrix, int size, int stride) noexcept nogil:
    """Replaces a lower triangle by its factor. The diagonal grows by RIDGE."""
    cdef int i, j, k
    cdef double rest
    cdef double* row
    for i in range(size):
        row = matrix + i * stride
        row[i] *= 1.0 + RIDGE
        for j in range(i + 1):
            rest = row[j]
            for k in range(j):
                rest -= row[k] * matrix[j * stride + k]
            if j == i:
                row[j] = sqrt(mx_max(rest, 0.0))
            else:
                row[j] = rest / matrix[j * stride + j] if matrix[j * stride + j] > 0.0 else 0.0


@cython.final
cdef class Sqp:
    """The step of sequential quadratic programming, for: minimise the largest of the first
    `n_goals` functions, with the others at or below zero.

    Vectors have `n` entries, padded to `width`. `memory` is the most BFGS pairs.
    """

    cdef Store store
    cdef Projection projection
    cdef int n, n_goals, n_functions, width, memory
    cdef double* gradients  # a row for each function; the caller fills them
    cdef double* multipliers  # Lagrange's, from the last `solve`

    # The inverse Hessian of the Lagrangian, as in limited-memory BFGS.
    cdef int64_t* n_pairs
    cdef double* steps
    cdef double* changes  # of the gradient, over each step
    cdef double* curvatures  # each step times its change
    cdef double* diagonal  # the multiple of the identity that the pairs correct

    # The inverse Hessian times each gradient, for the variables that were free. The trials of a
    # line search share them.
    cdef double* directions
    cdef double* was_free
    cdef bint is_stale  # set by whoever changes the gradients or the curvature

    # Scratch
    cdef double* gram  # of the gradients under the inverse Hessian; the last column is the level's
    cdef double* values  # of the functions, once the held variables are at their bounds
    cdef double* is_free  # 1 for a variable that may move, 0 for one that is held at a bound
    cdef double* slope
    cdef double* alphas  # of the two-loop recursion

    def __init__(self, Store store, name, n, n_goals, n_constraints, memory):
        self.store, self.n, self.width, self.memory = store, n, padded(n), memory
        self.n_goals, self.n_functions = n_goals, n_goals + n_constraints
        self.gradients = store.doubles(f"{name}.gradients", (self.n_functions, self.width))
        self.multipliers = store.doubles(f"{name}.multipliers", self.n_functions)
        self.n_pairs = store.counters(f"{name}.n_pairs", 1)
        self.steps = store.doubles(f"{name}.steps", (memory, self.width))
        self.changes = store.doubles(f"{name}.changes", (memory, self.width))
        self.curvatures = store.doubles(f"{name}.curvatures", memory)
        self.diagonal = store.doubles(f"{name}.diagonal", 1)
        self.directions = store.doubles(None, (self.n_functions, self.width))
        self.was_free, self.is_stale = store.doubles(None, self.width), True
        self.gram = store.doubles(None, (self.n_functions, self.n_functions + 1))
        self.values = store.doubles(None, self.n_functions)
        self.projection = Projection(store, self.n_functions, self.n_functions + 1)
        self.is_free = store.doubles(None, self.width)
        self.slope = store.doubles(None, self.width)
        self.alphas = store.doubles(None, (memory, self.n_functions))

    cdef void forget(self, double first_length) noexcept nogil:
        """Starts anew at these gradients, with steps of about `first_length`."""
        cdef int k
        cdef double squares = 0.0
        for k in range(self.n_functions):
            self.multipliers[k] = 1.0 / self.n_goals if k < self.n_goals else 0.0
        self.lagrangian_gradient(self.slope)
        squares = self.dot(self.slope, self.slope)
        self.n_pairs[0], self.diagonal[0] = 0, first_length / mx_max(sqrt(squares), 1e-100)

    cdef void lagrangian_gradient(self, double* out) noexcept nogil:
        memset(out, 0, self.width * sizeof(double))
        self.store.kernels.mix_rows(
            out, 0.0, self.gradients, self.multipliers, self.n_functions, self.width
        )

    cdef bint learn(self, const double* step, const double* change) noexcept nogil:
        """False, and nothing is learnt, if the Lagrangian does not curve upwards there."""
        cdef size_t slot = self.n_pairs[0] % self.memory
        cdef double curvature = self.dot(step, change)
        cdef double squares = self.dot(change, change)
        if not curvature > 1e-6 * sqrt(squares * self.dot(step, step)):
            return False
        memcpy(self.steps + slot * self.width, step, self.width * sizeof(double))
        memcpy(self.changes + slot * self.width, change, self.width * sizeof(double))
        self.curvatures[slot] = curvature
        self.diagonal[0] = sqrt(self.dot(step, step) / squares)
        self.n_pairs[0] += 1
        return True

    cdef void apply_inverse_hessian(self) noexcept nogil:
        """To the free part of each gradient, by the two-loop recursion: Nocedal 1980."""
        cdef int i, k, count = self.n_functions, width = self.width
        cdef int n_pairs = <int>min(self.n_pairs[0], <int64_t>self.memory)
        cdef size_t slot = self.n_pairs[0] % self.memory
        project_out = self.store.kernels.project_out
        memcpy(self.was_free, self.is_free, width * sizeof(double))
        memset(self.alphas, 0, self.memory * count * sizeof(double))
        for k in range(count):
            for i in range(self.n):
                self.directions[k * width + i] = self.is_free[i] * self.gradients[k * width + i]
        for _ in range(n_pairs):
            slot = (slot if slot else self.memory) - 1
            project_out(
                self.directions, count, self.steps + slot * width, 1.0 / self.curvatures[slot],
                self.changes + slot * width, self.alphas + slot * count, width,
            )
        self.store.kernels.mix_rows(self.directions, self.diagonal[0], NULL, NULL, 0, count * width)
        for _ in range(n_pairs):
            project_out(
                self.directions, count, self.changes + slot * width, 1.0 / self.curvatures[slot],
                self.steps + slot * width, self.alphas + slot * count, width,
            )
            slot = slot + 1 if slot + 1 < <size_t>self.memory else 0
        for k in range(count):
            for i in range(self.n):
                self.directions[k * width + i] *= self.is_free[i]

    cdef inline double dot(self, const double* first, const double* second) noexcept nogil:
        return self.store.kernels.dot(first, second, self.width)

    cdef inline double linear_change(self, int function, const double* step) noexcept nogil:
        return self.dot(self.gradients + <size_t>function * self.width, step)

    cdef void solve(
        self, const double* values, const double* lower, const double* upper, double stretch,
        double* step,
    ) noexcept nogil:
        """The best `step` within the bounds, if the curvature were `stretch` times smaller."""
        cdef int i, j, k, sweep, count = self.n_functions
        cdef size_t width = self.width
        cdef double* direction
        cdef double move
        cdef bint changed
        self.lagrangian_gradient(self.slope)
        for i in range(self.n):
            step[i] = 0.0
            self.is_free[i] = (lower[i] if self.slope[i] > 0.0 else upper[i]) != 0.0
        for sweep in range(BOUND_PASSES):
            for i in range(self.n):
                step[i] *= 1.0 - self.is_free[i]
            if self.is_stale or memcmp(self.is_free, self.was_free, width * sizeof(double)):
                self.apply_inverse_hessian()
                self.is_stale = False
            for k in range(count):
                self.values[k] = values[k] + self.linear_change(k, step)
                direction = self.directions + k * width
                for j in range(k + 1):
                    self.gram[k * (count + 1) + j] = stretch * self.linear_change(j, direction)
            self.find_multipliers()
            self.lagrangian_gradient(self.slope)
            changed = False
            for i in range(self.n):
                if self.is_free[i]:
                    move = 0.0
                    for k in range(count):
                        move -= stretch * self.multipliers[k] * self.directions[k * width + i]
                    step[i] = mx_clip(move, lower[i], upper[i]) if move == move else 0.0
                    if step[i] != move:
                        self.is_free[i], changed = 0.0, True
                elif sweep < BOUND_PASSES // 2:
                    if step[i] != (lower[i] if self.slope[i] > 0.0 else upper[i]):
                        self.is_free[i], changed = 1.0, True
            if not changed:
                break

    cdef void find_multipliers(self) noexcept nogil:
        """With L L' the Gram matrix, the program is: minimise t + |z|^2 / 2, with values + L z at
        most t for a goal and 0 for a constraint. A slight curvature in t makes that a projection.
        """
        cdef int k, count = self.n_functions, stride = count + 1
        cdef double top = -INFINITY, root = 0.0, total = 0.0
        for k in range(self.n_goals):
            top = mx_max(self.values[k], top)
            root = mx_max(sqrt(FLATNESS * self.gram[k * stride + k]), root)
        root = mx_max(root, 1e-100)
        cholesky(self.gram, count, stride)
        for k in range(count):
            self.gram[k * stride + count] = -root if k < self.n_goals else 0.0
            self.projection.point[k] = 0.0
            self.projection.set_row(
                k, self.gram + k * stride, -INFINITY, top * (k < self.n_goals) - self.values[k],
                root * root * (k < self.n_goals),
            )
        self.projection.point[count] = -root
        self.projection.solve()
        for k in range(count):
            self.multipliers[k] = mx_clip(self.projection.multiplier(k), 0.0, LARGEST_MULTIPLIER)
            total += self.multipliers[k] * (k < self.n_goals)
        for k in range(count):
            self.multipliers[k] = self.multipliers[k] / total if total > 0.0 else 0.0
