"""`moeadx suggest`: the next designs to try by hand."""

import argparse
import math
import sys
from pathlib import Path

import numpy as np

import moeadx
from moeadx._common import checks
from moeadx._common.csv_cells import Dialect
from moeadx._common.csv_writer import line_of, write_csv
from moeadx._core import Floats
from moeadx._model.variables import Variables
from moeadx._run.log import Entry, Log
from moeadx._search.estimates import planner_of
from moeadx._search.sizing import FIRST_DESIGNS

from . import common, problem_file
from .rounding import RESOLUTION, rounded

MAX_COUNT = 10_000
MOST_SHOWN = 48  # designs whose expected values are printed
ROUNDS = 30  # of asking again for those that were repeats


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a problem file, such as problem.toml")
    add("log", help="a CSV file of the designs so far, measured or not; it need not exist yet")
    add("-n", "--count", type=common.count, default=1, metavar="N", help="designs (default: 1)")
    add("--max-evals", type=common.count, metavar="N", help="designs that you plan to try in all")
    add("--given", action="append", default=[], metavar="NAME=VALUE", help="set for all of them")
    add("--algorithm", default="auto", help="default: auto")
    add("--seed", type=int)
    add("-o", "--output", metavar="FILE", help="default: print them. The log itself is added to")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    count = checks.integer("-n", options.count, 1, MAX_COUNT)
    paths = common.distinct_paths({"the problem": options.problem, "the log": options.log})
    problem, log_path = problem_file.read(paths["the problem"]), paths["the log"]
    output = common.distinct_paths({"the problem": options.problem, "--output": options.output})
    target, log = output.get("--output"), Log(log_path, problem.settings)
    known, unmeasured, outside = log.read()
    variables = problem.settings.variables
    given = _given(options.given, variables)
    is_log = target is not None and common.is_same_file(target, log_path)
    if target and not is_log:
        _spare_measurements(Log(target, problem.settings), known + unmeasured + outside, variables)

    waiting = _rows(unmeasured, variables)
    planned = max(2 * (len(known) + len(waiting) + count), 100)
    algorithm = common.algorithm(options.algorithm)
    # Their probes are closer than any experiment can be, and would be forgotten by the next call.
    algorithm = algorithm.replace(newton=False, local_search=False)
    rng = None
    if options.seed is not None:  # which must not draw the waiting designs again
        rng = np.random.default_rng(
            [checks.integer("--seed", options.seed, 0, 2**64), len(waiting)]
        )
    optimizer = moeadx.Optimizer(
        **problem.keywords,
        algorithm=algorithm,
        max_evals=planned if options.max_evals is None else options.max_evals,
        rng=rng,
        log=log_path,
        x0=variables.public(waiting) if len(waiting) else None,
    )
    optimizer.ask(len(waiting))  # the search now knows that these are under way
    # A noisy design may be worth measuring again.
    taken = _rows(unmeasured if problem.settings.noisy else known + unmeasured, variables)
    rows = _new_rows(optimizer, variables.held(given), given, taken, count)

    if is_log:
        for x in rows:
            log.append(x, None)
    else:
        _write(log, [variables.to_cells(x) for x in rows], target)
    state = f"{len(known):,} measured, {len(waiting):,} waiting"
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
    lines = ["Expected, with one standard deviation:"]
    for i in range(min(len(X), MOST_SHOWN)):
        values = (f"{k} {_with_error(found.mean[k][i], found.std[k][i])}" for k in found.mean)
        lines.append(f"{i + 1:4}  {', '.join(values)}")
    return "\n".join(lines)


def _with_error(mean: float, std: float) -> str:
    """The mean has the digits that its error leaves it."""
    if not (math.isfinite(mean) and 0 < std < math.inf):
        return "unknown" if math.isnan(mean) else f"{mean:.6g}"
    digits = 1 - math.floor(math.log10(std))
    return f"{round(float(mean), digits) + 0.0:.6g} +/- {round(float(std), digits):.2g}"


def _rows(entries: list[Entry], variables: Variables) -> Floats:
    return np.array([entry.x for entry in entries]).reshape(-1, variables.count)


def _is_among(x: Floats, rows: Floats, variables: Variables) -> bool:
    slack = np.where(variables.flags("discrete"), 0, RESOLUTION * (variables.high - variables.low))
    return bool((abs(rows - x) <= slack).all(axis=1).any())


def _new_rows(
    optimizer: moeadx.Optimizer,
    variables: Variables,
    given: dict[str, object],
    taken: Floats,
    count: int,
) -> Floats:
    start = len(taken)
    for _ in range(ROUNDS):
        wanted = start + count - len(taken)
        if not wanted or not (batch := optimizer.ask(wanted, given=given)):
            break
        for x in variables.nearest(rounded(batch.X, variables)):
            if not _is_among(x, taken, variables):
                taken = np.vstack([taken, x])
    return taken[start:]


def _spare_measurements(sheet: Log, logged: list[Entry], variables: Variables) -> None:
    """Refuses to replace an earlier sheet that holds the only copy of a measurement."""
    try:
        sheet.sheet(sheet.path)
    except ValueError:
        return  # some other file, which the user has asked to replace
    known, unmeasured, outside = sheet.read()
    filled = known + [entry for entry in unmeasured + outside if entry.has_values]
    copied = _rows([entry for entry in logged if entry.has_values], variables)
    if not all(_is_among(entry.x, copied, variables) for entry in filled):
        raise ValueError(
            f"{sheet.path} holds measurements that are not in the log; copy its rows there, or "
            "choose another --output"
        )


def _write(log: Log, designs: list[dict[str, object]], target: Path | None) -> None:
    """In the log's columns and dialect, so that the rows can be pasted below its own."""
    sheet = log.sheet(log.path)
    header = sheet.names or log.header
    names = {place: name for name, place in sheet.places(log.header).items()}
    order = [names.get(place, "") for place in range(len(header))] if sheet.names else header
    rows = [[design.get(name) for name in order] for design in designs]
    if target is None:
        dialect = Dialect(separator=sheet.dialect.separator, decimal=sheet.dialect.decimal)
        print(line_of(header, dialect), *(line_of(row, dialect) for row in rows), sep="", end="")
    else:
        write_csv(target, header, rows, sheet.dialect)
