# Evenly spaced records of a run, in constant memory.

cdef enum:
    MOST_RECORDS = 128
    MOST_SAMPLES_KEPT = 48  # of the population, in each record


@cython.final
cdef class History:
    """When the records are full, every other one goes and the interval doubles."""

    def __init__(self, Subproblems subproblems, Archive archive, n_operators):
        self.store, self.subproblems, self.archive = subproblems.store, subproblems, archive
        self.n_operators = n_operators
        self.tally = self.store.counters("history.tally", (2, n_operators))
        self.length = self.store.ints("history.length", 1, 0, MOST_RECORDS - 1)
        self.interval = self.store.counters("history.interval", 1)
        self.due = self.store.counters("history.due", 1)
        self.evaluations = self.store.counters("history.evaluations", MOST_RECORDS)
        self.tallies = self.store.counters("history.tallies", (MOST_RECORDS, 2, n_operators))
        self.objectives = self.store.doubles("history.objectives", (MOST_RECORDS, 2, archive.n_obj))
        self.n_samples = min(subproblems.size, MOST_SAMPLES_KEPT)
        self.samples = self.store.doubles(
            "trail.objectives", (MOST_RECORDS, self.n_samples, archive.n_obj), NAN
        )
        self.interval[0] = self.due[0] = subproblems.size

    def records(self):
        """Each record's evaluation count, its running tallies, and its best and mean objectives."""
        return (
            self.store.view(self.evaluations)[:self.length[0]],
            self.store.view(self.tallies)[:self.length[0]],
            self.store.view(self.objectives)[:self.length[0]],
        )

    def trail(self):
        """For each record, the objectives of incumbents from all over the population."""
        return self.store.view(self.samples)[:self.length[0]]

    cdef inline double feasible_mean(self, size_t k) noexcept nogil:
        cdef const double* column = self.subproblems.columns + k * self.subproblems.stride
        cdef const double* violations = self.subproblems.rows.violation
        cdef Py_ssize_t j, count = 0
        cdef double total = 0.0
        for j in range(self.subproblems.size):
            if violations[j] <= 0.0:
                total, count = total + column[j], count + 1
        return total / count if count else NAN

    cdef void record(self, int64_t evaluations) noexcept nogil:
        cdef int j, k, row = self.length[0], m = self.archive.n_obj
        cdef int counts = 2 * self.n_operators
        cdef double* best = self.objectives + 2 * m * row
        cdef double* mean = best + m
        cdef Design sample
        cdef int span = self.n_samples * m
        cdef double stride = (self.subproblems.size - 1.0) / (self.n_samples - 1)
        for j in range(self.n_samples):
            sample = self.subproblems.rows.at(<int>(j * stride))
            for k in range(m):
                self.samples[row * span + j * m + k] = NAN if sample.violation else sample.f[k]
        self.evaluations[row] = evaluations
        memmove(self.tallies + counts * row, self.tally, counts * sizeof(int64_t))
        for k in range(m):
            best[k] = self.archive.best[k] if self.archive.violation[0] == 0.0 else NAN
            mean[k] = self.feasible_mean(k)
        self.length[0] += 1
        if self.length[0] == MOST_RECORDS:
            self.length[0] = MOST_RECORDS // 2
            self.interval[0] = min(2 * self.interval[0], <int64_t>1 << 59)
            for row in range(MOST_RECORDS // 2):
                j = 2 * row + 1
                self.evaluations[row] = self.evaluations[j]
                memmove(self.tallies + counts * row, self.tallies + counts * j, counts * 8)
                memmove(self.objectives + 2 * m * row, self.objectives + 2 * m * j, 2 * m * 8)
                memmove(self.samples + span * row, self.samples + span * j, span * 8)
        self.due[0] = evaluations + self.interval[0]
