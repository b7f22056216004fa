# Normalisation: each objective is divided by its scale, its range from the ideal to the nadir.

# scaling="guarded" normalises only if the first population's ranges differ by more than this ratio.
cdef double GUARDED_RATIO = 300.0
# Alpha-dominance: a design that gains less than this for each unit it gives up is no nadir point.
cdef double ALPHA = 0.02
# The most that one scale may shrink in an update, relative to the others.
cdef double LARGEST_SHRINK = 4.0
# A range up to 1 + this times narrower than the others may only be unexplored, and magnifying it
# would keep it so. The allowance decays over about this many generations.
cdef double ALLOWANCE = 3.0, ALLOWANCE_GENERATIONS = 100.0
# Scaling would magnify an objective that varies only by rounding, so this is its inverse scale.
cdef double NO_SAY = 1e-200


cdef inline double invertible(double size) noexcept nogil:
    return mx_clip(size, 1e-300, 1e300)


@cython.final
cdef class Scaling:
    """Keeps the subproblems' ideal point and inverse scales."""

    def __init__(self, Subproblems subproblems, kind):
        cdef Store store = subproblems.store
        self.subproblems, self.is_guarded = subproblems, kind == "guarded"
        self.n_obj, self.capacity = subproblems.n_obj, subproblems.size + subproblems.n_obj
        self.first_ranges = store.doubles("scaling.first_ranges", self.n_obj)
        self.follows = store.doubles("scaling.active", 1, kind == "robust")
        self.is_muted = <int64_t*>start_of(store.add_whole("rounding.objectives", self.n_obj, 0, 1))
        self.distances = store.doubles(None, (2, self.capacity, self.n_obj))
        self.tilted = self.distances + <size_t>self.capacity * self.n_obj
        self.order = store.ints(None, self.capacity, 0, 0)
        if not mx_front_init(
            &self.front, store.kernels, self.n_obj, self.capacity, self.tilted, self.order
        ):
            raise MemoryError

    def __dealloc__(self):
        mx_front_free(&self.front)

    @property
    def needs_reviews(self):
        return self.follows[0] != 0.0 or any([self.is_muted[k] for k in range(self.n_obj)])

    cdef int take(self, F) except -1:
        """Copies these finite objectives, or those of the incumbents that have any, to `tilted`."""
        cdef Rows rows = self.subproblems.rows
        cdef size_t j, count = 0, n_bytes = self.n_obj * sizeof(double)
        if F is not None:
            if len(F) > self.capacity:
                raise ValueError(f"expected at most {self.capacity} rows, got {len(F)}")
            memcpy(self.tilted, address(F, float64, len(F) * self.n_obj), F.nbytes)
            return len(F)
        for j in range(<size_t>self.subproblems.size):
            memcpy(self.tilted + count * self.n_obj, rows.at(j).f, n_bytes)
            count += rows.violation[j] < INFINITY
        return <int>count

    def calibrate(self):
        """The first scales are the ranges of the first population's objectives."""
        cdef int count = self.take(None)
        if count:
            self.measure(count)

    cdef void measure(self, int count) noexcept nogil:
        cdef int i, k, m = self.n_obj, n_rounding = 0
        cdef double best, least = INFINITY, most = 0.0
        cdef double* ranges = self.first_ranges
        for k in range(m):
            best = INFINITY
            for i in range(count):
                best = mx_min(self.tilted[i * m + k], best)
            for i in range(count):
                self.distances[i] = self.tilted[i * m + k] / 2 - best / 2
            ranges[k] = extent_of(self.distances, count, 1, 0.0, self.front.items)
            self.is_muted[k] = is_rounding(self.tilted + k, count, m)
            n_rounding += <int>self.is_muted[k]
            self.is_muted[k] &= ranges[k] > 0.0  # a constant may be a plateau, and does no harm
        for k in range(m):
            self.is_muted[k] &= n_rounding < m
            ranges[k] = 0.0 if self.is_muted[k] else ranges[k]
            least, most = mx_min(ranges[k], least), mx_max(ranges[k], most)
        if self.is_guarded and most / GUARDED_RATIO > least:
            self.follows[0] = 1.0
        for k in range(m):
            if self.is_muted[k]:
                self.subproblems.inverse_scale[k] = NO_SAY
            elif self.follows[0]:
                self.subproblems.inverse_scale[k] = 0.5 / invertible(ranges[k] or 1.0)

    def review(self, F, known, double generations):
        """Moves the ideal point to the least of F and `known`, and the scales after the front.

        F has at most a row for each incumbent and objective; None stands for the incumbents.
        """
        cdef int i, k, m = self.n_obj, count = self.take(F)
        cdef double[MX_MAX_OBJECTIVES] nadir
        cdef double* ideal = self.subproblems.ideal
        memcpy(ideal, address(known, float64, m), m * sizeof(double))
        for i in range(count * m):
            ideal[i % m] = mx_min(ideal[i % m], self.tilted[i])
        if any([self.is_muted[k] and not is_rounding(self.tilted + k, count, m) for k in range(m)]):
            for k in range(m):  # it was a plateau
                if self.is_muted[k]:
                    self.subproblems.inverse_scale[k] = 1.0
            self.measure(count)
        if self.follows[0]:
            for i in range(count * m):
                self.distances[i] = self.tilted[i] / 2 - ideal[i % m] / 2
                self.distances[i] = mx_max(self.distances[i] * (not self.is_muted[i % m]), 0.0)
            self.find_nadir(count, nadir)
            self.approach(nadir, generations)

    def scaled(self, F):
        """From the ideal point, and in the scales."""
        cdef Py_ssize_t i, m = self.n_obj
        cdef const double* f = <double*>address(F, float64, len(F) * m)
        found = zeros(F.shape)
        cdef double* out = <double*>start_of(found)
        for i in range(len(F) * m):
            out[i] = (f[i] - self.subproblems.ideal[i % m]) * self.subproblems.inverse_scale[i % m]
            out[i] = mx_clip(out[i], 0.0, 1e100)
        return found

    cdef void find_nadir(self, int count, double* nadir) noexcept nogil:
        """Over the designs that have no penalty value and are not alpha-dominated."""
        cdef int i, k, m = self.n_obj, kept = 0
        cdef bint is_penalised
        cdef double total
        cdef const double* distances
        cdef double* tilted
        for k in range(m):
            nadir[k] = extent_of(
                self.distances + k, count, m, self.first_ranges[k], self.front.items
            )
        for i in range(count):
            distances, tilted = self.distances + i * m, self.tilted + i * m
            is_penalised, total = False, 0.0
            for k in range(m):
                is_penalised |= distances[k] > nadir[k]
                tilted[k] = 2.0 * self.subproblems.inverse_scale[k] * distances[k]
                tilted[k] = mx_clip(tilted[k], 0.0, 1e100)
                total += tilted[k]
            for k in range(m):
                tilted[k] += ALPHA * total
            self.order[kept] = i
            kept += not is_penalised
        count = mx_front_filter(&self.front, kept, 0)
        for k in range(m):
            nadir[k] = 0.0
            for i in range(count if count > 1 else kept):
                nadir[k] = mx_max(self.distances[self.order[i] * m + k], nadir[k])

    cdef void approach(self, const double* nadir, double generations) noexcept nogil:
        """All scales change as the one that grows most, which leaves each subproblem's optimum
        where it is. Only a scale's lag behind that one moves the optima, so the lag is limited."""
        cdef double* inverse_scale = self.subproblems.inverse_scale
        cdef double[MX_MAX_OBJECTIVES] log_growth
        cdef double lag, leading = -INFINITY, largest = 0.0
        cdef double allowance = log(1.0 + ALLOWANCE * exp(-generations / ALLOWANCE_GENERATIONS))
        cdef int k
        for k in range(self.n_obj):
            log_growth[k] = log(invertible(nadir[k])) - log(0.5 / inverse_scale[k])
            leading, largest = mx_max(log_growth[k], leading), mx_max(nadir[k], largest)
        for k in range(self.n_obj if largest > 0.0 else 0):
            lag = mx_clip(log_growth[k] - leading + allowance, -log(LARGEST_SHRINK), 0.0)
            inverse_scale[k] = 0.5 / invertible(
                0.5 / inverse_scale[k] * exp(leading + (lag if nadir[k] > 0.0 else 0.0))
            )
