# A table of evaluated designs.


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

    @property
    def X(self):
        """Padded to the width."""
        return self.store.view(self.x)

    @property
    def F(self):
        return self.store.view(self.f)

    @property
    def G(self):
        return self.store.view(self.g)

    @property
    def violations(self):
        return self.store.view(self.violation)

    @property
    def ids(self):
        return self.store.view(self.id)

    def assign(self, places, Rows source not None, rows):
        """Copies those rows of `source`, which may be this table, to these places."""
        for column in "X", "F", "G", "violations", "ids":
            getattr(self, column)[places] = getattr(source, column)[rows]
