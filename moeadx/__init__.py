"""Multi-objective optimisation with MOEA/D. Start with `minimize`."""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _checkout

__version__ = "0.3.0"

# Loaded on first use, so that a worker or a command pays only for what it needs.
_MODULES = ("algorithms", "cpu", "indicators", "optuna", "plot", "problems", "study")
_HOMES = {
    "Algorithm": "algorithms._options",
    "Optimizer": "_run.optimizer",
    "Result": "_results.result",
    "minimize": "_run.minimize",
    **dict.fromkeys(["Choice", "Integer", "Permutation", "Real", "Shares"], "_model.kinds"),
}

if TYPE_CHECKING:
    from . import algorithms, cpu, indicators, plot, problems, study
    from ._model.kinds import Choice, Integer, Permutation, Real, Shares
    from ._results.result import Result
    from ._run.minimize import minimize
    from ._run.optimizer import Optimizer
    from .algorithms._options import Algorithm
elif _checkout.is_built():
    from ._core import engine as _engine  # noqa: F401  (a broken build fails here, not in a run)
else:
    _checkout.use_installed_copy()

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


def __getattr__(name: str) -> object:
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
