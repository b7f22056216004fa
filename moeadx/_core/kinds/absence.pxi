# A variable that exists only under conditions.


@cython.final
cdef class Absence(Rule):
    """It holds `placeholder` unless each of `conditions` has one of its cells."""

    cdef double* placeholder
    cdef int n_conditions
    cdef int* deciders
    cdef int* starts  # of each condition's cells
    cdef double* cells

    def __init__(self, Store store, columns, placeholder, conditions):
        Rule.__init__(self, store, columns)
        self.placeholder = store.doubles(None, self.size, placeholder)
        self.n_conditions = len(conditions)
        self.deciders = store.ints(None, self.n_conditions, 0, 0, list(conditions))
        starts = np.cumsum([0, *map(len, conditions.values())])
        self.starts = store.ints(None, len(starts), 0, 0, starts)
        self.cells = store.doubles(None, starts[-1], np.concatenate(list(conditions.values())))

    cdef bint is_present(self, const double* x) noexcept nogil:
        cdef int i, k
        for i in range(self.n_conditions):
            for k in range(self.starts[i], self.starts[i + 1]):
                if x[self.deciders[i]] == self.cells[k]:
                    break
            else:
                return False
        return True

    cdef void apply(self, double* x, const double* origin) noexcept nogil:
        cdef int i
        if not self.is_present(x):
            for i in range(self.size):
                x[self.columns[i]] = self.placeholder[i]
