cimport cython

from .engine cimport Block, Rule, Store, mx_item, mx_rng

include "kinds/discrete.pxd"
include "kinds/formula.pxd"
include "kinds/permutation.pxd"
include "kinds/polytope.pxd"
