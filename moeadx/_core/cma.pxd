from libc.stdint cimport int64_t

from .native cimport Design, Ticket
from .rows cimport Rows
from .space cimport Space
from .store cimport Store
from .subproblems cimport Subproblems


# The strategy's constants: CMA paper, appendix C.
cdef struct Rates:
    int samples, parents
    double mass, sigma, damping, path, rank_one, rank_mu, expected_norm
    double most_drift  # of the covariance, before its axes are found again


cdef class Models:
    cdef Store store
    cdef Space space
    cdef Subproblems subproblems
    cdef object decompose
    cdef int count, n, width  # models; free variables, and that number padded
    cdef Rates rates
    cdef double first_sigma, share
    cdef int64_t wait
    cdef bint shorten
    cdef double* weights
    cdef int* group  # of each subproblem

    # One entry or block for each model. Steps are measured in units of the variables' ranges.
    cdef int* subproblem  # -1 until the model is first used
    cdef int* collected
    cdef int64_t* epoch  # changes with the distribution, so that late samples are left out
    cdef int64_t* age  # updates since the restart
    cdef double* drift
    cdef double* sigma
    cdef double* mean
    cdef double* paths  # p_sigma, then p_c
    cdef double* covariance
    cdef double* axes  # the principal axes, each as long as its standard deviation
    cdef double* whitening  # C^(-1/2)
    cdef Rows samples  # the incumbent, then the generation

    cdef int* drawing  # the model whose generation is being drawn
    cdef int* left  # how much of that generation
    cdef double* debt  # samples that `share` owes
    cdef double* quality  # the recent gains of other children, and of samples
    cdef double* steps  # scratch: p_c, then the best steps
    cdef double* work

    cdef bint claims(self, int subproblem) noexcept nogil
    cdef void learn(self, bint sampled, double reward) noexcept nogil
    cdef bint is_due(self) noexcept nogil
    cdef void begin_generation(self, int model) noexcept nogil
    cdef void sample(self, double* x, Ticket* ticket) noexcept nogil
    cdef int collect(self, const Design* design, const Ticket* ticket) except -1 nogil
    cdef void restart(self, int model) noexcept nogil
    cdef bint refresh_axes(self, int model) except -1
    cdef void select_steps(self, int model) noexcept nogil
    cdef void shorten_step(self, int model, double* step) noexcept nogil
    cdef void adapt(self, int model) noexcept nogil
    cdef bint has_stalled(self, int model) noexcept nogil
