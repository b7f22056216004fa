"""The subproblem loop and the papers' parts, in one module so that their calls are direct."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytearray cimport PyByteArray_AsString
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from cpython.ref cimport Py_XDECREF, PyObject
from libc.float cimport DBL_MAX
from libc.math cimport (
    NAN,
    ceil,
    copysign,
    exp,
    fabs,
    floor,
    frexp,
    isfinite,
    ldexp,
    log,
    nextafter,
    sqrt,
)
from libc.string cimport memmove, memset

import math
from functools import lru_cache

import numpy as np

include "base/store.pxi"
include "base/rows.pxi"
include "base/objective.pxi"
include "base/problems.pxi"
include "base/point_sets.pxi"
include "base/scales.pxi"
include "loop/codec.pxi"
include "loop/repeats.pxi"
include "loop/issuer.pxi"
include "loop/judge.pxi"
include "loop/subproblems.pxi"
include "loop/archive.pxi"
include "loop/scaling.pxi"
include "loop/history.pxi"
include "loop/journal.pxi"
include "loop/budget.pxi"
include "loop/proposer.pxi"
include "papers/window.pxi"
include "papers/credit.pxi"
include "papers/selection.pxi"
include "papers/mating.pxi"
include "papers/variation.pxi"
include "papers/breeder.pxi"
include "papers/allocation.pxi"
include "papers/sieve.pxi"
include "papers/replacement.pxi"
include "papers/matching.pxi"
include "papers/cma.pxi"
include "loop/engine.pxi"
