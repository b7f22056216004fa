"""`moeadx solve`."""

import argparse
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import moeadx
from moeadx._common.extras import require
from moeadx._run.cores import worker_count

from . import arguments, check, output_files, problem_file, python_problem
from .program import Program

_FOR_PYTHON = ("bounds", "n_var", "n_obj", "n_ineq", "n_eq", "maximize", "integer", "batched")


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="problem.toml, model.py:function, or a test problem such as UF1")
    add("--bounds", nargs="+", metavar="LOW:HIGH", help="one for each variable, or one and --n-var")
    add("--algorithm", default="auto", help="such as frrmab, or frrmab:decay=0.5 (default: auto)")
    arguments.add_shared(parser, "front.png")
    add("--max-time", type=float, metavar="SECONDS")
    add("--patience", type=arguments.count, metavar="N", help="stop after so many without a gain")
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


def _choice_in(result: moeadx.Result) -> str:
    title, _, rest = repr(result.pick()).partition("\n")
    if result.success:
        title = "The best design" if result.F.shape[1] == 1 else "A compromise"
    return f"{title}\n{rest}"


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
    paths = output_files.distinct_paths(
        {"the problem": options.problem if is_file else None}
        | {f"--{name}": getattr(options, name) for name in names}
    )
    output, picture = paths["--output"], output_files.picture_path(options.plot)
    if options.report is not None:
        require("plotly", "report", "--report")
    algorithm = arguments.algorithm(options.algorithm)
    written = "--output", "--report", "--plot"
    output_files.try_outputs({name: paths[name] for name in written if name in paths}, output)
    with ExitStack() as stack:
        problem = _outside_program(options, stack) if is_file else python_problem.read(options)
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
                output_files.write_front(partial, output)
            raise
    print(f"{result!r}\n  time: {time.perf_counter() - start:.2f} s")
    fun = problem["fun"]
    if len(result.F):
        if isinstance(fun, moeadx.problems.Problem):
            print(f"  IGD: {moeadx.indicators.igd(result.F, fun.pareto_front()):.4g}")
        output_files.write_front(result, output)
        print(f"\n{_choice_in(result)}")
        if picture:
            output_files.save_picture(result.plot(), picture)
    elif isinstance(fun, Program) and fun.last_error:
        print(f"moeadx: the last call failed so: {fun.last_error}", file=sys.stderr)
    print("", *result._findings_in_lines(), sep="\n")
    if options.report is not None:
        output_files.write_report(result, paths["--report"])
    return 0 if result.success else 1
