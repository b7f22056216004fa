# Options that are known by numbers, so that some are near each other.

cdef enum:
    NEAR_DRAWS = 8  # options, of which the nearest is taken, at most


@cython.final
cdef class Catalogue(Block):
    """`points` has a row for each option. Near places in `order` hold near options."""

    cdef const double* points
    cdef const int* order
    cdef const int* places  # the inverse of `order`
    cdef int count, n_dim

    def __init__(self, Store store, columns, points, order):
        Block.__init__(self, store, columns, ["similar", "inherit"])
        self.count, self.n_dim = points.shape
        self.points = store.doubles(None, points.shape, points)
        self.order = store.ints(None, self.count, 0, 0, order)
        self.places = store.ints(None, self.count, 0, 0, np.argsort(order))

    cdef double squared_distance(self, int first, int second) noexcept nogil:
        cdef const double* one = self.points + <size_t>first * self.n_dim
        cdef const double* other = self.points + <size_t>second * self.n_dim
        cdef double total = 0.0
        cdef int j
        for j in range(self.n_dim):
            total += (one[j] - other[j]) ** 2
        return total

    cdef void mutate(self, double* x) noexcept nogil:
        """The nearest of a few options within a reach, which is drawn on a log scale."""
        cdef int j = self.columns[mx_below(self.rng, self.size)], own = <int>x[j], other, _
        cdef int reach = <int>exp(mx_uniform(self.rng) * log(self.count)) + 1
        cdef int place = self.places[own], first = max(place - reach, 0)
        cdef int last = min(place + reach, self.count - 1)
        cdef double distance, least = INFINITY
        for _ in range(1 + mx_below(self.rng, NEAR_DRAWS)):
            other = first + mx_below(self.rng, last - first)
            other = self.order[other + (other >= place)]
            distance = self.squared_distance(own, other)
            if distance < least:
                x[j], least = other, distance

    cdef void vary(self, int operator, const double* mate, double* x) noexcept nogil:
        cdef int j = self.columns[mx_below(self.rng, self.size)]
        if operator and x[j] != mate[j]:
            x[j] = mate[j]
        else:
            self.mutate(x)
