"""A function in a Python file, or a test problem, as the options of `solve` describe it."""

import argparse
import re
import runpy
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common import checks


def _pair(word: str) -> tuple[float, float]:
    try:
        low, high = map(float, re.split("[:,]", word))
    except ValueError:
        raise ValueError(
            f"--bounds must be LOW:HIGH pairs, such as -2:2; got {word.strip()!r}"
        ) from None
    return low, high


def _bounds(words: list[str], given: Any) -> list[tuple[float, float]]:
    pairs = list(map(_pair, words))
    n_var = checks.integer(
        "--n-var", len(pairs) if given is None else given, 1, checks.MAX_VARIABLES
    )
    if len(pairs) not in (1, n_var):
        raise ValueError(f"--bounds must be one pair or {n_var}, as --n-var says; got {len(pairs)}")
    return pairs * (n_var // len(pairs))


def _load(options: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    """The function or problem, and what describes it."""
    bounds = options.bounds and _bounds(options.bounds, options.n_var)
    file, _, name = options.problem.rpartition(":")
    if not file.endswith(".py"):
        if ".py" in options.problem:
            raise ValueError(f"problem must be FILE.py:FUNCTION, got {options.problem!r}")
        problem = moeadx.problems.get(options.problem, n_var=options.n_var, n_obj=options.n_obj)
        return problem, {"bounds": bounds or problem.bounds}
    if not Path(file).is_file():
        raise ValueError(f"problem must name a Python file that exists, got {file!r}")
    sys.path.insert(0, str(Path(file).resolve().parent))
    model = runpy.run_path(file, run_name="moeadx_model")
    if name not in model:
        own = [key for key, v in model.items() if getattr(v, "__module__", "") == "moeadx_model"]
        raise ValueError(f"{file} has no {name!r}; it defines {', '.join(own) or 'no function'}")
    bounds = bounds or model.get("bounds")
    if bounds is None and type(model[name]).__name__ == "function":
        raise ValueError(f"give --bounds, such as --bounds 0:1 -2:2, or define `bounds` in {file}")
    # Beside bounds without names, these words are the model's own.
    names = ("objectives", "limits", "allowed") if isinstance(bounds, Mapping) else ()
    described = {key: model[key] for key in names if key in model and key != name}
    return model[name], {"bounds": bounds, **described}


def _mask(option: str, chosen: list[int] | None, count: Any, needs: str) -> list[bool] | None:
    if chosen is None:
        return None
    if count is None:
        raise ValueError(f"{option} needs {needs}")
    for position in chosen:
        checks.integer(option, position, 1, count)
    return [position + 1 in chosen for position in range(count)]


def read(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `minimize` that depend on the kind of problem."""
    fun, described = _load(options)
    n_obj = options.n_obj or getattr(fun, "n_obj", None)
    n_var = None if described["bounds"] is None else len(described["bounds"])
    return described | {
        "fun": fun,
        "n_obj": options.n_obj,
        "n_ineq": options.n_ineq,
        "n_eq": options.n_eq,
        "maximize": _mask("--maximize", options.maximize, n_obj, "--n-obj") or False,
        "integrality": _mask("--integer", options.integer, n_var, "--bounds"),
        "batched": options.batched,
        "workers": options.workers,
        "timeout": options.timeout,
        "on_error": options.on_error or "raise",
    }
