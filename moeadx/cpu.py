"""Which build of the vector kernels runs. All of them give the same results, bit for bit."""

import os

from moeadx._common import checks
from moeadx._core import store

__all__ = ["set_target", "target", "targets"]


def targets() -> tuple[str, ...]:
    """The targets that this machine can run, fastest first."""
    return store.available_targets()


def target() -> str:
    """The target that new runs use."""
    return store.current_target()


def set_target(name: str) -> None:
    """Makes new runs use one of `targets()`. The variable MOEADX_TARGET does so at import."""
    store.choose_target(checks.choice("name", name, targets()))


if os.environ.get("MOEADX_TARGET"):
    set_target(checks.choice("MOEADX_TARGET", os.environ["MOEADX_TARGET"], targets()))
