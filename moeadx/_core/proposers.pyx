"""The sources of designs that no paper has, and the bridge to those written in Python."""

cimport cython
from libc.math cimport INFINITY, NAN, exp, fabs, isfinite, log, pow, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from .engine cimport (
    MX_LANES,
    MX_TCHEBYCHEFF,
    MX_WEIGHTED_SUM,
    OWN_SUBPROBLEM,
    PROBE,
    SAMPLED,
    Archive,
    Block,
    Codec,
    Design,
    Issuer,
    Judge,
    Pool,
    Proposer,
    Rows,
    Selection,
    Share,
    Steering,
    Store,
    Subproblems,
    Ticket,
    address,
    copy_within_bounds,
    made,
    mx_below,
    mx_bits,
    mx_clip,
    mx_frame,
    mx_max,
    mx_min,
    mx_normal,
    mx_offsets,
    mx_rng,
    mx_scalarizer,
    mx_signed_offsets,
    mx_take_index,
    mx_uniform,
    padded,
    plain_ticket,
)
from .kinds cimport (
    Discrete,
    Order,
    insert,
    invert,
    item_in,
    mx_most_active,
    mx_scratch_reals,
    mx_scratch_wholes,
    mx_sparse,
    mx_system,
    project_onto,
)

import numpy as np

include "proposers/bridge.pxi"
include "proposers/differences.pxi"
include "proposers/projection.pxi"
include "proposers/sqp.pxi"
include "proposers/descent.pxi"
include "proposers/jacobians.pxi"
include "proposers/newton.pxi"
include "proposers/filler.pxi"
include "proposers/components.pxi"
include "proposers/additive.pxi"
