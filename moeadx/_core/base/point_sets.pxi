# Sets of points for Python: the front among them, their leads, and a spread choice.


def reduce_front(F, int limit, bonus=None):
    """The rows of F, which is finite, that are distinct and non-dominated: at most `limit`.

    An excess is thinned out, or given a `bonus` for each row, left out of a careful choice. For
    that, F should span about [0, 1] in each objective.
    """
    cdef int count = len(F), n_obj = F.shape[1]
    cdef double[MX_MAX_OBJECTIVES] grain
    cdef mx_front front
    if n_obj == 1:
        F, n_obj = F.repeat(2, axis=1), 2
    if not 2 <= n_obj <= MX_MAX_OBJECTIVES:
        raise ValueError(f"expected 1 to {MX_MAX_OBJECTIVES} objectives, got {n_obj}")
    F, order = np.ascontiguousarray(F, np.float64), np.arange(count, dtype=np.int32)
    cdef int size = max(limit, n_obj)
    cdef const double* points = <double*>address(F, np.float64, F.size)
    cdef int* rows = <int*>address(order, np.int32, count)
    cdef bint choose = bonus is not None
    cdef const double* factors = <double*>address(bonus, np.float64, count) if choose else NULL
    try:
        if not mx_front_init(&front, active_kernels(), n_obj, count, points, rows):
            raise MemoryError
        with nogil:
            count = mx_front_filter(&front, count, 0)
            if choose and count > size:
                mx_front_choose(&front, count, size, factors)
            while not choose and count > size:
                count = mx_front_thin(&front, count, count - size, grain)
    finally:
        mx_front_free(&front)
    return order[:min(count, limit)]


def leads(front, points):
    """The additive epsilon by which each point is ahead of a front; negative behind it."""
    cdef int i, count = len(points), size = len(front), n_obj = points.shape[1]
    front, points = np.ascontiguousarray(front), np.ascontiguousarray(points)
    order, ones, found = np.arange(size, dtype=np.int32), np.ones(n_obj), np.empty(count)
    cdef const double* members = <double*>address(front, np.float64, size * n_obj)
    cdef const double* given = <double*>address(points, np.float64, count * n_obj)
    cdef const double* units = <double*>address(ones, np.float64, n_obj)
    cdef const int* rows = <int*>address(order, np.int32, size)
    cdef double* out = <double*>address(found, np.float64, count)
    for i in range(count):
        out[i] = mx_lead(members, rows, size, n_obj, units, given + i * n_obj)
    return found


def farthest(points, int count, first=(), bonus=None, gaps=None):
    """`count` rows: `first`, then each time the one whose distance from those before it, times
    its `bonus`, is largest. `gaps` has the squared distances from any points outside the set."""
    cdef int size = len(points), n_first = len(first)
    if not (n_first <= count <= size and all([0 <= row < size for row in first])):
        raise ValueError(f"cannot choose {count} of {size} points, starting with {first}")
    points, order = np.ascontiguousarray(points), np.arange(size, dtype=np.int32)
    bonus = np.ones(size) if bonus is None else bonus
    gaps = np.full(size, np.inf) if gaps is None else gaps.copy()
    chosen = np.zeros(count, np.int32)
    chosen[:n_first] = first
    mx_add_farthest(
        <double*>address(points, np.float64, points.size), <int*>address(order, np.int32, size),
        size, points.shape[1], <double*>address(bonus, np.float64, size), 1.0,
        <double*>address(gaps, np.float64, size), <int*>address(chosen, np.int32, count), n_first,
        count,
    )
    return chosen


def nearest_gaps(points, neighbors, int count):
    """Each point's least distance from the `count` that follow it in its row of `neighbors`."""
    cdef int i, j, k, other, size = len(points), n_dim = points.shape[1], depth = neighbors.shape[1]
    cdef const double* at = <double*>address(points, float64, points.size)
    cdef const int* rows = <int*>address(neighbors, int32, neighbors.size)
    cdef double squares, least
    if len(neighbors) != size:
        raise ValueError(f"expected {size} rows of neighbors, got {len(neighbors)}")
    found = zeros(size)
    cdef double* out = <double*>start_of(found)
    for i in range(size):
        least = INFINITY
        for j in range(1, min(count + 1, depth)):
            squares, other = 0.0, min(max(rows[<size_t>i * depth + j], 0), size - 1)
            for k in range(n_dim):
                squares += (at[i * n_dim + k] - at[other * n_dim + k]) ** 2
            least = mx_min(squares, least)
        out[i] = sqrt(least)
    return found


def tchebycheff(F, factors, ideal, inverse_scales, double augmentation):
    """The value of each row of F, as a column, under each row of `factors`."""
    cdef int i, count = len(F), n_obj = F.shape[1], size = len(factors), stride = padded(size)
    cdef double[MX_MAX_OBJECTIVES] offsets
    if not 1 <= n_obj <= MX_MAX_OBJECTIVES:
        raise ValueError(f"expected 1 to {MX_MAX_OBJECTIVES} objectives, got {n_obj}")
    weights, values = np.zeros((n_obj, stride)), np.empty((count, stride))
    weights[:, :size] = factors.T
    cdef mx_scalarizer scalarizer = mx_scalarizer(
        MX_TCHEBYCHEFF, n_obj, stride, <double*>address(weights, np.float64, weights.size), 0.0
    )
    cdef mx_frame frame = mx_frame(
        <double*>address(ideal, np.float64, n_obj),
        <double*>address(inverse_scales, np.float64, n_obj), augmentation,
    )
    cdef const double* f = <double*>address(F, np.float64, F.size)
    cdef double* out = <double*>address(values, np.float64, values.size)
    for i in range(count):
        mx_offsets(&frame, f + i * n_obj, n_obj, offsets)
        active_kernels().score_all(&scalarizer, offsets, size, out + <size_t>i * stride)
    return values[:, :size].T
