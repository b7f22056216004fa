"""Which build of the vector kernels runs. All of them give the same results, bit for bit."""

import os as _os

from . import _checks
from ._core import store as _store

__all__ = ["set_target", "target", "targets"]


def targets() -> tuple[str, ...]:
    """The targets that this machine can run, fastest first."""
    return _store.available_targets()


def target() -> str:
    """The target that new runs use."""
    return _store.current_target()


def set_target(name: str) -> None:
    """Makes new runs use one of `targets()`. The variable MOEADX_TARGET does so at import."""
    _store.choose_target(_checks.choice("name", name, targets()))


if _os.environ.get("MOEADX_TARGET"):
    set_target(_checks.choice("MOEADX_TARGET", _os.environ["MOEADX_TARGET"], targets()))
