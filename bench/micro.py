"""The core's parts against the pure-Python reference, on the same inputs.

python -m bench.micro
"""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

import moeadx
from bench import functions
from bench.parts import drivers
from bench.reference import PAPERS, Reference, bandits, decomposition
from bench.report import in_turn, ratio, table
from moeadx._common import simplex
from moeadx._core.engine import RankDecay, Replacement, Store, Subproblems, Window

SIZE, STEPS = 300, 20_000
WEIGHTS = simplex.uniform(SIZE, 2)
Contest = tuple[Callable[[int], Any], Callable[[int], Any], int]  # the core, the reference, steps


def new_store() -> Store:
    return Store(0)


def population() -> tuple[Subproblems, np.ndarray]:
    subproblems = Subproblems(new_store(), WEIGHTS, 32, 0, "tchebycheff", 1e-4)
    drivers().populate(subproblems, F := WEIGHTS[:, ::-1] * 1.01)
    return subproblems, F


def value(f: list[float], weight: list[float]) -> float:
    return decomposition.scalarize("tchebycheff", f, weight, (0.0, 0.0), 1e-4)


def tchebycheff() -> Contest:
    subproblems, F = population()
    return (
        lambda _: drivers().score(subproblems, F),
        lambda _: [[value(f, w) for w in WEIGHTS.tolist()] for f in F.tolist()],
        SIZE * SIZE,
    )


def replacement() -> Contest:
    """No limit binds, so both must give the same rewards."""
    rng = np.random.default_rng(0)
    first = rng.integers(0, SIZE - 20, STEPS // 4)
    pools = first[:, None] + np.arange(20)
    children = WEIGHTS[first + 10, ::-1] * rng.uniform(1, 1.1, (len(first), 2))

    def reference(seed: int) -> list[float]:
        F, weights = population()[1].tolist(), WEIGHTS.tolist()
        rng, rewards = random.Random(seed), []
        for f, pool in zip(children.tolist(), pools.tolist(), strict=True):

            def gain(j: int, f: list[float] = f) -> float:
                return decomposition.improvement_rate(value(F[j], weights[j]), value(f, weights[j]))

            replaced = decomposition.limited_replacement(pool, gain, 20, rng)
            for j in replaced:
                F[j] = f
            rewards.append(sum(replaced.values()))
        return rewards

    return (
        lambda _: drivers().offer(Replacement(population()[0], 20), children, pools),
        reference,
        len(first),
    )


def window(decay: float | None = None) -> Contest:
    rng = np.random.default_rng(0)
    operators = rng.integers(0, 4, STEPS, np.int32)
    rewards = rng.random(STEPS) * (rng.random(STEPS) < 0.2)

    def core(_: int) -> np.ndarray:
        window = Window(new_store(), SIZE // 2, 4, 1)
        credit = None if decay is None else RankDecay(window, decay)
        return drivers().push(window, credit, operators, 0 * operators, rewards)

    def reference(_: int) -> list[list[float]]:
        window, rows = bandits.new_window(SIZE // 2), []
        for entry in zip(operators.tolist(), rewards.tolist(), strict=True):
            window.append(bandits.Entry(*entry))
            own = bandits.rewards_by_operator(window, 4)
            rows.append(
                list(map(math.fsum, own))
                if decay is None
                else bandits.rank_decay_credit(own, decay)
            )
        return rows

    return core, reference, STEPS


def loop() -> Contest:
    """Set-up is left out of the reference's time, but not out of the core's."""
    problem, frrmab, budget = moeadx.problems.get("UF1"), moeadx.algorithms.frrmab(), 30_000
    runs = [
        Reference(PAPERS["frrmab"], problem.bounds.tolist(), WEIGHTS.tolist(), seed)
        for seed in range(4)
    ]

    def core(seed: int) -> float:
        result = moeadx.minimize(
            problem, algorithm=frrmab, pop_size=SIZE, max_evals=budget, rng=seed
        )
        return moeadx.indicators.igd(result.population.F, front)

    front = problem.pareto_front()
    return (
        core,
        lambda seed: moeadx.indicators.igd(runs[seed].run(functions.uf1, budget), front),
        budget,
    )


def main() -> None:
    rows = []
    for name, (core, reference, steps) in {
        "Tchebycheff value": tchebycheff(),
        "Replacement among 20": replacement(),
        "Window entry and sums": window(),
        "The same, with rank/decay credit": window(0.5),
        "Subproblem loop: `frrmab` on UF1, 30,000 evaluations": loop(),
    }.items():
        seconds, outputs = in_turn({"core": core, "reference": reference}, 3)
        if np.ndim(outputs["core"][0]):
            np.testing.assert_allclose(outputs["core"], outputs["reference"], rtol=1e-12)
            answers = "the same"
        else:
            answers = f"IGD {np.median(outputs['core']):.4f}, {np.median(outputs['reference']):.4f}"
        times = (f"{1e9 * np.median(seconds[who]) / steps:,.1f}" for who in seconds)
        rows.append([name, *times, f"{ratio(seconds['reference'], seconds['core']):.0f}", answers])
    table(["Step", "Core, ns", "Reference, ns", "Times as fast", "Answers"], rows)


if __name__ == "__main__":
    main()
