"""Tunes a PI controller by simulation: tracking error against control effort."""

import numpy as np
from scipy.integrate import solve_ivp

import moeadx


def step_response(gains: np.ndarray) -> tuple[float, float]:
    def rates(time: float, state: np.ndarray) -> list[float]:
        position, speed, error_sum = state[:3]
        error = 1 - position
        force = gains[0] * error + gains[1] * error_sum
        return [speed, force - 1.5 * speed - position, error, error**2, force**2]

    def runaway(time: float, state: np.ndarray) -> float:
        return abs(state[0]) - 2

    runaway.terminal = True
    run = solve_ivp(rates, (0, 10), np.zeros(5), events=runaway)
    if run.status != 0:
        return np.nan, np.nan  # a failed design: the search goes on without it
    return run.y[3, -1], run.y[4, -1]


result = moeadx.minimize(step_response, [(0, 8), (0, 8)], max_evals=150, rng=1)
print(result)
print("A compromise, (Kp, Ki):", result.pick().x.round(2))
