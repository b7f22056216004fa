# One output as the search sees it: a process on a warp of its values, and its limits.

cdef double FURTHEST = 1e3  # from the front, in its own spans, that a prediction is believed
cdef double SQRT_HALF = 0.7071067811865476, DENSITY_AT_ZERO = 0.3989422804014327


cdef inline double normal_below(double z) noexcept nogil:
    return 0.5 * erfc(-SQRT_HALF * z)


cdef double log_normal_below(double z) noexcept nogil:
    if z > -20.0:
        return 0.0 if z > 8.0 else log(normal_below(z))
    return log(DENSITY_AT_ZERO / -z) - 0.5 * z * z


@cython.final
cdef class Output:
    """A value v of the process is clipped to `reach`. With w = offset + spread * v, the output is
    then centre + scale * w, or if `bent` centre + scale * sinh(w).

    `band` is where a constraint's v must lie. `unexplained` is added to each variance. The usual
    `deviation` stands for the process's own where that would cost too much.
    """

    cdef readonly Process process
    cdef Formula formula  # in its place, for an output that is known
    cdef double factor, shift  # from the formula's value to v
    cdef bint bent
    cdef double offset, spread, centre, scale, lowest, highest, floor, ceiling
    cdef double unexplained, usual_deviation
    cdef double mean  # of the process, at the point in hand

    def __init__(self, Process process not None, warp, reach, band, unexplained, deviation):
        self.process, self.unexplained, self.usual_deviation = process, unexplained, deviation
        self.offset, self.spread, self.centre, self.scale, self.bent = warp
        (self.lowest, self.highest), (self.floor, self.ceiling) = reach, band

    @staticmethod
    def known(Formula formula not None, factor, shift, band, deviation):
        cdef Output known = Output.__new__(Output)
        known.formula, known.factor, known.shift = formula, factor, shift
        known.spread, known.scale, known.usual_deviation = 1.0, 1.0, deviation
        known.lowest, known.highest, (known.floor, known.ceiling) = -FURTHEST, FURTHEST, band
        return known

    cdef inline void visit(
        self, const double* row, const double* point, bint exactly
    ) noexcept nogil:
        """Unless it goes `exactly`, only the mean is known there, and not its deviation."""
        if self.formula is None:
            self.mean = self.process.mean_at(point) if exactly else self.process.mean_only(point)
            return
        self.mean = self.shift + self.factor * self.formula.at(row)
        if not fabs(self.mean) < INFINITY:  # such a design would fail
            self.mean = FURTHEST

    cdef inline double mean_in(self, int draw) noexcept nogil:
        if self.formula is None and self.process.n_draws:
            return self.process.drawn_mean(draw)
        return self.mean

    cdef inline double deviation(self, bint exactly) noexcept nogil:
        if exactly and self.formula is None:
            return sqrt(self.process.variance() + self.unexplained)
        return self.usual_deviation

    cdef inline double unwarped(self, double value) noexcept nogil:
        value = self.offset + self.spread * mx_clip(value, self.lowest, self.highest)
        value = self.centre + self.scale * (sinh(value) if self.bent else value)
        return mx_clip(value, -FURTHEST, FURTHEST)

    cdef inline double excess(self) noexcept nogil:
        return mx_max(self.floor - self.mean, self.mean - self.ceiling)

    cdef double log_chance(self, double deviation) noexcept nogil:
        """Of lying within the band."""
        cdef double near = -self.excess() / deviation
        cdef double far = near - (self.ceiling - self.floor) / deviation
        cdef double within = log_normal_below(near)
        if far > -INFINITY:
            within += log1p(-mx_min(exp(log_normal_below(far) - within), 1.0 - 1e-12))
        return within
