"""Reruns a paper's comparison at its settings and run count, beside its published figures.

    python -m bench.papers dyts

Finished runs are kept in bench/results, so a stopped comparison resumes.
"""

import argparse
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import moeadx
from bench import published
from bench.report import geometric_mean, table
from moeadx import algorithms as a
from moeadx.problems import Problem, get
from moeadx.study import Study

RESULTS = Path(__file__).with_name("results")


@dataclass
class Comparison:
    paper: str
    runs: int
    algorithms: dict[str, moeadx.Algorithm]  # the paper's own comes first
    # For each problem: population, evaluations and the hypervolume's reference point.
    problems: list[tuple[Problem, int, int, Any]]
    front_size: int | None = None
    win_tables: list[str] = field(default_factory=list)
    indicators: tuple[str, ...] = ("igd", "hypervolume")


def suite(family: str, **options: int) -> list[Problem]:
    return [get(name, **options) for name in moeadx.problems.names() if name.startswith(family)]


def sized(family: str, two: int, three: int, max_evals: int = 300_000) -> list[Any]:
    """The population goes by the number of objectives; three objectives always get 300,000."""
    return [
        (p, two, max_evals, 2) if p.n_obj == 2 else (p, three, 300_000, 2) for p in suite(family)
    ]


def named(*names: str) -> dict[str, moeadx.Algorithm]:
    return {name: a.get(name) for name in names}


def comparisons() -> dict[str, Comparison]:
    single = {f"op{i + 1}": a.uniform(operators=op) for i, op in enumerate(a.frrmab().operators)}
    five = [get(f"WFG{n}", n_obj=5, n_position=8) for n in (1, 8, 9)]
    ira_problems = sized("UF", 300, 600) + sized("LZ09", 300, 600, 150_000)
    lsias_problems = (
        [(p, 100, 25_000, 2) for p in suite("ZDT")]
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
            named("dyts", "de", "frrmab", "gra", "ira"),
            sized("UF", 300, 600) + [(p, 100, 25_000, [3, 5]) for p in suite("WFG", n_position=18)],
            front_size=10_000,
        ),
        "ira": Comparison("ira", 51, named("ira", "de", "dra", "gra", "ir"), ira_problems),
        "ira-variants": Comparison(
            "ira",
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
                **{
                    name: a.get(name, neighbors=30) for name in ("de", "frrmab", "stm", "ucb-tuned")
                },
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
            {"cma": a.cma(), "de": a.cma(cma_groups=None), "cma with K = N": a.cma(cma_groups=1.0)},
            [
                (p, 100 if p.n_obj == 2 else 300, bt_budget.get(p.name, 10**6), 2)
                for p in suite("BT")
            ],
            indicators=("igd",),
        ),
    }


def run(name: str, comparison: Comparison, runs: int, workers: int) -> Study:
    RESULTS.mkdir(exist_ok=True)
    problems, pop_sizes, budgets, points = (
        {case[0].name: case[column] for case in comparison.problems} for column in range(4)
    )
    return moeadx.study.run(
        comparison.algorithms,
        problems,
        runs,
        pop_size=pop_sizes,
        max_evals=budgets,
        reference_point=points,
        front_size=comparison.front_size,
        indicators=comparison.indicators,
        measure="population",
        path=RESULTS / f"{name}.csv",
        workers=workers,
    )


def beside_published(study: Study, paper: str, indicator: str) -> None:
    theirs = published.means(paper, indicator)
    if not theirs:
        return
    names = [name for name in study.algorithms if name in next(iter(theirs.values()))]
    ours = {p: {n: study.values(n, p, indicator).mean() for n in names} for p in study.problems}
    digits = ".3g" if indicator == "igd" else ".4f"
    rows = [[p, *(f"{ours[p][n]:{digits}} / {theirs[p][n]:{digits}}" for n in names)] for p in ours]
    for family in ("ZDT", "DTLZ", "UF", "WFG", "LZ09", "BT") if indicator == "igd" else ():
        members = [p for p in ours if p.startswith(family)]
        if members:
            ratios = (geometric_mean(ours[p][n] / theirs[p][n] for p in members) for n in names)
            rows.append([f"**{family}, ratio**", *(f"**{ratio:.2f}**" for ratio in ratios)])
    table([f"Mean {indicator}, ours / published", *names], rows)


def beside_win_counts(study: Study, numbers: list[str]) -> None:
    ours = {indicator: study.win_counts(indicator) for indicator in ("igd", "hypervolume")}
    rows = [
        [number, name]
        + [
            "/".join(map(str, counts[indicator][name]))
            for indicator in ours
            for counts in (ours, published.WIN_COUNTS[number])
        ]
        for number in numbers
        for name in published.WIN_COUNTS[number]["igd"]
    ]
    table(["Table", "Rival", "IGD, ours", "published", "Hypervolume, ours", "published"], rows)


def main() -> None:
    known = comparisons()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("comparison", choices=known)
    parser.add_argument("--runs", type=int, help="fewer than the paper's")
    parser.add_argument("--workers", type=int, default=-1)
    options = parser.parse_args()
    comparison = known[options.comparison]
    study = run(options.comparison, comparison, options.runs or comparison.runs, options.workers)
    for indicator in comparison.indicators:
        print(f"\n{study.table(indicator)}", end="")
        beside_published(study, comparison.paper, indicator)
    if comparison.win_tables:
        beside_win_counts(study, comparison.win_tables)


if __name__ == "__main__":
    main()
