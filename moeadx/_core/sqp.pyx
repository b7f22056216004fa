"""A quasi-Newton step for a minimax problem with inequalities and bounds."""

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from .native cimport mx_clip, mx_max, mx_min, padded

cdef enum:
    BOUND_PASSES = 8  # guesses at which variables are held; only the first half may let one go
    DUAL_SWEEPS = 200

# It makes a step possible where the linearised constraints contradict each other.
cdef double LARGEST_MULTIPLIER = 1e4


cdef inline double dot(const double* a, const double* b, int width) noexcept nogil:
    cdef double even = 0.0, odd = 0.0
    cdef int i
    for i in range(width // 2):
        even += a[2 * i] * b[2 * i]
        odd += a[2 * i + 1] * b[2 * i + 1]
    return even + odd


@cython.final
cdef class Sqp:
    """`name` is the prefix of its state, and `memory` the most BFGS pairs."""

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
        self.gram = store.doubles(None, (self.n_functions, self.n_functions))
        self.levels = store.doubles(None, self.n_functions)
        self.predicted = store.doubles(None, self.n_functions)
        self.loose = store.doubles(None, self.width)
        self.slope = store.doubles(None, self.width)
        self.shares = store.doubles(None, memory)

    cdef void forget(self, double first_length) noexcept nogil:
        """Starts anew at these gradients, with steps of about `first_length`."""
        cdef int k
        cdef double squares = 0.0
        for k in range(self.n_functions):
            self.multipliers[k] = 1.0 / self.n_goals if k < self.n_goals else 0.0
        self.lagrangian_gradient(self.slope)
        squares = dot(self.slope, self.slope, self.width)
        self.n_pairs[0], self.diagonal[0] = 0, first_length / mx_max(sqrt(squares), 1e-100)

    cdef void lagrangian_gradient(self, double* out) noexcept nogil:
        memset(out, 0, self.width * sizeof(double))
        self.store.kernels.mix_rows(
            out, 0.0, self.gradients, self.multipliers, self.n_functions, self.width
        )

    cdef bint learn(self, const double* step, const double* change) noexcept nogil:
        """False, and nothing is learnt, if the Lagrangian does not curve upwards there."""
        cdef size_t slot = self.n_pairs[0] % self.memory
        cdef double curvature = dot(step, change, self.width)
        cdef double squares = dot(change, change, self.width)
        if not curvature > 1e-6 * sqrt(squares * dot(step, step, self.width)):
            return False
        memcpy(self.steps + slot * self.width, step, self.width * sizeof(double))
        memcpy(self.changes + slot * self.width, change, self.width * sizeof(double))
        self.curvatures[slot] = curvature
        self.diagonal[0] = sqrt(dot(step, step, self.width) / squares)
        self.n_pairs[0] += 1
        return True

    cdef void apply_inverse_hessian(self, double* vector) noexcept nogil:
        """The two-loop recursion: Nocedal 1980."""
        cdef int age, width = self.width, count = <int>min(self.n_pairs[0], <int64_t>self.memory)
        cdef size_t slot
        cdef double factor
        mix_rows = self.store.kernels.mix_rows
        for age in range(count):
            slot = (self.n_pairs[0] - 1 - age) % self.memory
            factor = -dot(self.steps + slot * width, vector, width) / self.curvatures[slot]
            self.shares[slot] = -factor
            mix_rows(vector, 1.0, self.changes + slot * width, &factor, 1, width)
        mix_rows(vector, self.diagonal[0], vector, vector, 0, width)
        for age in range(count - 1, -1, -1):
            slot = (self.n_pairs[0] - 1 - age) % self.memory
            factor = dot(self.changes + slot * width, vector, width) / self.curvatures[slot]
            factor = self.shares[slot] - factor
            mix_rows(vector, 1.0, self.steps + slot * width, &factor, 1, width)

    cdef double linear_change(self, int function, const double* step) noexcept nogil:
        return dot(self.gradients + <size_t>function * self.width, step, self.width)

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
            self.loose[i] = (lower[i] if self.slope[i] > 0.0 else upper[i]) != 0.0
        for sweep in range(BOUND_PASSES):
            for i in range(self.n):
                step[i] *= 1.0 - self.loose[i]
            for k in range(count):
                direction = self.directions + k * width
                for i in range(self.n):
                    direction[i] = self.loose[i] * self.gradients[k * width + i]
                self.apply_inverse_hessian(direction)
                for i in range(self.n):
                    direction[i] *= self.loose[i] * stretch
                self.levels[k] = values[k] + self.linear_change(k, step)
                for j in range(k + 1):
                    self.gram[j * count + k] = self.gram[k * count + j] = (
                        self.linear_change(j, direction)
                    )
            self.solve_dual()
            self.lagrangian_gradient(self.slope)
            changed = False
            for i in range(self.n):
                if self.loose[i]:
                    move = 0.0
                    for k in range(count):
                        move -= self.multipliers[k] * self.directions[k * width + i]
                    step[i] = mx_clip(move, lower[i], upper[i]) if move == move else 0.0
                    if step[i] != move:
                        self.loose[i], changed = 0.0, True
                elif sweep < BOUND_PASSES // 2:
                    if step[i] != (lower[i] if self.slope[i] > 0.0 else upper[i]):
                        self.loose[i], changed = 1.0, True
            if not changed:
                break

    cdef void solve_dual(self) noexcept nogil:
        """Coordinate ascent on the multipliers (Hildreth 1957). Those of the goals sum to one."""
        cdef int k, count = self.n_functions
        cdef double amount, gain, total = 0.0, own
        memcpy(self.predicted, self.levels, count * sizeof(double))
        for k in range(count):
            amount, self.multipliers[k] = self.multipliers[k], 0.0
            self.raise_multiplier(k, amount)
        for _ in range(DUAL_SWEEPS):
            gain = self.shift_between_goals()
            for k in range(self.n_goals, count):
                own = mx_max(self.gram[k * count + k], 1e-200)
                amount = mx_clip(
                    self.predicted[k] / own, -self.multipliers[k],
                    LARGEST_MULTIPLIER - self.multipliers[k],
                )
                gain += fabs(amount * self.predicted[k])
                self.raise_multiplier(k, amount)
            total += gain
            if not gain > 1e-14 * total:
                break

    cdef double shift_between_goals(self) noexcept nogil:
        """From the lowest goal that has some weight to the highest. Returns about the gain."""
        cdef int k, high = 0, low = 0, count = self.n_functions
        cdef double* gram = self.gram
        for k in range(self.n_goals):
            if self.predicted[k] > self.predicted[high]:
                high = k
            if self.multipliers[k] > 0.0:
                if self.multipliers[low] <= 0.0 or self.predicted[k] < self.predicted[low]:
                    low = k
        cdef double gap = self.predicted[high] - self.predicted[low]
        cdef double bend = gram[high * count + high] + gram[low * count + low]
        bend = mx_max(bend - 2.0 * gram[high * count + low], 1e-200)
        cdef double amount = mx_min(gap / bend, self.multipliers[low])
        self.raise_multiplier(high, amount)
        self.raise_multiplier(low, -amount)
        return amount * gap

    cdef void raise_multiplier(self, int function, double amount) noexcept nogil:
        """Keeps `predicted`, each function's linear value after the step, in line."""
        cdef int k
        if amount != 0.0:
            self.multipliers[function] += amount
            for k in range(self.n_functions):
                self.predicted[k] -= amount * self.gram[function * self.n_functions + k]
