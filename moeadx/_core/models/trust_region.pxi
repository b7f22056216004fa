# The part of the space in which a local model is believed.


@cython.final
cdef class TrustRegion(Steering):
    """Keeps an issuer's rows within `radii` of the nearest centre; with no centre, anywhere."""

    cdef Codec codec
    cdef object table
    cdef double* radii
    cdef int count

    def __init__(self, Issuer issuer not None):
        self.codec = issuer.codec
        issuer.steering, issuer.takes_anything = self, False

    def move(self, centres, units, radii):
        """`units` scale the columns, to find the nearest centre."""
        table = np.vstack([radii, units, centres])
        self.radii = <double*>address(table, np.float64, (2 + len(centres)) * self.codec.n_var)
        self.table, self.count = table, len(centres)

    cdef void steer(self, double* x, const Ticket* ticket) noexcept nogil:
        cdef int i, j, n = self.codec.n_var, nearest = 0
        cdef const double* units = self.radii + n
        cdef const double* centres = units + n
        cdef double squares, least = INFINITY
        for i in range(self.count):
            squares = 0.0
            for j in range(n):
                squares += ((x[j] - centres[i * n + j]) * units[j]) ** 2
            if squares < least:
                nearest, least = i, squares
        centres += nearest * n
        for j in range(n if self.count else 0):
            x[j] = mx_clip(x[j], centres[j] - self.radii[j], centres[j] + self.radii[j])
            x[j] = mx_clip(x[j], self.codec.low[j], self.codec.high[j])
