@cython.final
cdef class Subproblems:
    cdef Store store
    cdef const mx_kernels* kernels
    cdef readonly int size, n_obj, n_con, stride
    cdef readonly Rows rows  # each subproblem's incumbent
    cdef double* columns  # the incumbents' objectives, by objective
    cdef double* directions  # the weight vectors as given, by objective
    cdef double* factors  # what multiplies each offset
    cdef mx_scalarizer scalarizer
    cdef mx_frame frame
    cdef unsigned version  # changes whenever the weights may have
    cdef unsigned refreshes  # changes whenever all the values may have
    cdef bint divide
    cdef double least_weight
    cdef double* ideal
    cdef double* inverse_scale
    cdef double* tolerance  # on each subproblem, a design within this violation is as if feasible
    cdef double widest  # of those
    cdef double* value  # each incumbent's cached value
    cdef double* bar  # what a tolerated design must beat: the value, or infinity
    cdef int n_outside  # incumbents beyond the tolerance
    cdef double* offsets  # of the design last observed
    cdef double* scores  # scratch
    cdef mx_marks marks

    cdef void rebuild(self) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void unit_directions(self, double* out) noexcept nogil
    cdef void move_ideal(self, const Design* design) noexcept nogil
    cdef double score(self, int j) noexcept nogil
    cdef int mark_infeasible(self, const Design* design, Pool pool) noexcept nogil
    cdef double place(self, int j, const Design* design, double value) noexcept nogil

    cdef inline void observe(self, const Design* design, int n_obj) noexcept nogil:
        """Updates the ideal point, and makes `design` the one that `mark` scores."""
        cdef int k
        for k in range(n_obj):
            if design.f[k] < self.ideal[k]:
                self.move_ideal(design)
                break
        mx_offsets(&self.frame, design.f, n_obj, self.offsets)

    cdef inline int mark(self, const Design* design, Pool pool) noexcept nogil:
        """Lists in `marks` the members of the pool that the observed design beats.

        Within the tolerance the value decides; beyond it the violation does.
        """
        if design.violation > 0.0:
            return self.mark_infeasible(design, pool)
        if pool.members == NULL:
            return self.kernels.improved_in_range(
                &self.scalarizer, self.offsets, self.bar, pool.first, pool.size, &self.marks
            )
        return self.kernels.improved_in_list(
            &self.scalarizer, self.offsets, self.bar, pool.members, pool.size, &self.marks
        )


cdef inline double relative_gain(double before, double after) noexcept nogil:
    """FRRMAB paper, eq. 12; zero where that is not a number."""
    cdef double gain = (before - after) / before if before > 0.0 else 0.0
    return gain if gain == gain else <double>(after < before)
