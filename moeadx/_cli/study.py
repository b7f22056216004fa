"""`moeadx study`."""

import argparse

import moeadx
from moeadx._common import checks
from moeadx._common.files import file_path, try_writing
from moeadx.study._file import INDICATORS

from . import arguments, output_files


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--algorithms", nargs="+", required=True, metavar="NAME", help="the first is the baseline")
    add("--problems", nargs="+", required=True, metavar="NAME", help="such as ZDT1, or a suite: UF")
    add("--seeds", type=int, default=30, metavar="N", help="runs of each pair (default: 30)")
    arguments.add_shared(parser, "study.png")
    add("--indicators", nargs="+", choices=INDICATORS, default=["igd"])
    add("--measure", choices=["front", "population"], default="front")
    add("--workers", type=int, default=-1, metavar="N", help="threads (default: all cores)")
    add("-o", "--output", default="study.csv", metavar="FILE", help="resumed from if it exists")
    parser.set_defaults(run=run, pop_size=100, max_evals=25_000)


def _expand(word: str) -> list[str]:
    suite = [n for n in moeadx.problems.names() if word.upper() in (n[:4], n.rstrip("0123456789"))]
    return [word] if word.upper() in moeadx.problems.names() else suite or [word]


def run(options: argparse.Namespace) -> int:
    output, picture = file_path("--output", options.output), output_files.picture_path(options.plot)
    checks.choice("the ending of --output", output.suffix, [".csv"])
    for path in filter(
        None, [output, output.with_suffix(".md"), output.with_suffix(".tex"), picture]
    ):
        try_writing("the output", path)
    names = dict.fromkeys(name.upper() for word in options.problems for name in _expand(word))
    study = moeadx.study.run(
        {word: arguments.algorithm(word) for word in options.algorithms},
        [moeadx.problems.get(name, n_var=options.n_var, n_obj=options.n_obj) for name in names],
        options.seeds,
        pop_size=options.pop_size,
        max_evals=options.max_evals,
        indicators=options.indicators,
        measure=options.measure,
        path=output,
        workers=options.workers,
        progress=not options.quiet,
    )
    tables = {
        suffix: "\n".join(study.table(name, format=format) for name in options.indicators)
        for suffix, format in [(".md", "markdown"), (".tex", "latex")]
    }
    for suffix, text in tables.items():
        output.with_suffix(suffix).write_text(text, encoding="utf-8")
    print(tables[".md"])
    print(
        f"Mean (standard deviation); +, -, =: better than, worse than, like {study.algorithms[0]}"
    )
    print(f"Runs written to {output}, and tables beside it as .md and .tex")
    if picture:
        output_files.save_picture(moeadx.plot.box_plots(study, options.indicators[0])[0], picture)
    return 0
