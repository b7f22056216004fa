@cython.final
cdef class Rows:
    cdef Store store
    cdef int width, n_obj, n_con
    cdef double* x
    cdef double* f
    cdef double* g
    cdef double* violation
    cdef int64_t* id

    cdef inline Design at(self, size_t row) noexcept nogil:
        cdef Design design
        design.x = self.x + row * self.width
        design.f = self.f + row * self.n_obj
        design.g = self.g + row * self.n_con
        design.violation, design.id = self.violation[row], self.id[row]
        return design

    cdef inline void put(self, size_t row, const Design* design) noexcept nogil:
        cdef int k
        memcpy(self.x + row * self.width, design.x, self.width * sizeof(double))
        for k in range(self.n_obj):
            self.f[row * self.n_obj + k] = design.f[k]
        for k in range(self.n_con):
            self.g[row * self.n_con + k] = design.g[k]
        self.violation[row], self.id[row] = design.violation, design.id
