# What src_c offers, and the records that pass between the parts.


cdef extern from "references.h":
    pass

cdef extern from "common.h" nogil:
    enum:
        MX_ALIGNMENT
        MX_MAX_OBJECTIVES
        MX_LANES
    const double MX_FAR
    int mx_lowest_bit(uint64_t mask)
    double mx_min(double a, double b)
    double mx_max(double a, double b)
    double mx_clip(double x, double low, double high)

cdef extern from "clock.h" nogil:
    double mx_seconds()

cdef extern from "rng.h" nogil:
    ctypedef struct mx_rng:
        pass
    ctypedef struct mx_ziggurat:
        pass
    uint64_t mx_bits(mx_rng* rng)
    uint64_t mx_rotate(uint64_t x, int by)
    uint64_t mx_folded_product(uint64_t a, uint64_t b)
    double mx_uniform(mx_rng* rng)
    int mx_scale_bits(uint32_t bits, int count)
    int mx_take_index(uint32_t* bits, int count)
    void mx_distinct(mx_rng* rng, int size, int count, int* out)
    int mx_below(mx_rng* rng, int count)
    int mx_below_and_uniform(mx_rng* rng, int count, double* uniform)
    int mx_roulette(mx_rng* rng, const double* weights, int count, double total)
    void mx_ziggurat_init(mx_ziggurat* table)
    double mx_normal(mx_rng* rng, const mx_ziggurat* table)

cdef extern from "variation.h" nogil:
    ctypedef struct mx_root_table:
        pass
    void mx_root_init(mx_root_table* table, double eta)
    double mx_polynomial(
        const mx_root_table* table, double x, double low, double high, double inverse_span,
        bint bounded, double u,
    )
    double mx_sbx_spread(const mx_root_table* table, double u)

cdef extern from "order.h" nogil:
    ctypedef struct mx_item:
        double key
        int index
    void mx_order(mx_item* items, int count, int first, int last)
    double mx_select(mx_item* items, int count, int position)

cdef extern from "kernels/kernels.h" nogil:
    enum:
        MX_TCHEBYCHEFF
        MX_WEIGHTED_SUM
        MX_PBI
        MX_BLOCK
    ctypedef struct mx_scalarizer:
        int kind, n_obj, stride
        const double* weights
        double penalty
    ctypedef struct mx_frame:
        const double* ideal
        const double* inverse_scale
        double augmentation
    ctypedef struct mx_marks:
        int* index
        double* value
    enum:
        MX_SMOOTH, MX_ROUGH, MX_EFFECTS, MX_LINEAR, MX_SQUARES, MX_PRODUCTS, MX_BOWL, MX_NUGGET
        MX_TERMS
    double MX_CONSTANT_VARIANCE
    ctypedef struct mx_covariance:
        const double* columns
        int stride, n_dim, n_numbers
        const double* relevances
        const double* variances
    ctypedef struct mx_kernels:
        const char* name
        int (*improved_in_range)(
            const mx_scalarizer*, const double*, const double*, int, int, const mx_marks*
        ) noexcept nogil
        int (*improved_in_list)(
            const mx_scalarizer*, const double*, const double*, const int*, int, const mx_marks*
        ) noexcept nogil
        void (*score_all)(const mx_scalarizer*, const double*, int, double*) noexcept nogil
        void (*score_own)(
            const mx_scalarizer*, const mx_frame*, const double*, int, double*
        ) noexcept nogil
        int (*below)(const double*, int, double, int*) noexcept nogil
        int (*argmin)(const double*, int) noexcept nogil
        void (*differences[3])(
            double*, const double**, const double*, const double*, const double*, int
        ) noexcept nogil
        void (*project_out)(
            double*, int, const double*, double, const double*, double*, int
        ) noexcept nogil
        void (*mix_rows)(double*, double, const double*, const double*, int, int) noexcept nogil
        void (*mix_block)(double*, double, const double*, int, const double*, int) noexcept nogil
        double (*dot)(const double*, const double*, int) noexcept nogil
        void (*covariances)(
            const mx_covariance*, const double*, int, int, double*, double*
        ) noexcept nogil
        double (*weigh_covariances)(
            const mx_covariance*, const double*, const double*, const double*, const double*, int
        ) noexcept nogil
        void (*relevance_slopes)(
            const mx_covariance*, const double*, int, const double*, const double**, double*
        ) noexcept nogil
    const mx_kernels* mx_target(int position)
    void mx_offsets(const mx_frame* frame, const double* f, int n_obj, double* offsets)
    void mx_signed_offsets(const mx_frame* frame, const double* f, int n_obj, double* offsets)

cdef extern from "problems/problems.h" nogil:
    ctypedef int (*mx_function)(int, double*, int, double*, void*) noexcept nogil


# How a design was made. TICKET is the same record for NumPy.
cdef struct Ticket:
    int64_t id
    int64_t tag  # by which its proposer knows it again
    double scale  # of its step, such as DE's F
    int subproblem
    int operator  # SAMPLED, or a position among all proposers' operators
    int ring  # which of the subproblem's neighbourhoods
    int scope  # whose incumbents it may replace

cdef enum:
    SAMPLED = -1

cdef enum:  # the scopes
    POPULATION, NEIGHBORHOOD, OWN_SUBPROBLEM
    PROBE  # none: it only measures a slope

# An evaluated design. Objectives are minimised; a failed design has an infinite violation.
cdef struct Design:
    double* x
    double* f
    double* g
    double violation
    int64_t id

# Subproblems: the `size` that `members` lists, or, if that is NULL, those from `first` on.
cdef struct Pool:
    const int* members
    int first
    int size


cdef inline Ticket plain_ticket(int operator, int64_t tag) noexcept nogil:
    """For a design that may replace any incumbent."""
    return Ticket(
        id=0, tag=tag, scale=0.0, subproblem=0, operator=operator, ring=0, scope=POPULATION
    )


cdef inline int padded(int count) noexcept nogil:
    return (count + MX_LANES - 1) // MX_LANES * MX_LANES
