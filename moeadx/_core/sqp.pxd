cimport cython
from libc.stdint cimport int64_t

from .store cimport Store


# The step of sequential quadratic programming, for: minimise the largest of the first `n_goals`
# functions, with the others at or below zero. Vectors have `n` entries, padded to `width`.
@cython.final
cdef class Sqp:
    cdef Store store
    cdef int n, n_goals, n_functions
    cdef int width, memory
    cdef double* gradients  # a row for each function; the caller fills them
    cdef double* multipliers  # Lagrange's, from the last `solve`

    # The inverse Hessian of the Lagrangian, as in limited-memory BFGS.
    cdef int64_t* n_pairs
    cdef double* steps
    cdef double* changes  # of the gradient, over each step
    cdef double* curvatures  # each step times its change
    cdef double* diagonal  # the multiple of the identity that the pairs correct

    cdef double* directions  # scratch from here on: the inverse Hessian times each gradient
    cdef double* gram
    cdef double* levels
    cdef double* predicted
    cdef double* loose  # 1 for a variable that may move, 0 for one that is held at a bound
    cdef double* slope
    cdef double* shares

    cdef void forget(self, double first_length) noexcept nogil
    cdef void lagrangian_gradient(self, double* out) noexcept nogil
    cdef bint learn(self, const double* step, const double* change) noexcept nogil
    cdef void solve(
        self, const double* values, const double* lower, const double* upper, double stretch,
        double* step,
    ) noexcept nogil
    cdef double linear_change(self, int function, const double* step) noexcept nogil

    cdef void apply_inverse_hessian(self, double* vector) noexcept nogil
    cdef void solve_dual(self) noexcept nogil
    cdef double shift_between_goals(self) noexcept nogil
    cdef void raise_multiplier(self, int function, double amount) noexcept nogil
