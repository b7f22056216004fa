"""Drives one part at a time, for the tests and the microbenchmarks."""

from moeadx._core.engine cimport (
    Archive,
    Credit,
    Design,
    Pool,
    Replacement,
    Subproblems,
    Trimmed,
    Window,
    address,
    mx_offsets,
)

import numpy as np


def push(Window window, Credit credit, operators, rings, rewards):
    """Each operator's credit after each entry; with no `credit`, the sum of its rewards."""
    cdef Py_ssize_t step, i, count = len(rewards), n = window.n_operators, n_rings = window.n_rings
    if min(operators.min(), rings.min()) < 0 or operators.max() >= n or rings.max() > n_rings:
        raise ValueError("an operator or a ring is out of range")
    table = np.empty((count, n))
    cdef double* out = <double*>address(table, np.float64, table.size)
    cdef int* arms = <int*>address(operators, np.int32, count)
    cdef int* places = <int*>address(rings, np.int32, count)
    cdef double* gains = <double*>address(rewards, np.float64, count)
    cdef const double* shares = NULL
    for step in range(count):
        window.push(arms[step], places[step], 0.0, gains[step])
        if credit is not None:
            shares = credit.current()
        for i in range(n):
            out[step * n + i] = window.totals[i].reward.value if shares == NULL else shares[i]
    return table


def ring_credit(Trimmed credit, int arm):
    if not 0 <= arm < credit.window.n_operators:
        raise ValueError("the operator is out of range")
    cdef const double* shares = credit.of_rings(arm)
    return [shares[ring] for ring in range(credit.window.n_rings)]


def populate(Subproblems subproblems, F):
    """Gives the subproblems these feasible incumbents."""
    subproblems.rows.F[:], subproblems.rows.violations[:] = F, 0.0
    subproblems.ideal_point[:] = F.min(axis=0)
    subproblems.rebuild()


def score(Subproblems subproblems, F):
    """The value of each row of F on each subproblem."""
    cdef Py_ssize_t row, count = len(F), stride = subproblems.stride
    table = np.empty((count, stride))
    cdef double* out = <double*>address(table, np.float64, table.size)
    cdef double* f = <double*>address(F, np.float64, count * subproblems.n_obj)
    for row in range(count):
        mx_offsets(
            &subproblems.frame, f + row * subproblems.n_obj, subproblems.n_obj, subproblems.offsets
        )
        subproblems.kernels.score_all(
            &subproblems.scalarizer, subproblems.offsets, subproblems.size, out + row * stride
        )
    return table[:, :subproblems.size]


def offer(Replacement replacement, F, pools):
    """Offers each row of F to the subproblems in that row of `pools`; returns the rewards."""
    cdef Subproblems subproblems = replacement.subproblems
    cdef Py_ssize_t row, count = len(F)
    cdef int size = pools.shape[1]
    if pools.min() < 0 or pools.max() >= subproblems.size or size > subproblems.size:
        raise ValueError("a pool is out of range")
    rewards, padded_pools = np.empty(count), np.append(pools, [0, 0, 0]).astype(np.int32)
    blank = np.zeros(subproblems.rows.width + subproblems.n_con)
    cdef double* x = <double*>address(blank, np.float64, blank.size)
    cdef double* out = <double*>address(rewards, np.float64, count)
    cdef double* f = <double*>address(F, np.float64, count * subproblems.n_obj)
    cdef int* members = <int*>address(padded_pools, np.int32, count * size + 3)
    cdef Design design
    for row in range(count):
        design = Design(x, f + row * subproblems.n_obj, x, 0.0, row)
        subproblems.observe(&design, subproblems.n_obj)
        out[row] = replacement.offer(&design, Pool(members + row * size, 0, size))
    return rewards


def leads_on_arrival(Archive archive, F, inverse_scales):
    """Offers each row of F, and returns by how much each was ahead of the members."""
    cdef Py_ssize_t row, count = len(F)
    cdef double* f = <double*>address(F, np.float64, count * archive.n_obj)
    archive.gauge = <double*>address(inverse_scales, np.float64, archive.n_obj)
    blank, leads = np.zeros(archive.rows.width + archive.rows.n_con), []
    cdef double* x = <double*>address(blank, np.float64, blank.size)
    cdef Design design
    for row in range(count):
        design = Design(x, f + row * archive.n_obj, x, 0.0, row)
        leads.append(archive.lead_of(design.f))
        archive.consider(&design, True)
    archive.gauge = NULL
    return leads
