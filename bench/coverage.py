"""How often true values lie within two standard deviations of `Optimizer.predict`.

python -m bench.coverage [seeds]
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import moeadx
from moeadx import Choice, Integer, Real

Design = dict[str, Any]
SIZES = 10, 30, 100
SOLVENTS = {"water": 0.0, "ether": 1.3, "toluene": -0.8, "acetone": 0.4, "hexane": 2.0}


class Case(NamedTuple):
    variables: dict[str, Any]
    truth: Callable[[Design], float]
    noise: float = 0.0


def waves(d: Design) -> float:
    return np.sin(3 * d["x"][0]) * np.cos(2 * d["x"][1]) + d["x"][2] ** 2


def beam(d: Design) -> float:
    width, height, length, load = 0.5 + 2 * d["x"]
    return load * length**3 / (width * height**3)


def kinks(d: Design) -> float:
    return abs(d["x"] - 0.4).sum() + 0.15 * np.sin(40 * d["x"]).sum()


def steps(d: Design) -> float:
    return np.floor(4 * d["x"][0]) * d["x"][1] + (d["x"][2] > 0.6)


def reaction(d: Design) -> float:
    warmth = (d["heat"] - 70 - 15 * SOLVENTS[d["solvent"]]) / 40
    return (60 + 8 * SOLVENTS[d["solvent"]]) * np.exp(-(warmth**2)) * np.tanh(d["hours"] / 4)


def cube(size: int) -> dict[str, Any]:
    return {"x": Real(0, 1, size=size)}


MIXED = {"solvent": Choice(list(SOLVENTS)), "heat": Real(20, 140), "hours": Integer(1, 12)}
CASES = {
    "smooth": [Case(cube(3), waves), Case(cube(4), beam), Case(cube(8), waves)],
    "rough": [Case(cube(4), kinks), Case(cube(3), steps)],
    "mixed": [Case(MIXED, reaction)],
    "noisy": [Case(cube(3), waves, 0.1), Case(MIXED, reaction, 4.0)],
}


def coverage(case: Case, size: int, seed: int, searched: bool) -> float:
    """At 200 random designs, after `size` random ones, or that many of a search."""
    rng, stated = np.random.default_rng(seed), {"objectives": {"y": "min", "cost": "min"}}
    sampler = moeadx.Optimizer(case.variables, **stated, algorithm="de", pop_size=400, rng=seed)
    optimizer = moeadx.Optimizer(case.variables, **stated, noisy=case.noise > 0, rng=seed)

    def measured(designs: list[Design]) -> list[dict[str, float]]:
        costs = [
            np.hstack([v for v in d.values() if not isinstance(v, str)]).sum() for d in designs
        ]
        values = [case.truth(d) + case.noise * rng.normal() for d in designs]
        return [{"y": y, "cost": cost} for y, cost in zip(values, costs, strict=True)]

    for _ in range(size // 5):
        batch = (optimizer if searched else sampler).ask(5)
        if searched:
            optimizer.tell(batch.ids, measured(batch.designs))
        else:
            optimizer.add(batch.designs, measured(batch.designs))
    designs = sampler.ask(200).designs
    found = optimizer.predict(designs)
    return np.mean(abs(found.mean["y"] - list(map(case.truth, designs))) <= 2 * found.std["y"])


def mean_coverage(kind: str, size: int, seeds: int, searched: bool) -> float:
    return np.mean([coverage(c, size, s, searched) for c in CASES[kind] for s in range(seeds)])


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    settings = [(size, searched) for searched in (False, True) for size in SIZES]
    titles = (f"{size} {'searched' if searched else 'random'}" for size, searched in settings)
    print("| Output |", " | ".join(titles), "|\n" + "|---" * (len(settings) + 1) + "|")
    for kind in CASES:
        shares = (mean_coverage(kind, size, seeds, searched) for size, searched in settings)
        print(f"| {kind} |", " | ".join(f"{share:.0%}" for share in shares), "|", flush=True)


if __name__ == "__main__":
    main()
