"""`moeadx solve`."""

import argparse
import re
import runpy
import sys
import time
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common import checks
from moeadx._common.files import file_path

from . import common


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a test problem such as UF1, or your own as model.py:function")
    add("--bounds", nargs="+", metavar="LOW:HIGH", help="one for each variable, or one and --n-var")
    add("--algorithm", default="auto", help="such as frrmab, or frrmab:decay=0.5 (default: auto)")
    common.add_shared(parser, "front.png")
    add("--max-time", type=float, metavar="SECONDS")
    add("--seed", type=int)
    add("--n-ineq", type=int, default=0, metavar="N", help="inequalities that the function returns")
    add("--n-eq", type=int, default=0, metavar="N", help="equalities, after those")
    add("--maximize", type=int, nargs="+", metavar="K", help="objectives to maximise, from 1")
    add("--integer", type=int, nargs="+", metavar="J", help="whole-number variables, from 1")
    add("--batched", action="store_true", help="the function takes and returns rows")
    add("--workers", type=int, metavar="N", help="processes; -1 for all cores")
    add("--on-error", choices=["raise", "skip"], default="raise")
    add("--checkpoint", metavar="FILE", help="saved as the run goes, and resumed from")
    add("-o", "--output", default="front.csv", metavar="FILE", help="default: front.csv")
    parser.set_defaults(run=run)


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


def _load(options: argparse.Namespace) -> tuple[Any, Any]:
    """The function or problem, and its bounds."""
    bounds = options.bounds and _bounds(options.bounds, options.n_var)
    file, _, name = options.problem.rpartition(":")
    if not file.endswith(".py"):
        if ".py" in options.problem:
            raise ValueError(f"problem must be FILE.py:FUNCTION, got {options.problem!r}")
        problem = moeadx.problems.get(options.problem, n_var=options.n_var, n_obj=options.n_obj)
        return problem, bounds or problem.bounds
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
    return model[name], bounds


def _mask(option: str, chosen: list[int] | None, count: Any, needs: str) -> list[bool] | None:
    if chosen is None:
        return None
    if count is None:
        raise ValueError(f"{option} needs {needs}")
    for position in chosen:
        checks.integer(option, position, 1, count)
    return [position + 1 in chosen for position in range(count)]


def _write(result: moeadx.Result, path: Path) -> None:
    result.to_csv(path)
    print(f"Front written to {path}")


def run(options: argparse.Namespace) -> int:
    output, picture = file_path("--output", options.output), common.picture_path(options.plot)
    algorithm = common.algorithm(options.algorithm)
    fun, bounds = _load(options)
    n_obj = options.n_obj or getattr(fun, "n_obj", None)
    n_var = None if bounds is None else len(bounds)
    start = time.perf_counter()
    try:
        result = moeadx.minimize(
            fun,
            bounds,
            algorithm=algorithm,
            pop_size=options.pop_size,
            max_evals=options.max_evals,
            max_time=options.max_time,
            rng=options.seed,
            n_obj=options.n_obj,
            n_ineq=options.n_ineq,
            n_eq=options.n_eq,
            maximize=_mask("--maximize", options.maximize, n_obj, "--n-obj") or False,
            integrality=_mask("--integer", options.integer, n_var, "--bounds"),
            batched=options.batched,
            workers=options.workers,
            on_error=options.on_error,
            progress=not options.quiet,
            checkpoint=options.checkpoint,
        )
    except BaseException as error:
        partial = getattr(error, "partial_result", None)
        if partial is not None and len(partial.F):
            print(partial)
            _write(partial, output)
        raise
    print(f"{result}\n  time: {time.perf_counter() - start:.2f} s")
    if len(result.F):
        if isinstance(fun, moeadx.problems.Problem):
            print(f"  IGD: {moeadx.indicators.igd(result.F, fun.pareto_front()):.4g}")
        _write(result, output)
        if picture:
            common.save_picture(result.plot(), picture)
    return 0 if result.success else 1
