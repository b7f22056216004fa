"""Optional dependencies."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str, purpose: str) -> Any:
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if error.name not in (package, module):
            raise
        raise ImportError(
            f"{purpose} needs {package}. Install it with `python -m pip install {package}`, or "
            f'with `python -m pip install ".[{extra}]"` in the moeadx checkout.'
        ) from None
