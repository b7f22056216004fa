"""A constrained design with an integer variable: the bolts of a pressure vessel's lid."""

import numpy as np

import moeadx

LOAD = 400e3  # N, on the whole lid
BOLT_CIRCLE = 0.9  # m, circumference
ALLOWED_STRESS = 300e6  # Pa


def joint(x: np.ndarray) -> tuple[list[float], list[float]]:
    count, diameter = x
    area, spacing = 0.6 * diameter**2, BOLT_CIRCLE / count
    stress = LOAD / (count * area)
    cost = count * (2 + 9000 * diameter**2)
    constraints = [  # each holds at or below zero, in whatever unit suits it
        stress - ALLOWED_STRESS,
        3 * diameter - spacing,  # room for a spanner
        spacing - 7 * diameter,  # close enough to seal
    ]
    return [cost, ALLOWED_STRESS / stress], constraints


result = moeadx.minimize(
    joint,
    [(4, 40), (0.006, 0.036)],
    integrality=[True, False],
    n_ineq=3,
    maximize=[False, True],
    rng=1,
)
print(result)
best = result.pick(weights=[2, 1])  # cost matters twice as much as the safety factor
print(f"{best.x[0]:.0f} bolts of {1000 * best.x[1]:.1f} mm: cost {best.f[0]:.0f}")
