"""An objective compiled by Numba: the whole search runs without Python or the GIL."""

import numpy as np
from numba import carray, cfunc, types

import moeadx

doubles = types.CPointer(types.double)


@cfunc(types.intc(types.intc, doubles, types.intc, doubles, types.voidptr))
def fonseca_fleming(n_var: int, design: object, n_out: int, out: object, data: object) -> int:
    x, f = carray(design, n_var), carray(out, n_out)
    left = right = 0.0
    for value in x:
        left += (value - 1 / np.sqrt(n_var)) ** 2
        right += (value + 1 / np.sqrt(n_var)) ** 2
    f[0], f[1] = 1 - np.exp(-left), 1 - np.exp(-right)
    return 0  # anything else marks a failed design


print(moeadx.minimize(fonseca_fleming, [(-2, 2)] * 8, n_obj=2, max_evals=500_000, rng=1))
