cdef extern from "front/subset.h" nogil:
    ctypedef struct mx_front:
        int64_t visits
        double* columns
        int stride
        mx_item* items
    bint mx_front_init(
        mx_front* front, const mx_kernels* kernels, int n_obj, int capacity, const double* points,
        int* order,
    )
    void mx_front_free(mx_front* front)
    int mx_front_filter(mx_front* front, int count, int settled)
    int mx_front_thin(mx_front* front, int count, int excess, double* grain)
    void mx_front_index(mx_front* front, int count)
    bint mx_front_plainly_covers(const mx_front* front, double x, double y)
    bint mx_front_covers(mx_front* front, const double* point)
    void mx_front_choose(mx_front* front, int count, int size, const double* bonus)
    double mx_front_lead(const mx_front*, int, const double*, const double*)
    double mx_lead(const double*, const int*, int, int, const double*, const double*)
    void mx_add_farthest(
        const double*, const int*, int, int, const double*, double, double*, int*, int, int
    )


@cython.final
cdef class Archive:
    cdef Store store
    cdef readonly Rows rows
    cdef mx_front front
    cdef readonly int limit
    cdef bint only_bests
    cdef readonly int capacity
    cdef int n_obj
    cdef int* order  # of the rows: settled members, newcomers, free rows
    cdef int* count
    cdef int* settled
    cdef int64_t* admitted
    cdef int64_t* offers
    cdef int64_t* work  # in visits to the front's tree, beyond what the offers have paid for
    cdef double* violation  # the least seen, which every member has
    cdef double* best  # of each objective
    cdef double* grain  # once the archive is crowded, a newcomer must gain more than this

    # If `gauge` has the objectives' inverse scales, a newcomer may set the next two.
    cdef const double* gauge
    cdef double lead  # the additive epsilon by which it was ahead of the members
    cdef int lead_weight  # the number of newcomers that it stands for; its reader clears it

    cdef double lead_of(self, const double* f) noexcept nogil
    cdef void measure_lead(self, const Design* design) noexcept nogil
    # Whether a settled member is as good in every objective.
    cdef bint covers(self, const double* f) noexcept nogil
    cdef void consider(self, const Design* design, bint valued) noexcept nogil
    cdef bint is_in_debt(self, bint valued) noexcept nogil
    cdef void settle(self) noexcept nogil
    cdef void measure_grain(self, int count) noexcept nogil
    cdef void rebuild(self) noexcept nogil

    cdef inline void offer(self, const Design* design, bint valued, int n_obj) noexcept nogil:
        cdef const double* f = design.f
        if not (
            n_obj == 2
            and mx_front_plainly_covers(&self.front, f[0] + self.grain[0], f[1] + self.grain[1])
            and (f[0] > self.best[0]) & (f[1] > self.best[1])
            and design.violation >= self.violation[0]
        ):
            self.consider(design, valued)
