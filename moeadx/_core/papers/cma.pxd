# The strategy's constants: CMA paper, appendix C.
cdef struct Rates:
    int generation_size  # lambda
    int parents  # mu
    double mu_eff  # the variance-effective number of parents
    double c_sigma, d_sigma  # the step size's learning rate and damping
    double c_c  # the learning rate of the covariance's evolution path
    double c_1, c_mu  # those of the rank-one and rank-mu updates
    double expected_norm  # of a standard normal vector
    double stale_after  # this much change in the covariance calls for a new eigendecomposition


cdef class CmaEs(Proposer):
    cdef Codec codec
    cdef Subproblems subproblems
    cdef Allocation allocation
    cdef Judge judge
    cdef object decompose
    cdef int n_models
    cdef int n, width  # the free variables, and that number padded
    cdef Rates rates
    cdef double first_sigma
    cdef bint shorten
    cdef double* weights
    cdef int* group  # of each subproblem

    # One entry or block for each model. Steps are measured in units of the variables' ranges.
    cdef int* subproblem  # -1 until the model is first used
    cdef int* collected  # evaluated samples of this generation
    cdef int64_t* epoch  # changes with the distribution, so that late samples are left out
    cdef int64_t* generation  # updates since the restart
    cdef double* staleness  # change in the covariance since its eigendecomposition
    cdef double* sigma  # the step size
    cdef double* mean
    cdef double* paths  # the evolution paths: p_sigma, then p_c
    cdef double* covariance
    cdef double* axes  # the principal axes, each as long as its standard deviation
    cdef double* whitening  # C^(-1/2)
    cdef Rows samples  # the incumbent, then the generation

    cdef int* active  # the model whose generation is being drawn
    cdef int* undrawn  # samples left in that generation
    cdef double* steps  # scratch: p_c, then the best steps
    cdef double* work

    cdef void take_turn(self) noexcept nogil
    cdef void begin_generation(self, int model) noexcept nogil
    cdef int sample(self, double* x, Ticket* ticket) except -1 nogil
    cdef int collect(self, const Design* design, const Ticket* ticket) except -1 nogil
    cdef void restart(self, int model) noexcept nogil
    cdef bint refresh_axes(self, int model) except -1
    cdef void select_steps(self, int model) noexcept nogil
    cdef void shorten_step(self, int model, double* step) noexcept nogil
    cdef void adapt(self, int model) noexcept nogil
    cdef bint has_stalled(self, int model) noexcept nogil
