"""`moeadx solve`."""

import argparse
import re
import runpy
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._run.cores import worker_count

from . import check, common, problem_file
from .program import Program

_FOR_PYTHON = ("bounds", "n_var", "n_obj", "n_ineq", "n_eq", "maximize", "integer", "batched")


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="problem.toml, model.py:function, or a test problem such as UF1")
    add("--bounds", nargs="+", metavar="LOW:HIGH", help="one for each variable, or one and --n-var")
    add("--algorithm", default="auto", help="such as frrmab, or frrmab:decay=0.5 (default: auto)")
    common.add_shared(parser, "front.png")
    add("--max-time", type=float, metavar="SECONDS")
    add("--patience", type=common.count, metavar="N", help="stop after so many without a gain")
    add("--timeout", type=float, metavar="SECONDS", help="for one evaluation")
    add("--seed", type=int)
    add("--n-ineq", type=int, default=0, metavar="N", help="inequalities that the function returns")
    add("--n-eq", type=int, default=0, metavar="N", help="equalities, after those")
    add("--maximize", type=int, nargs="+", metavar="K", help="objectives to maximise, from 1")
    add("--integer", type=int, nargs="+", metavar="J", help="whole-number variables, from 1")
    add("--batched", action="store_true", help="the function takes and returns rows")
    add(
        "--workers",
        type=_workers,
        metavar="N",
        help="processes (-1: all cores), or a Dask scheduler's address",
    )
    add("--asynchronous", action="store_true", help="workers never wait, but runs do not repeat")
    add("--on-error", choices=["raise", "skip"], help="default: skip for a program, else raise")
    add("--log", metavar="FILE", help="a CSV file or workbook of every evaluation; resumed from")
    add("--retry-failed", action="store_true", help="try the log's failed designs again")
    add("--checkpoint", metavar="FILE", help="saved as the run goes, and resumed from")
    add("-o", "--output", default="front.csv", metavar="FILE", help="default: front.csv")
    add("--report", metavar="FILE", help="a web page on which to explore the front")
    add("--check", action="store_true", help="run one design, and show what goes in and comes out")
    parser.set_defaults(run=run)


def _workers(text: str) -> int | str:
    if re.fullmatch(r"[+-]?\d+(_\d+)*", text.strip()):
        return int(text)
    if not re.fullmatch(r"(\w+://)?\S+:\d+", text):
        raise argparse.ArgumentTypeError(
            f"must be a count, or an address such as tcp://127.0.0.1:8786; got {text!r}"
        )
    return text


def _cluster(address: str, stack: ExitStack) -> Any:
    distributed = require("distributed", "dask", "an address in --workers")
    try:
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
    except OSError as error:
        raise OSError(f"--workers: no Dask scheduler answers at {address} ({error})") from None
    if not client.nthreads():
        print(f"moeadx: waiting for a worker to join {address}", file=sys.stderr)
    return client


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


def _python_problem(options: argparse.Namespace) -> dict[str, Any]:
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


def _read_file(options: argparse.Namespace) -> problem_file.ProblemFile:
    for name in _FOR_PYTHON:
        if getattr(options, name):
            flag = name.replace("_", "-")
            raise ValueError(f"--{flag} does not go with a problem file, which says that itself")
    return problem_file.read(Path(options.problem))


def _outside_program(options: argparse.Namespace, stack: ExitStack) -> dict[str, Any]:
    """Threads wait for the calls, since each is a process already."""
    problem = _read_file(options)
    program = problem.calls.program(options.timeout, isinstance(options.workers, str))
    own = {"fun": program, "x0": problem.x0, "on_error": options.on_error or "skip"}
    if isinstance(options.workers, int) and (count := worker_count(options.workers)) > 1:
        # The models learn between batches; with two calls each, workers seldom wait long.
        own |= {"workers": stack.enter_context(ThreadPoolExecutor(count)), "batch_size": 2 * count}
    stack.callback(program.stop)
    return problem.keywords | own


def run(options: argparse.Namespace) -> int:
    is_file = options.problem.lower().endswith(".toml")
    if options.check:
        if not is_file:
            raise ValueError(
                f"--check needs a problem file such as p.toml, got {options.problem!r}"
            )
        described = _read_file(options)
        return check.run(described, described.calls.program(options.timeout))
    if options.retry_failed and options.log is None:
        raise ValueError("--retry-failed needs --log, which holds the failed designs")
    names = "log", "checkpoint", "output", "report", "plot"
    paths = common.distinct_paths(
        {"the problem": options.problem if is_file else None}
        | {f"--{name}": getattr(options, name) for name in names}
    )
    output, picture = paths["--output"], common.picture_path(options.plot)
    if options.report is not None:
        require("plotly", "report", "--report")
    algorithm = common.algorithm(options.algorithm)
    written = "--output", "--report", "--plot"
    common.try_outputs({name: paths[name] for name in written if name in paths}, output)
    with ExitStack() as stack:
        problem = _outside_program(options, stack) if is_file else _python_problem(options)
        if is_remote := isinstance(options.workers, str):
            problem["workers"] = _cluster(options.workers, stack)
        start = time.perf_counter()
        try:
            result = moeadx.minimize(
                **problem,
                algorithm=algorithm,
                pop_size=options.pop_size,
                max_evals=options.max_evals,
                max_time=options.max_time,
                patience=options.patience,
                rng=options.seed,
                asynchronous=options.asynchronous or is_remote,  # workers come and go there
                progress=not options.quiet,
                log=options.log,
                checkpoint=options.checkpoint,
                _retry_failed=options.retry_failed,
            )
        except BaseException as error:
            partial = getattr(error, "partial_result", None)
            if partial is not None and len(partial.F):
                print(repr(partial))
                common.write_front(partial, output)
            raise
    print(f"{result!r}\n  time: {time.perf_counter() - start:.2f} s")
    fun = problem["fun"]
    if len(result.F):
        if isinstance(fun, moeadx.problems.Problem):
            print(f"  IGD: {moeadx.indicators.igd(result.F, fun.pareto_front()):.4g}")
        common.write_front(result, output)
        print(f"\n{common.choice_in(result)}")
        if picture:
            common.save_picture(result.plot(), picture)
    elif isinstance(fun, Program) and fun.last_error:
        print(f"moeadx: the last call failed so: {fun.last_error}", file=sys.stderr)
    print("", *result._findings_in_lines(), sep="\n")
    if options.report is not None:
        common.write_report(result, paths["--report"])
    return 0 if result.success else 1
