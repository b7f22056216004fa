"""From the user's values to the engine's: minimised objectives and one violation."""

cimport cython

from .native cimport mx_clip, mx_max


@cython.final
cdef class Judge:
    """One objective is searched as two equal ones, so that no other part need know of it."""

    def __init__(self, Store store, signs, floors, ceilings):
        self.store, self.n_obj, self.n_con = store, max(len(signs), 2), len(floors)
        self.n_given = len(signs) + self.n_con
        self.values = store.doubles(None, self.n_obj + self.n_con)
        self.given = self.values + <int>(len(signs) == 1)
        self.signs = store.doubles(None, self.n_obj, signs)
        self.floors = store.doubles(None, self.n_con, floors)
        self.ceilings = store.doubles(None, self.n_con, ceilings)
        self.weights = store.doubles(None, self.n_con, 1.0)

    @property
    def constraint_weights(self):
        """What each constraint's excess is multiplied by in the violation."""
        return self.store.view(self.weights)

    cdef double violation_of(self, const double* g) noexcept nogil:
        cdef int k
        cdef double excess, total = 0.0
        for k in range(self.n_con):
            excess = mx_max(self.floors[k] - g[k], g[k] - self.ceilings[k])
            if excess > 0.0:
                total += mx_clip(excess * self.weights[k], 1e-300, 1e300)
        return total
