# From the user's values to the engine's: minimised objectives and one violation.


@cython.final
cdef class Judge:
    """One objective is searched as two equal ones, so that no other part need know of it."""

    def __init__(self, Store store, signs, floors, ceilings):
        self.store, self.n_obj, self.n_con = store, max(len(signs), 2), len(floors)
        self.n_given = len(signs) + self.n_con
        self.values = store.doubles(None, self.n_obj + self.n_con)
        self.given = self.values + <int>(len(signs) == 1)
        self.failed = store.doubles(None, self.n_obj, INFINITY)
        self.signs = store.doubles(None, self.n_obj, signs)
        self.floors = store.doubles(None, self.n_con, floors)
        self.ceilings = store.doubles(None, self.n_con, ceilings)
        self.weights = store.doubles(None, self.n_con, 1.0)

    @property
    def constraint_weights(self):
        """What each constraint's excess is multiplied by in the violation."""
        return self.store.view(self.weights)

    cdef double violation_of(self, const double* g) noexcept nogil:
        cdef int k
        cdef double excess, total = 0.0
        for k in range(self.n_con):
            excess = mx_max(self.floors[k] - g[k], g[k] - self.ceilings[k])
            if excess > 0.0:
                total += mx_clip(excess * self.weights[k], 1e-300, 1e300)
        return total

    def violations(self, G):
        """For rows of finite constraint values."""
        G, found = np.ascontiguousarray(G, np.float64), np.zeros(len(G))
        cdef Py_ssize_t row, count = len(G)
        cdef const double* g = <double*>address(G, np.float64, count * self.n_con)
        cdef double* out = <double*>address(found, np.float64, count)
        for row in range(count):
            out[row] = self.violation_of(g + row * self.n_con)
        return found

    cdef double known_violation(self, const double* g) noexcept nogil:
        """The violation, if the known values show one. Otherwise infinity."""
        cdef double violation = self.violation_of(g)
        cdef int k, unknown = 0
        for k in range(self.n_con):
            unknown += not isfinite(g[k])
        if violation == 0.0:
            return INFINITY
        # A model may stop at the first broken constraint: getting further counts for most.
        return 1e200 * (unknown + violation / (1.0 + violation)) if unknown else violation

    cdef bint is_barren(self, Rows population, int row) noexcept nogil:
        """A failed design has nothing to pass on, unless its constraints show the way."""
        cdef Design parent = population.at(row)
        return parent.violation == INFINITY and self.known_violation(parent.g) == INFINITY

    cdef double offer_failed(self, const Design* design, Rows population, int size) noexcept nogil:
        """It replaces the failed incumbent with the largest violation. Returns the gain."""
        cdef int j, worst = -1
        cdef double other, own = self.known_violation(design.g), most = own
        for j in range(size if own < INFINITY else 0):
            if population.violation[j] == INFINITY:
                other = self.known_violation(population.at(j).g)
                if other > most:
                    worst, most = j, other
        if worst < 0:
            return 0.0
        population.put(worst, design)
        return 1.0 - own / most
