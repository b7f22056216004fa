# The engine's contract with the other extension modules.

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

include "base/native.pxd"
include "base/store.pxd"
include "base/rows.pxd"
include "loop/codec.pxd"
include "base/objective.pxd"
include "loop/repeats.pxd"
include "loop/issuer.pxd"
include "loop/judge.pxd"
include "loop/subproblems.pxd"
include "loop/archive.pxd"
include "loop/scaling.pxd"
include "loop/history.pxd"
include "loop/journal.pxd"
include "loop/budget.pxd"
include "loop/proposer.pxd"
include "papers/window.pxd"
include "papers/credit.pxd"
include "papers/selection.pxd"
include "papers/mating.pxd"
include "papers/variation.pxd"
include "papers/breeder.pxd"
include "papers/allocation.pxd"
include "papers/sieve.pxd"
include "papers/replacement.pxd"
include "papers/cma.pxd"
