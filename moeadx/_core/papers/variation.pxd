@cython.final
cdef class ScaleFactor:
    cdef mx_rng* rng
    cdef Window window
    cdef double spread, power
    cdef double* centres  # for each operator
    cdef double* means  # the last power mean, and the plain mean that it came from
    cdef double draw(self, int operator) noexcept nogil


cdef class Variation:
    cdef Store store
    cdef mx_rng* rng
    cdef Codec codec
    cdef Rows parents
    cdef Mating mating
    cdef ScaleFactor adaptive  # None for a fixed F
    cdef readonly int count
    cdef int* kinds
    cdef list functions
    cdef double scale, pull, crossover_rate
    cdef mx_root_table crossover_roots, mutation_roots
    cdef bint bounded
    cdef int out_of_bounds
    cdef const double* floor  # what DE's values are clipped to: the bounds, or nothing yet
    cdef const double* ceiling
    cdef double* inverse_spans
    cdef double* how_many  # cumulative chances of mutating 0, 1, ... variables
    cdef int* shuffled  # positions in codec.free

    cdef int vary(self, Ticket* ticket, double* child) except -1 nogil
    cdef inline const double* row(self, int subproblem) noexcept nogil
    cdef inline void differential(
        self, int kind, const Ticket* ticket, double* child
    ) noexcept nogil
    cdef void redraw(self, const double* own, double* child) noexcept nogil
    cdef void clip(self, double* child) noexcept nogil
    cdef void cross(self, const double* own, double rate, double* child) noexcept nogil
    cdef void simulated_binary(self, const Ticket* ticket, double* child) noexcept nogil
    cdef inline int how_many_mutate(self) noexcept nogil
    cdef inline int next_variable(self, int done, double* u) noexcept nogil
    cdef inline void mutate(self, double* child, int count) noexcept nogil
    cdef void jump(self, double* child) noexcept nogil
    cdef void step(self, double* child) noexcept nogil
    cdef void reset(self, double* child) noexcept nogil
    cdef int call_user(self, const Ticket* ticket, double* child) except -1
