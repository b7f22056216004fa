"""The data files in docs/data: a row for each problem and algorithm of a paper's comparison."""

import csv
from collections.abc import Iterable
from pathlib import Path

from bench import published
from bench.report import geometric_mean, table
from moeadx.study import Study

FOLDER = Path(__file__).parents[1] / "docs" / "data"
INDICATORS = ("igd", "hypervolume")
COLUMNS = (
    *("problem", "algorithm", "pop_size", "max_evals", "runs"),
    *(f"{name}_{part}" for name in INDICATORS for part in ("mean", "published", "sd", "mark")),
)
SUITES = ("ZDT", "DTLZ", "UF", "WFG", "LZ09", "BT")

Row = dict[str, str]


def read(comparison: str) -> list[Row]:
    path = FOLDER / f"{comparison}.csv"
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def update(comparison: str, rows: Iterable[Row]) -> None:
    """Rows that were not measured again stay."""
    merged = {(row["problem"], row["algorithm"]): row for row in [*read(comparison), *rows]}
    FOLDER.mkdir(exist_ok=True)
    with open(FOLDER / f"{comparison}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(merged.values())


def summarise(study: Study, baseline: str, paper: str | None) -> list[Row]:
    """A mark says whether the algorithm is better than, worse than or like the baseline."""
    rows = []
    for (problem, algorithm), run in {(r.problem, r.algorithm): r for r in study.runs}.items():
        row = {"problem": problem, "algorithm": algorithm}
        row |= {"pop_size": str(run.pop_size), "max_evals": str(run.max_evals)}
        pair = Study(
            r for r in study.runs if r.problem == problem and r.algorithm in (algorithm, baseline)
        )
        for name in (name for name in INDICATORS if getattr(run, name) is not None):
            values = study.values(algorithm, problem, name)
            theirs = published.means(paper, name) if paper else {}
            row["runs"], row[f"{name}_mean"] = str(len(values)), f"{values.mean():.5g}"
            row[f"{name}_published"] = str(theirs.get(problem, {}).get(algorithm, ""))
            row[f"{name}_sd"] = f"{values.std(ddof=1):.2g}" if len(values) > 1 else ""
            if len(pair.algorithms) == 2 and len(values) > 3:  # fewer can show no difference
                counts = pair.win_counts(name, baseline)[algorithm]
                row[f"{name}_mark"] = ("better", "worse", "like")[counts.index(1)]
        rows.append(row)
    return rows


def print_summary(comparison: str, baseline: str, win_tables: Iterable[str] = ()) -> None:
    rows = read(comparison)
    names = list(dict.fromkeys(row["algorithm"] for row in rows))
    own = {row["problem"]: float(row["igd_mean"]) for row in rows if row["algorithm"] == baseline}

    def ratio(name: str, suite: str) -> str:
        ratios = [
            float(row["igd_mean"]) / float(row["igd_published"])
            for row in rows
            if row["algorithm"] == name
            and row["problem"].startswith(suite)
            and row["igd_published"]
        ]
        return f"{geometric_mean(ratios):.2f}" if ratios else ""

    def against(name: str) -> list[str]:
        mine = [row for row in rows if row["algorithm"] == name and row["problem"] in own]
        cells = [f"{geometric_mean(float(r['igd_mean']) / own[r['problem']] for r in mine):.2f}"]
        for indicator in INDICATORS:
            marks = [row[f"{indicator}_mark"] for row in mine]
            counts = [marks.count(mark) for mark in ("better", "worse", "like")]
            theirs = published.win_counts(win_tables, indicator).get(name, ())
            cells += ["/".join(map(str, c)) if any(c) else "" for c in (counts, theirs)]
        return cells

    suites = [suite for suite in SUITES if any(ratio(name, suite) for name in names)]
    if suites:
        ratios = ([suite, *(ratio(name, suite) for name in names)] for suite in suites)
        table(["Mean IGD over the published", *names], ratios)
    if own:
        marks = ["Better/worse/like by IGD", "published", "By hypervolume", "published"]
        rivals = ([name, *against(name)] for name in names if name != baseline)
        table(["Rival", f"Mean IGD over {baseline}'s", *marks], rivals)
