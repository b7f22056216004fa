# Jacobians at a few evaluated designs, the sites, and their steps towards feasibility.

# Beyond its tolerance, a linear equality may miss a prediction by this share of its terms.
cdef double ROUNDING = 1e-9
# `mx_project` meets a row to a few percent of its tolerance if given this many times that as the
# row's magnitude. Redundant equalities need that room, since their slopes are inexact.
cdef double MAGNITUDE = 1e12
cdef double PART_WAY = 0.25  # of a violation that the bounds leave no room to remove


@cython.final
cdef class Jacobians(Steering):
    """As the issuer's steering, it puts every child on the equalities that are linear.

    A Jacobian has a row for each objective and then each constraint, and a column for each free
    variable: the slope over that variable's unit.
    """

    cdef Codec codec
    cdef Judge judge
    cdef Projection projection
    cdef int n, n_obj, n_con, n_sites
    cdef bint is_paused  # while Newton's own step is issued
    cdef size_t size  # of one Jacobian
    cdef double* units
    cdef Rows sites
    cdef double* slopes  # each site's Jacobian
    cdef int* is_ready  # by site
    cdef int* is_linear  # by constraint: an equality that the first Jacobian has always predicted
    cdef double* step  # scratch: the projection's point
    cdef double* values

    def __init__(self, Codec codec, Judge judge, int n_eq, int n_sites):
        cdef Store store = codec.store
        cdef int i, j, n = codec.n_free, m = judge.n_con
        self.codec, self.judge = codec, judge
        self.n, self.n_obj, self.n_con, self.n_sites = n, judge.n_obj, m, n_sites
        self.size = <size_t>(self.n_obj + m) * n
        self.units = store.doubles(None, n)
        for i in range(n):
            j = codec.free[i]
            self.units[i] = mx_min(codec.high[j] - codec.low[j], 1e100)
        self.sites = Rows(store, "newton.sites", n_sites, codec.width, self.n_obj, m)
        self.slopes = store.doubles("newton.slopes", (n_sites, self.size))
        self.is_ready = store.ints("newton.is_ready", n_sites, 0, 1)
        self.is_linear = store.ints("newton.is_exactly_linear", m, 0, 1, np.arange(m) >= m - n_eq)
        self.projection = Projection(store, m, n)
        self.step, self.values = self.projection.point, store.doubles(None, m)

    cdef void measure_step(self, const double* origin, const double* x) noexcept nogil:
        cdef int i
        for i in range(self.n):
            self.step[i] = (x[self.codec.free[i]] - origin[self.codec.free[i]]) / self.units[i]

    cdef double change(self, const double* slopes, int row) noexcept nogil:
        """What that row predicts for `step`."""
        cdef int i
        cdef double total = 0.0
        for i in range(self.n):
            total += slopes[<size_t>row * self.n + i] * self.step[i]
        return total

    cdef int nearest(self, const double* x) noexcept nogil:
        """The nearest site that is ready, or -1."""
        cdef int i, site, best = -1
        cdef double squares, least = INFINITY
        for site in range(self.n_sites):
            if self.is_ready[site]:
                self.measure_step(self.sites.at(site).x, x)
                squares = 0.0
                for i in range(self.n):
                    squares += self.step[i] * self.step[i]
                if squares < least:
                    best, least = site, squares
        return best

    cdef void update(
        self, double* slopes, const Design* before, const Design* after
    ) noexcept nogil:
        """Broyden's update."""
        cdef int i, row
        cdef double error, squares = 0.0
        self.measure_step(before.x, after.x)
        for i in range(self.n):
            squares += self.step[i] * self.step[i]
        for row in range(self.n_obj + self.n_con):
            if row < self.n_obj:
                error = after.f[row] - before.f[row]
            else:
                error = after.g[row - self.n_obj] - before.g[row - self.n_obj]
            error = (error - self.change(slopes, row)) / squares
            for i in range(self.n if isfinite(error) else 0):
                slopes[<size_t>row * self.n + i] += error * self.step[i]

    cdef void check_linearity(self, const Design* design) noexcept nogil:
        cdef int i, k
        cdef double error, terms
        cdef const double* row
        cdef Design first = self.sites.at(0)
        self.measure_step(first.x, design.x)
        for k in range(self.n_con if self.is_ready[0] else 0):
            if self.is_linear[k]:
                row, terms = self.slopes + <size_t>(self.n_obj + k) * self.n, 0.0
                for i in range(self.n):
                    terms += fabs(row[i] * self.step[i])
                error = fabs(design.g[k] - first.g[k] - self.change(row, 0))
                self.is_linear[k] = error <= ROUNDING * terms + self.judge.ceilings[k]

    cdef void steer(self, double* x, const Ticket* ticket) noexcept nogil:
        cdef int k, count = 0
        cdef Design first = self.sites.at(0)
        for k in range(self.n_con):
            count += self.is_linear[k]
        if not (count and self.is_ready[0]) or ticket.scope >= OWN_SUBPROBLEM:
            return
        if ticket.operator == SAMPLED or self.is_paused:
            return
        self.measure_step(first.x, x)
        for k in range(self.n_con):
            self.values[k] = first.g[k] + self.change(self.slopes, self.n_obj + k)
        self.linearize(self.slopes, self.values, self.is_linear, 1.0)
        if not self.project(x, True):
            self.project(x, False)

    cdef bint correct(
        self, const double* slopes, const Design* design, double* x, double* f
    ) noexcept nogil:
        """Fills x with the nearest row that keeps the linearised constraints, and f with its
        predicted objectives. If the bounds hold no such row, it goes a part of the way.
        """
        cdef int k
        memcpy(x, design.x, self.codec.width * sizeof(double))
        self.linearize(slopes, design.g, NULL, 1.0)
        if not (self.project(x, True) or self.project(x, False)):
            self.linearize(slopes, design.g, NULL, PART_WAY)
            if not self.project(x, False):
                return False
        for k in range(self.n_obj):
            f[k] = design.f[k] + self.change(slopes, k)
        return True

    cdef void linearize(
        self, const double* slopes, const double* g, const int* chosen, double share
    ) noexcept nogil:
        """Limits the projection to the steps that remove that share of the `chosen` violations."""
        cdef int k
        cdef double floor, ceiling, magnitude
        for k in range(self.n_con):
            floor, ceiling, magnitude = -INFINITY, INFINITY, 0.0
            if chosen != NULL and not chosen[k]:
                pass
            elif self.judge.floors[k] == -INFINITY:
                ceiling = -g[k] if g[k] <= 0.0 else -g[k] * share * (1.0 + OVERSHOOT)
            else:
                floor = ceiling = -g[k] * share
                magnitude = MAGNITUDE * self.judge.ceilings[k]
            self.projection.set_row(
                k, slopes + <size_t>(self.n_obj + k) * self.n, floor, ceiling, magnitude
            )

    cdef bint project(self, double* x, bint hold) noexcept nogil:
        """With `hold`, integers stay, and so do variables at a bound: fronts often lie there."""
        cdef int i, j
        cdef const double* low = self.codec.low
        cdef const double* high = self.codec.high
        for i in range(self.n):
            j = self.codec.free[i]
            self.step[i] = self.projection.lower[i] = self.projection.upper[i] = 0.0
            if not hold or (low[j] < x[j] < high[j] and not self.codec.is_integer[j]):
                self.projection.lower[i] = mx_max((low[j] - x[j]) / self.units[i], -1e100)
                self.projection.upper[i] = mx_min((high[j] - x[j]) / self.units[i], 1e100)
        if not self.projection.solve():
            return False
        for i in range(self.n):
            if self.step[i] != 0.0:
                move_cell(self.codec, x, self.codec.free[i], self.step[i], self.units[i])
        return True
