"""A delivery round: a short drive against customers who wait little."""

import math
import random

import moeadx

random.seed(0)
STOPS = {name: (random.uniform(0, 30), random.uniform(0, 30)) for name in "ABCDEFGHIJKLMNOPQRST"}
PARCELS = {name: random.randint(1, 9) for name in STOPS}
DEPOT, KM_A_MINUTE = (15, 15), 0.6


def drive(design: dict) -> dict:
    km, waited, place = 0.0, 0.0, DEPOT
    for name in design["order"]:
        km, place = km + math.dist(place, STOPS[name]), STOPS[name]
        waited += PARCELS[name] * km / KM_A_MINUTE
    return {"km": km + math.dist(place, DEPOT), "minutes_waited": waited / sum(PARCELS.values())}


result = moeadx.minimize(
    drive,
    {"order": moeadx.Permutation(list(STOPS))},
    objectives={"km": "min", "minutes_waited": "min"},
    max_evals=30_000,
    rng=1,
)
print(result)
print(result.pick())
