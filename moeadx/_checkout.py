"""Importing from a checkout's root, where the unbuilt sources hide the installed package."""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from importlib.util import module_from_spec

HERE = os.path.dirname(__file__)


def is_built(package: str = HERE) -> bool:
    engine = os.path.join(package, "_core", "engine")
    return any(os.path.exists(engine + suffix) for suffix in EXTENSION_SUFFIXES)


def use_installed_copy() -> None:
    """Makes `moeadx` the first built copy on the path."""
    for folder in sys.path:
        if is_built(os.path.join(folder, "moeadx")):
            spec = PathFinder.find_spec("moeadx", [folder])
            if spec is not None and spec.loader is not None:
                del sys.modules[__name__]
                module = sys.modules["moeadx"] = module_from_spec(spec)
                spec.loader.exec_module(module)
                return
    raise ImportError(
        f"the compiled core of moeadx is missing from {HERE}. Build and install "
        "it with `python -m pip install .` in the project's root; that needs a C compiler."
    )
