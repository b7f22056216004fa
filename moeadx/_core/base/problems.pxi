# The test problems in src_c, as native objectives.


cdef extern from "problems/problems.h" nogil:
    ctypedef struct mx_problem:
        const mx_kernels* kernels
        int width, number, n_position
        double distance_bias, position_bias
        const double* phases
        const double* half_sine
        const double* inverse_root
        const double* means
        double* scratch
        double* copy
    int mx_zdt(int, double*, int, double*, void*)
    int mx_dtlz(int, double*, int, double*, void*)
    int mx_uf(int, double*, int, double*, void*)
    int mx_lz09(int, double*, int, double*, void*)
    int mx_wfg(int, double*, int, double*, void*)
    int mx_bt(int, double*, int, double*, void*)
    int mx_mop(int, double*, int, double*, void*)


@lru_cache(maxsize=8)
def _shared_tables(int n_var, n_obj):
    """The rows that mx_problem points to; the last two are scratch."""
    j = np.arange(1.0, padded(n_var) + 1)
    angle, is_distance = j * np.pi / n_var, (n_obj <= j) & (j <= n_var)
    owned = [is_distance & ((j - 1) % n_obj == k) for k in range(3)]
    means = [2 * own / max(own.sum(), 1) for own in owned]
    if n_obj == 2:
        means[0] += means[1]
    return is_distance * np.array([
        np.sin(angle), np.cos(angle), np.sin(angle / 2), 1 / np.sqrt(j), *means, j, j
    ])


@cython.final
cdef class BuiltIn(Objective):
    """One problem with its tables. It has scratch space, so each thread needs its own."""

    cdef mx_problem problem

    def __init__(self, family, number, n_var, n_obj, n_position, distance_bias, position_bias):
        cdef mx_function function = <mx_function><size_t>{
            "ZDT": <size_t>&mx_zdt,
            "DTLZ": <size_t>&mx_dtlz,
            "UF": <size_t>&mx_uf,
            "LZ09-F": <size_t>&mx_lz09,
            "WFG": <size_t>&mx_wfg,
            "BT": <size_t>&mx_bt,
            "MOP": <size_t>&mx_mop,
        }[family]
        cdef int n = padded(n_var)
        tables = _shared_tables(n_var, n_obj).copy()
        cdef double* rows = <double*>address(tables, np.float64, tables.size)
        self.problem = mx_problem(
            active_kernels(), n, number, n_position, distance_bias, position_bias,
            rows, rows + 2 * n, rows + 3 * n, rows + 4 * n, rows + 7 * n, rows + 8 * n,
        )
        Objective.__init__(
            self, <size_t>function, <size_t>&self.problem, tables, n_var, n_obj, n_obj
        )
        self.clock_stride = 64  # an evaluation takes little longer than a look at the clock

    cdef int evaluate(self, double* x, int64_t id, double* copy, double* out) except -1 nogil:
        return self.function(self.n_var, x, self.n_out, out, self.data)
