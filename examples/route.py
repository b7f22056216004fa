"""A delivery round: a short drive against customers who wait little."""

import numpy as np

import moeadx

rng = np.random.default_rng(0)
STOPS = rng.uniform(0, 30, (20, 2))  # km
PARCELS = rng.integers(1, 10, 20)
DEPOT, SPEED = np.array([[15.0, 15.0]]), 40  # km/h


def drive(design: dict) -> dict:
    order = design["order"]
    path = np.vstack([DEPOT, STOPS[order], DEPOT])
    driven = np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))
    arrivals = 60 * driven[:-1] / SPEED
    return {"km": driven[-1], "minutes_waited": np.average(arrivals, weights=PARCELS[order])}


result = moeadx.minimize(
    drive,
    {"order": moeadx.Permutation(len(STOPS))},
    objectives={"km": "min", "minutes_waited": "min"},
    max_evals=30_000,
    rng=1,
)
print(result)
print(result.pick())
