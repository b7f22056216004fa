"""A problem in the terms of `minimize`."""

from typing import Any, NamedTuple


class Description(NamedTuple):
    fun: Any
    bounds: Any
    n_obj: int | None
    n_ineq: int
    n_eq: int
    integrality: Any
    batched: bool
    eq_tol: float | None = None  # None if the problem states none
