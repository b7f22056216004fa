"""Which build of the vector kernels runs. All of them give the same results, bit for bit."""

import os

from moeadx._common import checks
from moeadx._core import engine

__all__ = ["set_target", "target", "targets"]


def targets() -> tuple[str, ...]:
    """The targets that this machine can run, fastest first."""
    return engine.available_targets()


def target() -> str:
    """The target that new runs use."""
    return engine.current_target()


def set_target(name: str) -> None:
    """Makes new runs use one of `targets()`. The variable MOEADX_TARGET does so at import."""
    engine.choose_target(checks.choice("name", name, targets()))


if os.environ.get("MOEADX_TARGET"):
    set_target(checks.choice("MOEADX_TARGET", os.environ["MOEADX_TARGET"], targets()))


def __dir__() -> list[str]:
    return __all__
