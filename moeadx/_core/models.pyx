"""Gaussian processes: their fit, what they predict, and which designs they favour."""

cimport cython
from libc.math cimport INFINITY, erfc, exp, fabs, log, log1p, pow, sinh, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove, memset

from .engine cimport (
    MX_ALIGNMENT,
    MX_BLOCK,
    MX_BOWL,
    MX_CONSTANT_VARIANCE,
    MX_EFFECTS,
    MX_LINEAR,
    MX_MAX_OBJECTIVES,
    MX_NUGGET,
    MX_PRODUCTS,
    MX_ROUGH,
    MX_SMOOTH,
    MX_SQUARES,
    MX_TERMS,
    Codec,
    Issuer,
    Objective,
    Steering,
    Ticket,
    active_kernels,
    address,
    mx_clip,
    mx_covariance,
    mx_kernels,
    mx_max,
    mx_min,
)
from .kinds cimport Formula

import numpy as np

include "models/cholesky.pxi"
include "models/process.pxi"
include "models/likelihood.pxi"
include "models/embedding.pxi"
include "models/output.pxi"
include "models/improvement.pxi"
include "models/acquisition.pxi"
include "models/landscape.pxi"
include "models/trust_region.pxi"
