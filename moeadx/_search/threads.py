"""Keeps BLAS to one thread for the search's own linear algebra.

On matrices this small its threads only spin, which takes cores from the user's workers; and the
last bits of its results depend on their number.
"""

import contextlib
import threading
from collections.abc import Iterator
from functools import cache
from typing import Any

_lock = threading.Lock()
_users = 0  # in any thread: the limit is the whole process's, so the last one lifts it
_threads: list[tuple[Any, int]] = []  # each library that is limited, and what it had


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    global _users, _threads
    with _lock:
        if _users == 0:
            _threads = [(one, count) for one in _libraries() if (count := one.num_threads) != 1]
            for library, _ in _threads:
                library.set_num_threads(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                for library, count in _threads:
                    library.set_num_threads(count)
