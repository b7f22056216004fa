"""How often each finding is right, on problems whose answer is known: python -m bench.findings"""

import argparse
import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import moeadx
from bench.report import table


class Case(NamedTuple):
    """The findings must match each pattern of `true`, and none of `false`."""

    run: Callable[[int], moeadx.Result]
    true: list[str]
    false: list[str]


def solver(fun: Callable[..., Any], n_var: int, evals: int, **options: Any) -> Callable[[int], Any]:
    """`fun` takes the variables a, b, c ... from 0 to 1, and a random generator."""

    def run(seed: int) -> moeadx.Result:
        rng = np.random.default_rng([seed, 1])
        bounds = dict.fromkeys("abcdefghijklmnopqrstuvwxyz"[:n_var], (0, 1))
        return moeadx.minimize(
            lambda design: fun(np.array([*design.values()]), rng),
            bounds,
            **{"objectives": ["cost", "loss"], "max_evals": evals, "rng": seed, **options},
        )

    return run


def plant(x: np.ndarray, rng: np.random.Generator, noise: float = 0.0) -> dict[str, float]:
    """`a` trades off. `b` would be best at 0.8, but for heat; `c` beyond 1, `d` inside, and `e`
    just at 0. `f` has no effect. Easing heat from 50 to 55 gains 0.055 in loss."""
    a, b, c, d, e, _ = x
    loss = np.exp(-2 * a) + 2 * (b - 0.8) ** 2 + 1 / (1 + c) + np.sin(d - 0.4) ** 2 + np.cosh(e)
    outputs = {"cost": 1 + a**1.5, "loss": loss, "heat": 100 * b, "size": 10 + (a + 1) * d}
    return outputs | {"loss": loss + noise * rng.normal()}


def bowls(x: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    rest = np.square(x[1:] - 0.3 - 0.4 * x[0]).sum()
    return {"cost": x[0] + 3 * rest, "loss": (1 - x[0]) ** 2 + 3 * rest}


def valley(x: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    y = 4 * x - 2
    return {"loss": (100 * (y[1:] - y[:-1] ** 2) ** 2 + (1 - y[:-1]) ** 2).sum()}


def noise(x: np.ndarray, rng: np.random.Generator) -> dict[str, float] | None:
    outputs = {"cost": rng.normal(), "loss": rng.exponential(), "heat": rng.normal()}
    return None if rng.random() < 0.15 else outputs


def corner(x: np.ndarray, rng: np.random.Generator) -> dict[str, float] | None:
    return None if x[0] > 0.7 else bowls(x, rng)


LIMITS = {"limits": {"heat": (None, 50), "size": (None, 15)}}
WRONG_OF_PLANT = [
    "size <= 15 (may )?bind",
    r"heat <= 50[^.]* not hold",
    r"\b[abcde]\b[^.]* hardly",
    "fail",
    r"\b[abdef] at its",
]
OF_PLANT = [
    r"heat <= 50 binds.*Easing it to 55 should lower (loss by about 0.0[456]|cost)",
    "size <= 15 does not hold",
    "c at its upper bound, 1.*The models expect a gain",
    r"\bf hardly matters",
]
ANY_CLAIM = ["levelled|gaining|slowly", "bind|not hold", "at its", "hardly|depends", "fail where"]
OF_NOISE = {"on_error": "skip", "limits": {"heat": (None, 1)}}
SINGLE = {"objectives": ["loss"]}

CASES = {
    "plant, 150": Case(solver(plant, 6, 150, **LIMITS), OF_PLANT, WRONG_OF_PLANT),
    "plant, 40": Case(solver(plant, 6, 40, **LIMITS), OF_PLANT, WRONG_OF_PLANT),
    "plant, one objective, 60": Case(
        solver(plant, 6, 60, **LIMITS, **SINGLE),
        OF_PLANT,
        [*WRONG_OF_PLANT[:-1], r"\b[bdef] at its"],
    ),
    "plant with noise, 80": Case(
        solver(lambda x, rng: plant(x, rng, 0.02), 6, 80, noisy=True, **LIMITS),
        ["heat <= 50 binds", OF_PLANT[1], "c at its upper bound"],
        # The front does lie at e = 0, and noise hides that nothing is gained beyond.
        [r"e at its lower bound, 0. The models expect", *WRONG_OF_PLANT[:-1], r"\b[abdf] at its"],
    ),
    "plant without models, 5,000": Case(
        solver(plant, 6, 5000, algorithm="frrmab", **LIMITS), OF_PLANT, WRONG_OF_PLANT
    ),
    "converged, 300": Case(solver(bowls, 3, 300), ["levelled off"], ["go on", "at its", "hardly"]),
    "converged, 40,000": Case(solver(bowls, 5, 40_000), ["levelled off"], ["go on", "hardly"]),
    "converged, one objective": Case(solver(bowls, 3, 120, **SINGLE), ["levelled off"], ["go on"]),
    "unconverged, 600": Case(solver(bowls, 26, 600, algorithm="de"), ["go on"], ["levelled off"]),
    "unconverged, one objective": Case(solver(valley, 12, 150, **SINGLE), [], ["levelled off"]),
    "failures beyond 0.7": Case(
        solver(corner, 4, 100, on_error="skip"), ["fail where a is above 0.[67]"], ["where [bcd]"]
    ),
    "pure noise, 30": Case(solver(noise, 4, 30, **OF_NOISE), ["badly"], ANY_CLAIM),
    "pure noise, 200": Case(solver(noise, 4, 200, **OF_NOISE), ["badly"], ANY_CLAIM),
    "pure noise, said so, 60": Case(
        solver(noise, 6, 60, noisy=True, **OF_NOISE), ["badly"], ANY_CLAIM
    ),
}


def mistakes(case: Case, seed: int) -> tuple[list[str], list[str], str]:
    """What is missed, what is made up, and the findings."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        said = " ".join(str(case.run(seed)).partition("Findings")[2].split())
    missed = [pattern for pattern in case.true if not re.search(pattern, said)]
    return missed, [pattern for pattern in case.false if re.search(pattern, said)], said


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--show", action="store_true", help="print findings that have a mistake")
    parser.add_argument("cases", nargs="*", help="the beginnings of their names")
    options = parser.parse_args()
    rows = []
    for name, case in CASES.items():
        if name.startswith(tuple(options.cases or [""])):
            runs = [mistakes(case, seed) for seed in range(options.seeds)]
            due, n_false = len(case.true) * len(runs), sum(bool(run[1]) for run in runs)
            made = due - sum(len(run[0]) for run in runs)
            rows.append([name, f"{made} of {due}", f"{n_false} of {len(runs)}"])
            for run in runs:
                if options.show and (run[0] or run[1]):
                    print(name, *run, sep="\n    ")
    table(["Problem, evaluations", "True findings made", "Runs with a false one"], rows)


if __name__ == "__main__":
    main()
