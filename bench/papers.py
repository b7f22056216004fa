"""Reruns a paper's comparison at its settings and run count, beside its published figures.

    python -m bench.papers dyts [--runs 5] [--algorithms dyts de] [--problems UF WFG4]

It updates docs/data/NAME.csv, and prints a summary of that file; with `--runs 0`, only the summary.
Finished runs are kept in bench/results, so a stopped comparison resumes.
"""

import argparse
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import moeadx
from bench import paper_data
from moeadx import algorithms as a
from moeadx.problems import Problem, get
from moeadx.study import Study

RESULTS = Path(__file__).with_name("results")
PRINTED_K = 0.5  # the DYTS and LSIAS papers give their rival FRRMAB this sign


@dataclass
class Comparison:
    paper: str | None  # whose published means go beside ours
    runs: int
    algorithms: dict[str, moeadx.Algorithm]  # the paper's own comes first
    # For each problem: population, evaluations and the hypervolume's reference point.
    problems: list[tuple[Problem, int, int, Any]]
    front_size: int | None = None
    win_tables: list[str] = field(default_factory=list)
    indicators: tuple[str, ...] = ("igd", "hypervolume")


def suite(prefix: str, **options: int) -> list[Problem]:
    return [get(name, **options) for name in moeadx.problems.names() if name.startswith(prefix)]


def family(problem: Problem) -> str:
    return next(name for name in paper_data.SUITES if problem.name.startswith(name))


def sized(prefix: str, two: int, three: int, max_evals: int = 300_000) -> list[Any]:
    """The population goes by the number of objectives; three objectives always get 300,000."""
    return [
        (p, two, max_evals, 2) if p.n_obj == 2 else (p, three, 300_000, 2) for p in suite(prefix)
    ]


def named(*names: str) -> dict[str, moeadx.Algorithm]:
    return {name: a.get(name) for name in names}


def comparisons() -> dict[str, Comparison]:
    single = {f"op{i + 1}": a.uniform(operators=op) for i, op in enumerate(a.frrmab().operators)}
    five = [get(f"WFG{n}", n_obj=5, n_position=8) for n in (1, 8, 9)]
    ira_problems = sized("UF", 300, 600) + sized("LZ09", 300, 600, 150_000)
    lsias_problems = (
        [(p, 100, 25_000, 2) for p in suite("ZDT", n_var=10)]  # the paper gives no number
        + [(p, 300, 300_000, 1 if p.name == "DTLZ1" else 2) for p in suite("DTLZ")]
        + sized("UF", 300, 300)
    )
    bt_budget = {"BT7": 2_000_000, "BT8": 2_000_000, "BT9": 5_000_000}
    return {
        "frrmab": Comparison(
            "frrmab",
            30,
            named("frrmab", "de", "dra", "ens", "pm", "ap", "srmab", "uniform") | single,
            sized("UF", 600, 1000),
            win_tables=["I", "III", "IV"],
        ),
        "frrmab-five-objectives": Comparison(
            "frrmab",
            30,
            named("frrmab", "de", "dra", "ens"),
            [(p, 1200, 300_000, [3, 5, 7, 9, 11]) for p in five],
            front_size=5000,
            win_tables=["V"],
        ),
        "dyts": Comparison(
            "dyts",
            31,
            named("dyts", "de", "frrmab", "gra", "ira") | {"frrmab": a.frrmab(k=PRINTED_K)},
            sized("UF", 300, 600) + [(p, 100, 25_000, [3, 5]) for p in suite("WFG", n_position=18)],
            front_size=10_000,
        ),
        "ira": Comparison("ira", 51, named("ira", "de", "dra", "gra", "ir"), ira_problems),
        "ira-variants": Comparison(
            None,
            51,
            {
                "ira": a.ira(),
                "variant-I": a.ira(mating="uniform"),
                "variant-II": a.ira(allocation="sweep"),
                "DRA-I": a.ira(allocation="dra"),
                "GRA-I": a.ira(allocation="gra"),
            },
            ira_problems,
        ),
        "lsias": Comparison(
            "lsias",
            30,
            {
                "lsias": a.lsias(),
                **{name: a.get(name, neighbors=30) for name in ("de", "stm")},
                **{n: a.get(n, neighbors=30, k=PRINTED_K) for n in ("frrmab", "ucb-tuned")},
                "dra": a.dra(neighbors=30, max_replacements=2),
                "agr": a.agr(neighbors=30, neighbor_probability=0.9, max_replacements=2),
            },
            lsias_problems,
        ),
        "lsias-ablations": Comparison(
            "lsias",
            30,
            {
                "lsias": a.lsias(),
                "M1": a.lsias(neighborhood="fixed", adaptive_f=False),
                "M2": a.lsias(adaptive_f=False),
                "M3": a.lsias(neighborhood="fixed"),
            },
            [case for case in lsias_problems if case[0].name in ("ZDT1", "DTLZ1", "UF1")],
        ),
        "cma": Comparison(
            "cma",
            20,
            {"cma": a.cma(), "de": a.cma(cma_groups=None)},
            [
                (p, 100 if p.n_obj == 2 else 300, bt_budget.get(p.name, 10**6), 2)
                for p in suite("BT")
            ],
            indicators=("igd",),
        ),
    }


def run(name: str, comparison: Comparison, options: argparse.Namespace) -> Study:
    RESULTS.mkdir(exist_ok=True)
    cases = [
        case
        for case in comparison.problems
        if not options.problems or {case[0].name, family(case[0])} & set(options.problems)
    ]
    problems, pop_sizes, budgets, points = (
        {case[0].name: case[column] for case in cases} for column in range(4)
    )
    return moeadx.study.run(
        {label: comparison.algorithms[label] for label in options.algorithms},
        problems,
        comparison.runs if options.runs is None else options.runs,
        pop_size=pop_sizes,
        max_evals=budgets,
        reference_point=points,
        front_size=comparison.front_size,
        indicators=comparison.indicators,
        measure="population",
        path=RESULTS / f"{name}.csv",
        workers=options.workers,
    )


def main() -> None:
    known = comparisons()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("comparison", choices=known)
    parser.add_argument("--runs", type=int, help="fewer than the paper's")
    parser.add_argument("--algorithms", nargs="+", help="only these")
    parser.add_argument("--problems", nargs="+", help="only these problems or suites")
    parser.add_argument("--workers", type=int, default=-1)
    options = parser.parse_args()
    name, comparison = options.comparison, known[options.comparison]
    labels = list(comparison.algorithms)
    options.algorithms = options.algorithms or labels
    if not set(options.algorithms) <= set(labels):
        parser.error(f"--algorithms must be among {labels}, got {options.algorithms}")
    if options.runs != 0:
        study = run(name, comparison, options)
        paper_data.update(name, paper_data.summarise(study, labels[0], comparison.paper))
    paper_data.print_summary(name, labels[0], comparison.win_tables)


if __name__ == "__main__":
    main()
