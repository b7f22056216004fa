"""A table of evaluated designs."""

cimport cython


@cython.final
cdef class Rows:
    def __init__(self, Store store, name, count, width, n_obj, n_con):
        def named(column):
            return None if name is None else f"{name}.{column}"

        self.store, self.width, self.n_obj, self.n_con = store, width, n_obj, n_con
        self.x = store.doubles(named("x"), (count, width))
        self.f = store.doubles(named("f"), (count, n_obj))
        self.g = store.doubles(named("g"), (count, n_con))
        self.violation = store.doubles(named("violation"), count)
        self.id = store.counters(named("id"), count)
