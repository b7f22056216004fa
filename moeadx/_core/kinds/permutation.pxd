@cython.final
cdef class Order(Block):
    cdef int start  # its columns follow each other
    cdef mx_item* items  # scratch
    cdef int* taken  # scratch, by item
    cdef int* grouped  # the items, with equal ones together; NULL if all differ
    cdef int* group_start  # in those, by item

    cdef void rank(self, double* order) noexcept nogil
    cdef void cross(self, const double* mate, double* order, int first, int last) noexcept nogil
    cdef void link(self, const double* mate, double* order) noexcept nogil


cdef inline int item_in(double cell, int size) noexcept nogil:
    """Within the range for any cell at all."""
    return <int>cell if 0.0 <= cell < size else 0


cdef inline void invert(double* order, int first, int last) noexcept nogil:
    while first < last:
        order[first], order[last] = order[last], order[first]
        first, last = first + 1, last - 1


cdef inline void insert(double* order, int source, int target) noexcept nogil:
    cdef int step = 1 if source < target else -1
    cdef double moved = order[source]
    while source != target:
        order[source] = order[source + step]
        source += step
    order[target] = moved
