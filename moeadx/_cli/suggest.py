"""`moeadx suggest`: the next designs to try by hand."""

import argparse
import math
import sys

import numpy as np

import moeadx
from moeadx._common import checks
from moeadx._core import Floats
from moeadx._model.variables import Variables
from moeadx._record.log import Log
from moeadx._record.table import Entry
from moeadx._search.estimates import planner_of
from moeadx._search.sizing import FIRST_DESIGNS

from . import arguments, next_sheet, output_files, problem_file
from .rounding import RESOLUTION, Rounding

MAX_COUNT = 10_000
MOST_SHOWN = 48  # designs whose expected values are printed
ROUNDS = 30  # of asking again for those that were repeats


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a problem file, such as problem.toml")
    add(
        "log",
        help="a CSV file or workbook of the designs so far, measured or not; it need not exist yet",
    )
    add("-n", "--count", type=arguments.count, default=1, metavar="N", help="designs (default: 1)")
    add(
        "--max-evals", type=arguments.count, metavar="N", help="designs that you plan to try in all"
    )
    add("--given", action="append", default=[], metavar="NAME=VALUE", help="set for all of them")
    add("--algorithm", default="auto", help="default: auto")
    add("--seed", type=int)
    add("-o", "--output", metavar="FILE", help="default: print them. The log itself is added to")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    count = checks.integer("-n", options.count, 1, MAX_COUNT)
    paths = output_files.distinct_paths({"the problem": options.problem, "the log": options.log})
    problem, log_path = problem_file.read(paths["the problem"]), paths["the log"]
    output = output_files.distinct_paths(
        {"the problem": options.problem, "--output": options.output}
    )
    target, log = output.get("--output"), Log(log_path, problem.settings)
    contents = log.read()
    known, waiting = contents.known, contents.unmeasured.X
    variables = problem.settings.variables
    given = _given(options.given, variables)
    is_log = target is not None and output_files.is_same_file(target, log_path)
    if is_log:
        log.try_writing(may_wait=False)
        next_sheet.warn_if_open(log_path)
    elif target:
        output_files.try_outputs({"--output": target}, target)
        next_sheet.make_room(Log(target, problem.settings), log, contents)

    planned = max(2 * (known.size + len(waiting) + count), 100)
    algorithm = arguments.algorithm(options.algorithm)
    # Their probes are closer than any experiment can be, and would be forgotten by the next call.
    algorithm = algorithm.replace(newton=False, local_search=False)
    rng = None
    if options.seed is not None:  # which must not draw the waiting designs again
        rng = np.random.default_rng(
            [checks.integer("--seed", options.seed, 0, 2**64), len(waiting)]
        )
    index = log.index(contents.whole)
    start = problem.start[[not len(index.of_design(x)) for x in variables.public(problem.start)]]
    first = np.vstack([waiting, start])
    optimizer = moeadx.Optimizer(
        **problem.keywords,
        algorithm=algorithm,
        max_evals=planned if options.max_evals is None else options.max_evals,
        rng=rng,
        log=log_path,
        x0=variables.public(first) if len(first) else None,
    )
    optimizer.ask(len(waiting))  # the search now knows that these are under way
    # A noisy design may be worth measuring again.
    taken = waiting if problem.settings.noisy else np.vstack([known.X, waiting])
    rounding = Rounding(variables.held(given), problem.rules, start)
    rows = _new_rows(optimizer, rounding, given, taken, count)

    if is_log:
        log.append([Entry(x, {}) for x in rows], may_wait=False)
    else:
        next_sheet.write(
            log, [variables.to_cells(x) | log.layout.known_cells(x) for x in rows], target
        )
    state = f"{known.size:,} measured, {len(waiting):,} waiting"
    if n_failed := int(known.failed.sum()):
        state += f"; {n_failed:,} of the measured failed"
    state = f"{log_path} has {state}" if log_path.exists() else f"{log_path} does not exist yet"
    where = f" {'added' if is_log else 'written'} to {target}" if target else ""
    print(f"{len(rows):,} new design{'s' * (len(rows) != 1)}{where} ({state})", file=sys.stderr)
    if len(rows) < count:
        print("No other design was found that has not been tried.", file=sys.stderr)
    if len(rows):
        print(_expectations(optimizer, variables.public(rows)), file=sys.stderr)
    return 0


def _given(pairs: list[str], variables: Variables) -> dict[str, object]:
    """An array's values are set apart by commas."""
    fields, given = {field.name: field for field in variables.fields}, {}
    for pair in pairs:
        name, has_value, text = pair.partition("=")
        if not has_value or name.strip() in given:
            raise ValueError(f"--given must be NAME=VALUE, once for each name; got {pair!r}")
        field = fields[checks.choice("the name in --given", name.strip(), fields)]
        kind, label = field.kind, f"--given {field.name}"
        texts = text.split(",") if kind.size else [text]
        if len(texts) != kind.width:
            raise ValueError(f"{label} must be {kind.width} values with commas, got {text!r}")
        numbers = np.array([[kind.parse(label, one.strip()) for one in texts]], float)
        kind.check(label, numbers)
        given[field.name] = kind.value(kind.to_cells(numbers)[0])
    return given


def _expectations(optimizer: moeadx.Optimizer, X: Floats) -> str:
    if (planner := planner_of(optimizer._search)) is None and optimizer.nfev:
        return "No model chose these designs, so nothing is expected of them."
    if planner is None or planner.is_exploring:
        return (
            "Still exploring: these designs are spread out. Models choose them once there are "
            f"{FIRST_DESIGNS} results, and each objective has shown a difference."
        )
    try:
        found = optimizer.predict(X[:MOST_SHOWN])
    except ValueError as error:
        return f"Nothing is expected of them yet: {error}."
    units = optimizer._search.settings.outputs.units
    lines = ["Expected, with one standard deviation:"]
    for i in range(min(len(X), MOST_SHOWN)):
        values = (
            f"{k} {_with_error(found.mean[k][i], found.std[k][i])} {units.get(k, '')}".rstrip()
            for k in found.mean
        )
        lines.append(f"{i + 1:4}  {', '.join(values)}")
    return "\n".join(lines)


def _with_error(mean: float, std: float) -> str:
    """The mean has the digits that its error leaves it."""
    if not (math.isfinite(mean) and 0 < std < math.inf):
        return "unknown" if math.isnan(mean) else f"{mean:.6g}"
    digits = 1 - math.floor(math.log10(std))
    return f"{round(float(mean), digits) + 0.0:.6g} +/- {round(float(std), digits):.6g}"


def _is_among(x: Floats, rows: Floats, variables: Variables) -> bool:
    slack = np.where(variables.flags("discrete"), 0, RESOLUTION * (variables.high - variables.low))
    return bool((abs(rows - x) <= slack).all(axis=1).any())


def _new_rows(
    optimizer: moeadx.Optimizer,
    rounding: Rounding,
    given: dict[str, object],
    taken: Floats,
    count: int,
) -> Floats:
    start = len(taken)
    for _ in range(ROUNDS):
        wanted = start + count - len(taken)
        if not wanted or not (batch := optimizer.ask(wanted, given=given)):
            break
        for x in map(rounding.row_of, batch.X):
            if not _is_among(x, taken, rounding.variables):
                taken = np.vstack([taken, x])
    return taken[start:]
