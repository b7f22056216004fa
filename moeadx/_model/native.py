"""Objectives written in C, or compiled to it."""

import ctypes
import re
import sys
from typing import Any

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Objective, capsule_addresses

SIGNATURE = "int (int, double *, int, double *, void *)"


def is_native(fun: Any) -> bool:
    return (
        isinstance(fun, ctypes._CFuncPtr)  # type: ignore[attr-defined]
        or _is_numba_cfunc(fun)
        or isinstance(fun, getattr(sys.modules.get("scipy"), "LowLevelCallable", ()))
    )


def _is_numba_cfunc(fun: Any) -> bool:
    return type(fun).__name__ == "CFunc" and hasattr(fun, "ctypes")


def _kinds(signature: str) -> list[str]:
    """Its types and punctuation. Any signed integer of the size of an int counts as one."""
    ints = {"int", "int32_t", "intc"}
    if ctypes.sizeof(ctypes.c_long) == ctypes.sizeof(ctypes.c_int):  # as on Windows
        ints.add("long")
    words = re.findall(r"\w+|\S", signature)
    return ["int" if word in ints else word for word in words if word not in ("const", "signed")]


class NativeFunction:
    """A checked C function. It is also callable, for the drivers that work from Python."""

    def __init__(self, fun: Any, n_var: int, n_obj: int | None, n_con: int) -> None:
        from scipy import LowLevelCallable

        if n_obj is None:
            raise ValueError("n_obj must be given with a native fun, got None")
        wrapped = fun
        if not isinstance(fun, LowLevelCallable):
            pointer = fun.ctypes if _is_numba_cfunc(fun) else fun
            if pointer.argtypes is None:
                raise TypeError(f"a ctypes fun needs restype and argtypes that say {SIGNATURE}")
            wrapped = LowLevelCallable(pointer)
        if _kinds(wrapped.signature) != _kinds(SIGNATURE):
            raise TypeError(
                f"a native fun must have the signature {SIGNATURE}, got {wrapped.signature}"
            )
        # SciPy keeps the capsule as the tuple's first item, and has no public way to it.
        function, data = capsule_addresses(tuple.__getitem__(wrapped, 0))
        self.objective = Objective(function, data, (fun, wrapped), n_var, n_obj, n_obj + n_con)
        self._n_obj, self._n_con = n_obj, n_con

    def __call__(self, x: Floats) -> Any:
        values = self.objective.evaluate_rows(np.atleast_2d(x)).reshape(*x.shape[:-1], -1)
        return (values[..., : self._n_obj], values[..., self._n_obj :]) if self._n_con else values
