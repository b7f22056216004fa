"""What each kind of variable needs of the engine: rules that keep it valid, and its operators."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, floor, log
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from .engine cimport (
    Codec,
    Store,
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
include "kinds/absence.pxi"
include "kinds/mixing.pxi"
