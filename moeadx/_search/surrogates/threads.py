"""Keeps OpenBLAS to one thread during a round.

On matrices this small its threads only spin, which takes cores from the user's workers; and the
last bits of its results depend on their number.
"""

import contextlib
import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from functools import cache

# Each of these links to a BLAS; the wheels of NumPy and SciPy give its functions these names.
MODULES = ("numpy.linalg._umath_linalg", "scipy.linalg._flapack")
NAMES = [f"{a}openblas_{{}}_num_threads{b}" for a in ("scipy_", "") for b in ("", "64_")]

_lock = threading.Lock()
_users = 0  # rounds under way, in any thread
_before: list[int] = []


@cache
def controls() -> list[tuple[Callable[[], int], Callable[[int], object]]]:
    """The getter and setter of each OpenBLAS that can be found."""
    found: list[tuple[Callable[[], int], Callable[[int], object]]] = []
    for module in MODULES:
        for name in NAMES:
            with contextlib.suppress(KeyError, OSError, AttributeError):
                library = ctypes.CDLL(sys.modules[module].__file__)
                found.append((library[name.format("get")], library[name.format("set")]))
                break
    return found


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    global _users
    with _lock:
        _users += 1
        if _users == 1:
            _before[:] = [get() for get, _ in controls()]
            for _, put in controls():
                put(1)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                for (_, put), count in zip(controls(), _before, strict=True):
                    put(count)
