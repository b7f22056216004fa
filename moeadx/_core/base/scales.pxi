# The one rule for which values of an objective are penalties, and which differ only by rounding.
#
# A *distance* is half of f - ideal, which cannot overflow.

# Values this many times further from the ideal than all better ones are penalties, not trade-offs.
cdef double WIDE_GAP = 1e3
PENALTY_GAP = WIDE_GAP
# Rounding errors span at most this many units in the last place.
cdef double ROUNDING_UNITS = 128.0
# What is left when larger numbers cancel is below this size, and mostly has no more bits than this.
cdef double RESIDUE_SIZE = 2.0**-26
cdef int RESIDUE_BITS = 10


cdef double extent_of(
    const double* column, int count, size_t stride, double usual, mx_item* ranked
) noexcept nogil:
    """The largest distance that is no penalty. Those lie past a wide gap above both the `usual`
    size and a compact bulk, which has at least a fifth of the values."""
    cdef double below, largest = 0.0
    cdef int i, n_small = 0
    for i in range(count):
        ranked[i].key = mx_max(column[i * stride], 0.0)
        largest = mx_max(ranked[i].key, largest)
    for i in range(count):
        n_small += ranked[i].key * WIDE_GAP < largest
    if not largest / WIDE_GAP > usual or n_small <= count // 5:  # which spares the sorting
        return largest
    mx_order(ranked, count, 0, count)
    for i in range(count // 5, count - 1):
        below = ranked[i].key
        if ranked[i + 1].key / WIDE_GAP > mx_max(below, usual):
            if below / WIDE_GAP < ranked[(i + 1) // 2].key or below < usual:
                return below
    return largest


def extent(distances, usual=None):
    """The distance of the nadir point: each column's largest value, leaving out penalties."""
    cdef int k, count = len(distances), n_obj = distances.shape[1]
    distances, found = np.ascontiguousarray(distances), zeros(n_obj)
    usual, scratch = zeros(n_obj) if usual is None else usual, zeros((count, sizeof(mx_item) // 8))
    cdef const double* given = <double*>address(distances, float64, distances.size)
    cdef const double* sizes = <double*>address(usual, float64, n_obj)
    cdef double* out = <double*>start_of(found)
    for k in range(n_obj):
        out[k] = extent_of(given + k, count, n_obj, sizes[k], <mx_item*>start_of(scratch))
    return found


cdef bint is_rounding(const double* column, int count, size_t stride) noexcept nogil:
    """Values may differ in their last digits, as sin^2 + cos^2 does, or be the residue of a
    difference that should be zero. An objective that is merely small has all its digits."""
    cdef double digits, best = INFINITY, worst = -INFINITY
    cdef int i, exponent, lead = 0
    for i in range(count):
        best, worst = mx_min(column[i * stride], best), mx_max(column[i * stride], worst)
    cdef double half = mx_max(-best, worst) / 2
    if worst / 2 - best / 2 <= ROUNDING_UNITS * (nextafter(half, INFINITY) - half):
        return True
    for i in range(count if half < RESIDUE_SIZE / 2 else 0):
        digits = ldexp(frexp(column[i * stride], &exponent), RESIDUE_BITS)
        if digits != 0.0:
            lead += 1 if digits == floor(digits) else -1
    return lead > 0


def only_rounding(F):
    """Which objectives vary by nothing but rounding errors."""
    cdef int k, count = len(F), n_obj = F.shape[1]
    F = np.ascontiguousarray(F)
    cdef const double* f = <double*>address(F, float64, F.size)
    return np.array([is_rounding(f + k, count, n_obj) for k in range(n_obj)])
