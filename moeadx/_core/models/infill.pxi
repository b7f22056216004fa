# What a design adds to a front, and the choice of the candidates that add most.
#
# No member of a front dominates another, and it spans about 0 to 1. A point's *lead* is the
# additive epsilon by which it is ahead of the front, and is negative behind it. Its *room* in an
# objective is how much worse that one may get before the front dominates the point. Its *gain* is
# the geometric mean of the lead and the mean room: a length that follows the hypervolume it adds.

# Rooms end at the usual reference point, but a design beyond it keeps some, so the front can grow.
cdef double REFERENCE = 1.1, LEAST_ROOM = 0.1, LARGEST_LEAD = 1.0


cdef inline void start_record(const double* point, int n_obj, double* record) noexcept nogil:
    """A record is the lead, then each room; this one is against an empty front."""
    cdef int k
    record[0] = INFINITY
    for k in range(n_obj):
        record[1 + k] = mx_max(REFERENCE - point[k], LEAST_ROOM)


cdef inline void update_record(
    const double* point, const double* member, int n_obj, double* record
) noexcept nogil:
    cdef int k, ahead = 0
    cdef double lead = -INFINITY
    for k in range(n_obj):
        lead = mx_max(member[k] - point[k], lead)
        ahead += member[k] > point[k]
    record[0] = mx_min(lead, record[0])
    if ahead == 1:
        for k in range(n_obj):
            if member[k] > point[k]:
                record[1 + k] = mx_min(lead, record[1 + k])


cdef inline void scan(
    const double* point, const double* members, int count, int n_obj, double* record, bint in_order
) noexcept nogil:
    """Passes over the members that are too far behind to matter, as most are."""
    cdef int i, k
    cdef double lead, bound = INFINITY
    for i in range(count):
        lead = members[i * n_obj] - point[0]
        if in_order and lead >= bound:
            return
        for k in range(1, n_obj):
            lead = mx_max(members[i * n_obj + k] - point[k], lead)
        if lead < bound:
            update_record(point, members + i * n_obj, n_obj, record)
            bound = record[0]
            for k in range(n_obj if bound > 0.0 else 0):
                bound = mx_max(record[1 + k], bound)


cdef void update_with_all(
    const double* point, const double* members, int count, int n_obj, double* record, bint in_order
) noexcept nogil:
    if n_obj == 3:  # a constant lets the compiler unroll the loops
        scan(point, members, count, 3, record, in_order)
    else:
        scan(point, members, count, n_obj, record, in_order)


cdef inline void update_at_line(
    const double* point, const double* members, int count, double a, double b, double* record
) noexcept nogil:
    """With the two members on either side of a (f0 - point[0]) = b (f1 - point[1])."""
    cdef int i, middle, low = 0, high = count
    while low < high:
        middle = (low + high) // 2
        if a * (members[2 * middle] - point[0]) > b * (members[2 * middle + 1] - point[1]):
            high = middle
        else:
            low = middle + 1
    for i in range(max(low - 1, 0), min(low + 1, count)):
        update_record(point, members + 2 * i, 2, record)


cdef void fill_record(
    const double* point, const double* members, int count, int n_obj, double* record
) noexcept nogil:
    """With two objectives, only the members beside the point and on its diagonal matter."""
    start_record(point, n_obj, record)
    if n_obj != 2:
        update_with_all(point, members, count, n_obj, record, True)
        return
    update_at_line(point, members, count, 1.0, 0.0, record)  # the vertical through the point
    update_at_line(point, members, count, 0.0, 1.0, record)  # the horizontal
    update_at_line(point, members, count, 1.0, 1.0, record)  # the diagonal


cdef object ordered(front):
    return front[np.argsort(front[:, 0])]


cdef double gain_of(const double* record, int n_obj) noexcept nogil:
    cdef int k
    cdef double volume = 1.0
    if not record[0] > 0.0:
        return record[0]
    for k in range(n_obj):
        volume *= record[1 + k]
    return sqrt(mx_min(record[0], LARGEST_LEAD) * pow(volume, 1.0 / n_obj))


cdef int objective_count(points) except -1:
    if not 1 <= points.shape[1] <= MX_MAX_OBJECTIVES:
        raise ValueError(f"expected 1 to {MX_MAX_OBJECTIVES} objectives, got {points.shape[1]}")
    return points.shape[1]


def choose(front, candidates, places, Points known not None, double gap, int count):
    """Up to `count` candidates, each with the largest gain once those before it are in the front.

    None has its row of `places` within `gap` of a known point or of another's.
    """
    cdef int i, j, best, n_obj = objective_count(candidates), size = len(candidates)
    cdef int n_members = len(front), n_dim = known.n_dim, width = n_obj + 1, n_chosen = 0
    front = ordered(front)
    cdef double* members = <double*>address(front, np.float64, n_members * n_obj)
    cdef double* point = <double*>address(candidates, np.float64, size * n_obj)
    cdef double* place = <double*>address(places, np.float64, size * n_dim)
    cdef double squares, apart
    if size == 0:
        return np.empty(0, np.int32)
    count = min(max(count, 0), size)
    records, values = np.empty((size, width)), np.full(size + 4, INFINITY)
    whole = np.zeros(size + count, np.int32)
    cdef double* record = <double*>address(records, np.float64, size * width)
    cdef double* loss = <double*>address(values, np.float64, size + 4)
    cdef int* n_seen = <int*>address(whole, np.int32, size + count)
    cdef int* chosen = n_seen + size
    for i in range(size):
        fill_record(point + i * n_obj, members, n_members, n_obj, record + i * width)
        loss[i] = mx_min(-gain_of(record + i * width, n_obj), INFINITY)
    # Gains only shrink, so only the best candidate is compared with those chosen since.
    while n_chosen < count:
        best = known.kernels.argmin(loss, size)
        if loss[best] == INFINITY:
            break
        if n_seen[best] < n_chosen:
            for i in range(n_seen[best], n_chosen):
                update_record(
                    point + best * n_obj, point + chosen[i] * n_obj, n_obj, record + best * width
                )
            n_seen[best] = n_chosen
            loss[best] = mx_min(-gain_of(record + best * width, n_obj), INFINITY)
            continue
        loss[best] = INFINITY
        apart = known.squares[known.measure(place + best * n_dim)]
        for i in range(n_chosen):
            squares = 0.0
            for j in range(n_dim):
                squares += (place[best * n_dim + j] - place[chosen[i] * n_dim + j]) ** 2
                if squares > gap * gap:
                    break
            apart = mx_min(squares, apart)
        if apart > gap * gap:
            chosen[n_chosen] = best
            n_chosen += 1
    return whole[size:size + n_chosen]
