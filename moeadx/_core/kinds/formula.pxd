# Arithmetic that a user wrote, as instructions. Each writes its own register, from earlier ones.
@cython.final
cdef class Formula:
    cdef Store store
    cdef readonly int n_var, n_inputs
    cdef int size, n_results
    cdef int* code  # for each instruction: its operation, and three operands
    cdef int* results  # their registers
    cdef double* constants
    cdef double* registers
    cdef double* decodings  # for each variable, what `Kind.decoding` gives

    cdef double number(self, const double* row, int j) noexcept nogil
    cdef void run(self, const double* inputs, bint are_cells) noexcept nogil
    cdef double at(self, const double* row) noexcept nogil  # the first result, for an engine's row
