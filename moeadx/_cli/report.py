"""`moeadx report`: the front of the designs in a log."""

import argparse
import dataclasses

import moeadx
from moeadx._common.extras import require
from moeadx._common.files import lasting_path
from moeadx._common.locks import is_in_use
from moeadx._sheets.workbook import SUFFIXES

from . import output_files, problem_file


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a problem file, such as problem.toml")
    add("log", help="a CSV file or workbook of evaluated designs")
    add(
        "-o",
        "--output",
        default="report.html",
        metavar="FILE",
        help="or .csv or .xlsx, for the front alone",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    paths = output_files.distinct_paths(
        {"the problem": options.problem, "the log": options.log, "--output": options.output}
    )
    log, output = paths["the log"], paths["--output"]
    if not (is_table := output.suffix.lower() in (".csv", *SUFFIXES)):
        require("plotly", "report", "moeadx report")
    output_files.try_outputs({"--output": output}, output if is_table else None)
    problem = problem_file.read(paths["the problem"])
    if not log.exists():
        raise ValueError(f"the log {log} does not exist")
    # No design is asked for, so models would be fitted for nothing.
    algorithm = moeadx.algorithms.auto(surrogate=None)
    optimizer = moeadx.Optimizer(**problem.keywords, algorithm=algorithm, log=log, rng=0)
    if optimizer.nfev == 0:
        raise ValueError(f"the log {log} has no measured design within the variables' bounds")
    result = optimizer.result()
    state = ", whose run is still going" * is_in_use("log", lasting_path("log", log))
    message = result.message.replace("result so far", f"read from {log.name}{state}")
    result = dataclasses.replace(result, message=message)
    print(result)
    if is_table:
        output_files.write_front(result, output)
    else:
        output_files.write_report(result, output)
    return 0 if result.success else 1
