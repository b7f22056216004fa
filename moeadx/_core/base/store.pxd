cdef class Store:
    cdef mx_rng* rng
    cdef const mx_kernels* kernels
    cdef const mx_ziggurat* normals
    cdef readonly dict arrays, ranges
    cdef dict by_address

    # A name makes the array part of the saved state; None makes it scratch space.
    cdef void* allocate(self, name, shape, dtype, fill) except NULL
    cdef object view(self, const void* data)
    cdef void release(self, const void* data)
    cdef double* doubles(self, name, shape, fill=*) except NULL
    cdef int* ints(self, name, shape, low, high, fill=*) except NULL
    cdef int64_t* counters(self, name, shape) except NULL


cdef void* address(array, dtype, Py_ssize_t size) except? NULL
cdef const mx_kernels* active_kernels() noexcept
