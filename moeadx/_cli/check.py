"""`moeadx solve --check`: one call, and all that went in and came out."""

import math
import shlex
import time
from pathlib import Path

from .problem_file import ProblemFile
from .program import Call, Program
from .program.folders import DESIGN, STDERR, STDOUT
from .program.placeholders import text_of
from .program.reasons import printable

MOST_LINES, LONGEST_LINE = 30, 160


def _show(title: str, lines: list[str], keep_end: bool = False) -> None:
    kept, rest = lines[-MOST_LINES:] if keep_end else lines[:MOST_LINES], len(lines) - MOST_LINES
    gap = [f"({rest:,} more lines)"] * (rest > 0)
    print(printable(title))
    for line in [*gap, *kept] if keep_end else [*kept, *gap]:
        print(f"  {printable(line[:LONGEST_LINE])}".rstrip())


def _show_files(program: Program, folder: Path, values: dict[str, object]) -> None:
    assert program.folders is not None
    for name, template in program.folders.templates.items():
        lines = template.filled(values).decode("utf-8", "replace").splitlines()
        same = set(template.text.splitlines())
        changed = [f"{i:5}  {line}" for i, line in enumerate(lines, 1) if line not in same]
        _show(f"Wrote {folder / name}, and filled in these lines:", changed or ["(none)"])
    if program.folders.copies:
        _show("Copied:", [path.name for path in program.folders.copies])
    ours = {DESIGN, STDOUT, STDERR, *(Path(name).parts[0] for name in program.folders.names)}
    made = [
        f"{path.name} ({path.stat().st_size:,} bytes)" if path.is_file() else f"{path.name}/"
        for path in sorted(folder.iterdir())
        if path.name not in ours
    ]
    _show("The program wrote:", made or ["(no file)"])


def _value_lines(program: Program, call: Call, eq_tol: float) -> list[str]:
    outputs, answer, lines = program.outputs, call.answer, []
    for name in dict.fromkeys([*outputs.readings, *outputs.units, *answer.values]):
        value, notes = answer.values.get(name), [answer.sources.get(name, "")]
        notes += ["formula"] * (name in (outputs.formulas or ()))
        for one in outputs.conditions:
            if one.name == name and isinstance(value, int | float) and not math.isnan(value):
                excess = one.excess(value)
                excess = abs(excess) - eq_tol if one.relation == "==" else excess
                notes.append(f"{'breaks' if excess > 0 else 'keeps'} {one.relation} {one.bound:g}")
        shown = f"{value:.12g}" if isinstance(value, float) else value
        text = (
            "is missing" if value is None else f"= {shown} {outputs.units.get(name, '')}".rstrip()
        )
        lines.append(f"{name} {text}" + "".join(f"   [{note}]" for note in notes if note))
    return lines


def run(problem: ProblemFile, program: Program) -> int:
    design, units = problem.first_design(), problem.settings.variables.units
    plain = program.placeholders.plain(design)
    _show("Design:", [f"{k} = {text_of(v)} {units.get(k, '')}" for k, v in plain.items()])
    start = time.perf_counter()
    call = program.call(design)
    if call.words:
        print(printable(f"Ran for {time.perf_counter() - start:.2f} s: {shlex.join(call.words)}"))
    if call.folder:
        _show_files(program, call.folder, program.placeholders.values(plain))
    for stream, title in (STDOUT, "Standard output:"), (STDERR, "Standard error:"):
        if lines := [line for line in call.printed[stream].splitlines() if line.strip()]:
            _show(title, lines, keep_end=True)
    print("Values:")
    for line in _value_lines(program, call, problem.settings.eq_tol):
        print(f"  {printable(line[:500])}")
    needed = {name: call.answer.values.get(name) for name in program.outputs.measured}
    odd = [k for k, v in needed.items() if not (isinstance(v, int | float) and math.isfinite(v))]
    if call.answer.fault or odd:
        reason = call.reason.partition("\n")[0] if call.answer.fault else f"{odd[0]} is no number"
        print(f"This design would fail: {reason}")
        return 1
    print("Every value that the search needs was read.")
    return 0
