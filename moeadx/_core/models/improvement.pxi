# The hypervolume that a design is expected to add to a front, if its objectives are independent
# and normal. They are minimised, and scaled so that the front spans about 0 to 1.

cdef double NO_GAIN = 1e-30  # below this, designs go by how far behind the front they are
cdef double SURE_ABOVE = 6.0, SURE_BELOW = -9.0  # in deviations


cdef inline double expected_shortfall(double gap, double deviation) noexcept nogil:
    """E max(gap - deviation Z, 0): the integral of the chance of lying below, up to a bound."""
    cdef double z = gap / deviation
    if not SURE_BELOW < z < SURE_ABOVE:
        return gap if z > 0.0 else 0.0
    return deviation * DENSITY_AT_ZERO * exp(-0.5 * z * z) + gap * normal_below(z)


cdef class Improvement:
    """Over a front of up to `capacity` members, each of them below the `reference` point."""

    cdef list memory
    cdef int n_obj, count, capacity
    cdef double* reference
    cdef double* members

    def __init__(self, reference, int capacity):
        self.n_obj, self.capacity = len(reference), capacity
        if not 1 <= self.n_obj <= MX_MAX_OBJECTIVES or capacity < 0:
            raise ValueError(f"expected 1 to {MX_MAX_OBJECTIVES} objectives, got {self.n_obj}")
        self.memory = [np.array(reference, float)]
        self.reference = floats(self.memory[0])
        self.members = zeros(self.memory, capacity * self.n_obj)

    cdef int add(self, const double* point) except -1:
        cdef int k
        for k in range(self.n_obj):
            if not point[k] < self.reference[k]:
                return 0
        if self.count < self.capacity:
            memcpy(self.members + self.count * self.n_obj, point, self.n_obj * sizeof(double))
            self.count += 1
            self.admit(point)
        return 0

    cdef int admit(self, const double* point) except -1:
        return 0

    cdef double expected(self, const double* means, const double* deviations) noexcept nogil:
        return 0.0

    cdef double log_expected(self, const double* means, const double* deviations) noexcept nogil:
        cdef double lead, behind = 0.0, gain = self.expected(means, deviations)
        cdef int i, k
        if gain > NO_GAIN:
            return log(gain)
        for k in range(self.n_obj):
            behind = mx_max((means[k] - self.reference[k]) / deviations[k], behind)
        for i in range(self.count):
            lead = INFINITY
            for k in range(self.n_obj):
                lead = mx_min((means[k] - self.members[i * self.n_obj + k]) / deviations[k], lead)
            behind = mx_max(lead, behind)
        return log(NO_GAIN) - behind

    def extend(self, front):
        cdef const double* points = <double*>address(front, np.float64, len(front) * self.n_obj)
        cdef Py_ssize_t i
        for i in range(len(front)):
            self.add(points + i * self.n_obj)

    def __call__(self, means, deviations):
        return self.expected(
            <double*>address(means, np.float64, self.n_obj),
            <double*>address(deviations, np.float64, self.n_obj),
        )


@cython.final
cdef class Boxes(Improvement):
    """Exact. What the front leaves undominated is cut into a box for each local upper bound.

    Such a bound has each objective from one *defining* point. Point k is the reference point in
    objective k, and minus infinity in the others; point n_obj + i is member i.
    """

    cdef object table
    cdef int n_boxes
    # For each box: the defining points of its upper corner, then the points of its lower one.
    cdef int* corners
    cdef double* shortfalls  # scratch, by point and objective

    def __init__(self, reference, int capacity):
        Improvement.__init__(self, reference, capacity)
        self.shortfalls = zeros(self.memory, (capacity + self.n_obj) * self.n_obj)
        self.table = np.zeros((1, 2 * self.n_obj), np.int32)
        self.table[0, :self.n_obj], self.n_boxes = np.arange(self.n_obj), 1
        self.make_room(2 * capacity + 2)
        self.find_lower_corner(self.corners)

    cdef int make_room(self, int count) except -1:
        self.table = np.resize(self.table, (count, 2 * self.n_obj))
        self.corners = <int*>address(self.table, np.int32, self.table.size)
        return 0

    cdef inline double value(self, int point, int k) noexcept nogil:
        if point >= self.n_obj:
            return self.members[(point - self.n_obj) * self.n_obj + k]
        return self.reference[k] if point == k else -INFINITY

    cdef inline bint is_below(self, int first, int second, int k) noexcept nogil:
        """Of two equal values the later counts as larger, so that there are no ties."""
        cdef double one = self.value(first, k), other = self.value(second, k)
        return one < other or (one == other and first < second)

    cdef void find_lower_corner(self, int* box) noexcept nogil:
        cdef int j, k
        for k in range(1, self.n_obj):
            box[self.n_obj + k] = box[0]
            for j in range(1, k):
                if self.is_below(box[self.n_obj + k], box[j], k):
                    box[self.n_obj + k] = box[j]

    cdef int admit(self, const double* point) except -1:
        """Each bound above the point gives way to those of its projections that stay maximal."""
        cdef int i, j, k, m = self.n_obj, new = m + self.count - 1, room = len(self.table)
        cdef int[MX_MAX_OBJECTIVES] old
        for i in range(self.n_boxes - 1, -1, -1):
            for k in range(m):
                old[k] = self.corners[2 * m * i + k]
                if not self.is_below(new, old[k], k):
                    break
            else:
                self.n_boxes -= 1
                memmove(
                    self.corners + 2 * m * i, self.corners + 2 * m * self.n_boxes,
                    2 * m * sizeof(int),
                )
                if self.n_boxes + m > room:
                    room = 2 * room + m
                    self.make_room(room)
                for k in range(m):
                    for j in range(m):
                        if j != k and self.is_below(new, old[j], k):
                            break
                    else:
                        memcpy(self.corners + 2 * m * self.n_boxes, old, m * sizeof(int))
                        self.corners[2 * m * self.n_boxes + k] = new
                        self.find_lower_corner(self.corners + 2 * m * self.n_boxes)
                        self.n_boxes += 1
        return 0

    cdef double expected(self, const double* means, const double* deviations) noexcept nogil:
        cdef int i, k, m = self.n_obj
        cdef double* shortfalls = self.shortfalls
        cdef const int* box = self.corners
        cdef double volume, total = 0.0
        for k in range(m):
            shortfalls[k * m + k] = expected_shortfall(self.reference[k] - means[k], deviations[k])
            for i in range(self.count):
                shortfalls[(m + i) * m + k] = expected_shortfall(
                    self.members[i * m + k] - means[k], deviations[k]
                )
        for i in range(self.n_boxes):
            volume = shortfalls[box[0] * m]
            for k in range(1, m if volume > 0.0 else 0):
                volume *= shortfalls[box[k] * m + k] - shortfalls[box[m + k] * m + k]
            total, box = total + volume, box + 2 * m
        return total


@cython.final
cdef class Rays(Improvement):
    """For many objectives. A hypervolume is the mean, over random `directions` from the reference
    point, of a power of the distance to the front. Each direction has its own normal `draws`."""

    cdef int n_rays
    cdef const double* slowness  # one over each entry of the directions
    cdef const double* draws
    cdef double* longest

    def __init__(self, reference, int capacity, directions, draws):
        Improvement.__init__(self, reference, capacity)
        self.n_rays, self.longest = len(directions), zeros(self.memory, len(directions))
        slowness = 1 / directions
        self.memory += [slowness, draws]
        self.slowness = <double*>address(slowness, np.float64, self.n_rays * self.n_obj)
        self.draws = <double*>address(draws, np.float64, self.n_rays * self.n_obj)

    cdef inline double length(self, int ray, const double* at, const double* blur) noexcept nogil:
        cdef double value, length = INFINITY
        cdef int k
        for k in range(self.n_obj):
            value = at[k] if blur == NULL else at[k] + blur[k] * self.draws[ray * self.n_obj + k]
            value = (self.reference[k] - value) * self.slowness[ray * self.n_obj + k]
            length = mx_min(value, length)
        return length

    cdef int admit(self, const double* point) except -1:
        cdef int ray
        for ray in range(self.n_rays):
            self.longest[ray] = mx_max(self.length(ray, point, NULL), self.longest[ray])
        return 0

    cdef double expected(self, const double* means, const double* deviations) noexcept nogil:
        """Up to a factor that depends only on the number of objectives."""
        cdef double length, total = 0.0
        cdef int ray
        for ray in range(self.n_rays):
            length = self.length(ray, means, deviations)
            if length > self.longest[ray]:
                total += pow(length, self.n_obj) - pow(self.longest[ray], self.n_obj)
        return total / self.n_rays
