"""Multi-objective optimisation with MOEA/D. Start with `minimize`."""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _checkout

__version__ = "0.1.0"

_ON_FIRST_USE = ("indicators", "optuna", "plot", "study")

if _TYPE_CHECKING or _checkout.is_built():
    from . import algorithms, cpu, problems
    from ._algorithm import Algorithm
    from ._minimize import minimize
    from ._optimizer import Optimizer
    from ._result import Result
else:
    _checkout.use_installed_copy()

if _TYPE_CHECKING:
    from . import indicators, plot, study

__all__ = [
    "Algorithm",
    "Optimizer",
    "Result",
    "algorithms",
    "cpu",
    "indicators",
    "minimize",
    "plot",
    "problems",
    "study",
]


def __getattr__(name: str) -> _ModuleType:
    if name in _ON_FIRST_USE:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
