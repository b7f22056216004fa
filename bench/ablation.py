"""`auto` against the papers' best figures, and against itself with one part taken away.

python -m bench.ablation [published] [parts]
"""

from functools import cache
from typing import Any

import numpy as np

import moeadx
from bench import papers
from bench import published as figures
from bench.functions import Rotated
from bench.report import geometric_mean, run_sections, table
from moeadx.algorithms import auto
from moeadx.problems import get

RUNS = {"UF": 5, "BT": 2}
SEEDS = range(1, 5)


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


def variants() -> dict[str, moeadx.Algorithm]:
    plain = auto(surrogate=None)
    operators = plain.operators
    return {
        "`auto`": plain,
        **{
            f"No `{name}`": plain.replace(operators=[other for other in operators if other != name])
            for name in operators
        },
        **{
            f"`{option}={value!r}`".replace("'", '"'): plain.replace(**{option: value})
            for option, value in [
                ("local_search", False),
                ("fill_front", False),
                ("cma_groups", None),
                ("selection", "uniform"),
                ("allocation", "sweep"),
                ("replacement", "limited"),
                ("scaling", "none"),
                ("augmentation", 0),
            ]
        },
        "With `de/rand/1`, `gaussian` and rank mating": plain.replace(
            operators=[*operators, "de/rand/1", "gaussian"], mating="rank"
        ),
    }


@cache
def suites() -> dict[str, list[tuple[Any, np.ndarray, dict[str, Any]]]]:
    """Each case is a function, its true front, and its arguments."""

    def built_in(problems: Any, max_evals: int) -> list[Any]:
        return [(p, p.pareto_front(), {"max_evals": max_evals}) for p in problems]

    def in_numpy(fun: Any, bounds: Any, front: np.ndarray) -> Any:
        return fun, front, {"bounds": bounds, "batched": True, "max_evals": 10_000}

    def stretched(name: str, factors: list[float]) -> Any:
        p = get(name)
        return in_numpy(lambda X: p(X) * factors, p.bounds, p.pareto_front() * factors)

    curve = get("ZDT1").pareto_front()
    rotated = Rotated(), Rotated(condition=1e4), Rotated(ripple=0.2)
    return {
        "ZDT, DTLZ": built_in(papers.suite("ZDT") + papers.suite("DTLZ"), 5000),
        "WFG": built_in(papers.suite("WFG"), 10_000),
        "UF": built_in(papers.suite("UF"), 20_000),
        "BT": built_in(papers.suite("BT")[:8], 50_000),
        "Rotated": [in_numpy(p, p.bounds, curve) for p in rotated],
        "Badly scaled": [stretched("ZDT3", [1, 1e4]), stretched("DTLZ2", [1e-3, 1, 1e3])],
    }


def scores(algorithm: moeadx.Algorithm) -> dict[str, float]:
    """The geometric mean, over problems and seeds, of the IGD in units of the front's ranges."""

    def igd(fun: Any, front: np.ndarray, options: dict[str, Any], seed: int) -> float:
        result = moeadx.minimize(fun, algorithm=algorithm, rng=seed, **options)
        ranges = np.ptp(front, axis=0)
        return moeadx.indicators.igd(result.F / ranges, front / ranges)

    return {
        name: geometric_mean(igd(*case, seed) for case in cases for seed in SEEDS)
        for name, cases in suites().items()
    }


def parts() -> None:
    results = {name: scores(algorithm) for name, algorithm in variants().items()}
    whole = results.pop("`auto`")
    table(
        ["IGD over `auto`'s", *whole],
        ([name, *(f"{row[s] / whole[s]:.2f}" for s in whole)] for name, row in results.items()),
    )


if __name__ == "__main__":
    run_sections(published, parts)
