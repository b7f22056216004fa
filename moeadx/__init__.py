"""Multi-objective optimisation with MOEA/D. Start with `minimize`."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from . import _checkout

__version__ = "0.2.0"

_ON_FIRST_USE = ("indicators", "optuna", "plot", "study")

if TYPE_CHECKING or _checkout.is_built():
    from . import algorithms, cpu, problems
    from ._model.kinds import Choice, Integer, Permutation, Real, Shares
    from ._results.result import Result
    from ._run.minimize import minimize
    from ._run.optimizer import Optimizer
    from .algorithms._options import Algorithm
else:
    _checkout.use_installed_copy()

if TYPE_CHECKING:
    from . import indicators, plot, study

__all__ = [
    "Algorithm",
    "Choice",
    "Integer",
    "Optimizer",
    "Permutation",
    "Real",
    "Result",
    "Shares",
    "algorithms",
    "cpu",
    "indicators",
    "minimize",
    "plot",
    "problems",
    "study",
]


def __getattr__(name: str) -> ModuleType:
    if name in _ON_FIRST_USE:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
