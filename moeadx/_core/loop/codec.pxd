# Something that valid rows keep in some columns, beyond their bounds and whole numbers.
cdef class Rule:
    cdef Store store
    cdef mx_rng* rng
    cdef readonly int size
    cdef int* columns

    # Makes any row keep it. `origin` is NULL, or a valid row from which x was made.
    cdef void apply(self, double* x, const double* origin) noexcept nogil


# Columns with their own sampling and operators.
cdef class Block(Rule):
    cdef readonly tuple operators  # their names

    cdef void sample(self, double* x) noexcept nogil  # x comes with each cell drawn evenly
    cdef void mutate(self, double* x) noexcept nogil  # one small change
    cdef void vary(self, int operator, const double* mate, double* x) noexcept nogil


@cython.final
cdef class Codec:
    cdef readonly Store store
    cdef readonly int n_var, width, n_free
    cdef readonly tuple rules, blocks  # the blocks are among the rules
    cdef readonly bint is_fixed  # there is only one design
    cdef int n_integers, n_rules, n_blocks
    cdef int n_cells  # the free variables, and the columns of all blocks
    cdef double* low
    cdef double* high
    cdef int* free  # the variables that arithmetic may move: ordered, and with bounds that differ
    cdef int* integers
    cdef int* is_integer
    cdef void** rule_at  # `rules` and `blocks`, for use without the GIL
    cdef void** block_at
    cdef bint takes_anything  # every row within the bounds is valid as it is
    cdef const double* origin  # whoever makes a row from one parent may name it, for one issue
    cdef object repair, refusal, template
    cdef double* template_data

    cdef object to_array(self, const double* x)
    cdef int read_design(self, array, double* x) except -1
    cdef double random_value(self, int j) noexcept nogil
    cdef void sample(self, double* x) noexcept nogil
    cdef void sample_evenly(self, double* x) noexcept nogil
    cdef double moved(self, int j, double value, double target) noexcept nogil
    cdef void nudge(self, double* x) noexcept nogil
    # Turns any row within the bounds into a design. Only `excess` may still refuse it.
    cdef int make_valid(self, double* x) except -1 nogil
    # Zero for a design that may be evaluated, and more the further it is from one.
    cdef double excess(self, const double* x) except -1.0 nogil


cdef inline void copy_within_bounds(Codec codec, const double* row, double* x) noexcept nogil:
    """For a padded row that was computed, or that a checkpoint held."""
    cdef int j
    for j in range(codec.width):
        x[j] = mx_clip(row[j], codec.low[j], codec.high[j])
