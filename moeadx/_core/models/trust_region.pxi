# The part of the space in which a local model is believed.


@cython.final
cdef class TrustRegion:
    """The rows within `radii` of a centre. `units` scale the columns, to find the nearest one."""

    cdef Codec codec
    cdef Points centres
    cdef object table
    cdef double* radii

    def __init__(self, Codec codec not None, centres, units, radii):
        self.codec, self.centres = codec, Points(centres * units)
        self.table = np.vstack([radii, units, units, units, centres])
        self.radii = <double*>address(
            self.table, np.float64, (4 + self.centres.count) * codec.n_var
        )

    def confine(self, X):
        """Moves each padded row into the region, and makes it valid, unless that is refused."""
        cdef int _, j, n = self.codec.n_var
        cdef double* x = <double*>address(X, np.float64, len(X) * self.codec.width)
        cdef double* units = self.radii + n
        cdef double* scaled = units + n
        cdef double* before = scaled + n
        cdef double* centre
        for _ in range(len(X)):
            for j in range(n):
                before[j], scaled[j] = x[j], x[j] * units[j]
            centre = before + (1 + self.centres.measure(scaled)) * n
            for j in range(n):
                x[j] = mx_clip(x[j], centre[j] - self.radii[j], centre[j] + self.radii[j])
                x[j] = mx_clip(x[j], self.codec.low[j], self.codec.high[j])
            self.codec.make_valid(x)
            if self.codec.excess(x) > 0.0:
                memcpy(x, before, n * sizeof(double))
            x += self.codec.width
