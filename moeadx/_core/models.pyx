"""What fitted models predict, and which designs they favour."""

cimport cython
from libc.math cimport INFINITY, pow, sinh, sqrt
from libc.string cimport memcpy

from .engine cimport (
    MX_BLOCK,
    MX_MAX_OBJECTIVES,
    Codec,
    active_kernels,
    address,
    mx_clip,
    mx_kernels,
    mx_max,
    mx_min,
    mx_points,
    padded,
)

import numpy as np

include "models/points.pxi"
include "models/surface.pxi"
include "models/infill.pxi"
include "models/trust_region.pxi"
