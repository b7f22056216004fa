"""`auto` against the papers' best figures, and against itself with one part taken away.

python -m bench.ablation [published] [reals] [others] [rest]
"""

from functools import partial
from multiprocessing import Pool
from typing import Any
from unittest import mock

import numpy as np
from moocore import filter_dominated

import moeadx
from bench import papers, unseen
from bench import published as figures
from bench.report import geometric_mean, run_sections, table
from moeadx._core.proposers import FILL_MOVES
from moeadx._search.build import filler
from moeadx.algorithms import auto
from moeadx.problems import get

RUNS = {"UF": 5, "BT": 2}
SEEDS = range(101, 125)  # each draws its own problems
FLOOR = 0.002  # added to a distance from the runs' own best front, which may be zero
CHANGES = [
    ("selection", "uniform"),
    ("allocation", "sweep"),
    ("replacement", "limited"),
    ("scaling", "none"),
    ("augmentation", 0),
]
CHANGES_FOR_REALS = [("local_search", False), ("fill_front", False), ("cma_groups", None)]
CHANGES_FOR_OTHERS = [("newton", False), ("additive", False), ("bit_operators", False)]


def published() -> None:
    """The mean IGD of `result.F` at the papers' population and budget."""
    comparisons = papers.comparisons()
    for family, sources in ("UF", ["dyts", "ira"]), ("BT", ["cma"]):
        cases = [case for case in comparisons[sources[0]].problems if family in case[0].name]
        study = moeadx.study.run(
            "auto",
            [case[0] for case in cases],
            RUNS[family],
            pop_size={case[0].name: case[1] for case in cases},
            max_evals={case[0].name: case[2] for case in cases},
        )
        rows = []
        for name in study.problems:
            ours = float(study.values("auto", name).mean())
            best = min(min(figures.means(paper)[name].values()) for paper in sources)
            rows.append([name, ours, best, ours / best])
        rows.append(["Geometric mean", "", "", geometric_mean(row[3] for row in rows)])
        table([f"Mean IGD, {RUNS[family]} runs", "`auto`", "Best published", "Ratio"], rows)


Variant = tuple[dict[str, Any], dict[str, Any]]  # options of `auto`, and constants of its filler


def variants(for_reals: bool) -> dict[str, Variant]:
    """Each lacks one part of `auto`."""
    plain, found = auto(), {"`auto`": ({}, {})}
    changes = [*CHANGES, *(CHANGES_FOR_REALS if for_reals else CHANGES_FOR_OTHERS)]
    for option, value in changes:
        found[f"`{option}={value!r}`".replace("'", '"')] = {option: value}, {}
    for name in plain.operators * for_reals:
        found[f"No `{name}`"] = {"operators": [one for one in plain.operators if one != name]}, {}
    for move in FILL_MOVES * for_reals:
        found[f"No `fill/{move}`"] = {}, {"FILL_MOVES": [one for one in FILL_MOVES if one != move]}
    return found


def front_of(case: unseen.Case, variant: Variant, max_evals: int, seed: int) -> np.ndarray:
    options, constants = variant
    with mock.patch.dict(vars(filler), constants):
        algorithm = auto(surrogate=None, **options)
        result = moeadx.minimize(
            **case.arguments, algorithm=algorithm, max_evals=max_evals, rng=seed
        )
    return result.F


def log_distances(family: unseen.Family, tried: list[Variant], max_evals: int, seed: int) -> Any:
    """Of each variant, on the problem that this seed draws."""
    case = family(np.random.default_rng(seed))
    fronts = [front_of(case, variant, max_evals, seed) for variant in tried]
    best = filter_dominated(np.vstack(fronts)) if case.front is None else case.front
    ranges, floor = np.ptp(best, axis=0), FLOOR * (case.front is None)
    return np.log([moeadx.indicators.igd_plus(F / ranges, best / ranges) + floor for F in fronts])


def shown(logs: np.ndarray) -> str:
    """The ratios' geometric mean, in bold if it is over two standard errors from one."""
    text, error = f"{np.exp(logs.mean()):.2f}", logs.std(ddof=1) / np.sqrt(len(logs))
    return f"**{text}**" if abs(logs.mean()) > 2 * error and text != "1.00" else text


def compare(
    suites: dict[str, list[unseen.Family]], tried: dict[str, Variant], budgets: Any, seeds: range
) -> None:
    with Pool() as pool:
        for max_evals in budgets:
            columns = {}
            for name, families in suites.items():
                jobs = [(f, [*tried.values()], max_evals, seed) for f in families for seed in seeds]
                logs = np.array(pool.starmap(log_distances, jobs, 1))
                columns[name] = logs[:, 1:] - logs[:, :1]
            columns["All"] = np.vstack([*columns.values()])
            table(
                [f"{max_evals:,} evaluations", *columns],
                (
                    [name, *(shown(logs[:, i]) for logs in columns.values())]
                    for i, name in enumerate([*tried][1:])
                ),
            )


def reals() -> None:
    compare(unseen.REALS, variants(True), (3000, 20_000), SEEDS)


def others() -> None:
    compare(unseen.OTHERS, variants(False), (10_000,), range(SEEDS.start, SEEDS.stop + len(SEEDS)))


def rest() -> None:
    """Parts that serve few evaluations, the population, or the user's time."""
    rng, rows = np.random.default_rng(SEEDS.start), []

    def distance(F: np.ndarray, case: unseen.Case) -> float:
        ranges = np.ptp(case.front, axis=0)
        return moeadx.indicators.igd_plus(F / ranges, case.front / ranges)

    def runs(families: Any, count: int, max_evals: int, algorithms: Any, **options: Any) -> Any:
        for seed, family in enumerate(families * count):
            case = family(rng)
            call = partial(
                moeadx.minimize, **case.arguments, max_evals=max_evals, rng=seed, **options
            )
            yield case, *(call(algorithm=algorithm) for algorithm in algorithms)

    plain, every = auto(surrogate=None), [f for families in unseen.REALS.values() for f in families]
    found = runs(every, 2, 200, [plain, auto(surrogate="always")])
    logs = [np.log(distance(a.F, case) / distance(b.F, case)) for case, a, b in found]
    rows.append(
        [
            "`surrogate=None`",
            "IGD+ on all continuous problems, 200 evaluations",
            shown(np.array(logs)),
        ]
    )
    pair = [plain.replace(adaptive_weights=False), plain]
    found = runs(unseen.REALS["Odd fronts"], 4 * len(SEEDS), 20_000, pair, pop_size=50)
    logs = [np.log(distance(a.population.F, c) / distance(b.population.F, c)) for c, a, b in found]
    rows.append(
        [
            "`adaptive_weights=False`",
            "IGD+ of a population of 50 on odd fronts, 20,000",
            shown(np.array(logs)),
        ]
    )
    pair = [plain.replace(operators=[one for one in plain.operators if one != "de/sparse"]), plain]
    spheres = [partial(unseen.continuous, n=m + 9, shape=unseen.SPHERE, n_obj=m) for m in (8, 10)]
    found = runs(spheres, len(SEEDS), 50_000, pair)
    heights = np.array([[np.linalg.norm(r.F, axis=1).mean() - 1 for r in two] for _, *two in found])
    rows.append(
        [
            "No `de/sparse`",
            "The front's mean height above the true one; 8 and 10 objectives, 50,000",
            shown(np.log(heights[:, 0] / heights[:, 1])),
        ]
    )
    table(["Change", "Measured on", "Over `auto`'s"], rows)

    def repeated(algorithm: moeadx.Algorithm) -> float:
        problem, seen = get("ZDT1", n_var=5), set()
        moeadx.minimize(
            lambda x: seen.add(x.tobytes()) or problem(x),
            problem.bounds,
            algorithm=algorithm,
            max_evals=5000,
            rng=1,
        )
        return 1 - len(seen) / 5000

    without, ours = repeated(plain.replace(avoid_repeats=False)), repeated(plain)
    print(f"\nRepeats on ZDT1: {without:.1%} with avoid_repeats=False, {ours:.1%} with `auto`")


if __name__ == "__main__":
    run_sections(published, reals, others, rest)
