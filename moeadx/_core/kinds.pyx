"""What each kind of variable needs of the engine: rules that keep it valid, and its operators."""

cimport cython
from libc.math cimport (
    INFINITY,
    NAN,
    acos,
    asin,
    atan,
    ceil,
    copysign,
    cos,
    exp,
    fabs,
    floor,
    isnan,
    log,
    log10,
    pow,
    sin,
    sqrt,
    tan,
    tanh,
)
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from .engine cimport (
    Codec,
    Ticket,
    Variation,
    address,
    mx_below,
    mx_bits,
    mx_clip,
    mx_min,
    mx_order,
    mx_uniform,
    pick_mates,
)

import numpy as np

include "kinds/discrete.pxi"
include "kinds/catalogue.pxi"
include "kinds/numbers.pxi"
include "kinds/permutation.pxi"
include "kinds/polytope.pxi"
include "kinds/sparsity.pxi"
include "kinds/formula.pxi"
include "kinds/absence.pxi"
include "kinds/mixing.pxi"
