"""The test problems in src_c, as native objectives."""

cimport cython

from .native cimport mx_function
from .objective cimport Objective
from .store cimport address

import numpy as np


cdef extern from "problems.h" nogil:
    ctypedef struct mx_problem:
        int number, n_position
        double distance_bias, position_bias
        const double* sine
        const double* cosine
        const double* half_sine
        const double* inverse_root
        double* scratch
    int mx_zdt(int, double*, int, double*, void*)
    int mx_dtlz(int, double*, int, double*, void*)
    int mx_uf(int, double*, int, double*, void*)
    int mx_lz09(int, double*, int, double*, void*)
    int mx_wfg(int, double*, int, double*, void*)
    int mx_bt(int, double*, int, double*, void*)
    int mx_mop(int, double*, int, double*, void*)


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
        j = np.arange(1.0, n_var + 1)
        angle = j * np.pi / n_var
        tables = np.array([np.sin(angle), np.cos(angle), np.sin(angle / 2), 1 / np.sqrt(j), j])
        cdef double* rows = <double*>address(tables, np.float64, tables.size)
        cdef size_t n = n_var
        self.problem = mx_problem(
            number, n_position, distance_bias, position_bias,
            rows, rows + n, rows + 2 * n, rows + 3 * n, rows + 4 * n,
        )
        Objective.__init__(self, <size_t>function, <size_t>&self.problem, tables, n_var, n_obj, True)
