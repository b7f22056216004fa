"""Tunes a small regression model: its error on unseen data against its size."""

import numpy as np

import moeadx
from moeadx import Choice, Integer, Real

rng = np.random.default_rng(0)
X = rng.uniform(-2, 2, (400, 2))
y = np.sin(2 * X[:, 0]) * X[:, 1] + rng.normal(0, 0.05, 400)
train, test = slice(0, 250), slice(250, None)
WEIGHTS, OFFSETS = rng.normal(size=(2, 200)), rng.uniform(-2, 2, 200)

variables = {
    "units": Integer(2, 200, log=True),
    "activation": Choice(["relu", "tanh", "cosine"]),
    "scale": Real(0.1, 10, log=True, when={"activation": ["tanh", "cosine"]}),
    "penalty": Real(1e-6, 10, log=True),
}


def fit(design: dict) -> dict:
    """Ridge regression on one layer of random features."""
    units = design["units"]
    inputs = design.get("scale", 1) * (X @ WEIGHTS[:, :units] + OFFSETS[:units])
    activation = {"relu": lambda z: np.maximum(z, 0), "tanh": np.tanh, "cosine": np.cos}
    H = activation[design["activation"]](inputs)
    gram = H[train].T @ H[train] + design["penalty"] * np.eye(units)
    residuals = H @ np.linalg.solve(gram, H[train].T @ y[train]) - y
    return {
        "test_error": np.sqrt(np.mean(residuals[test] ** 2)),
        "parameters": 4 * units,
        "train_error": np.sqrt(np.mean(residuals[train] ** 2)),  # kept with the design
    }


result = moeadx.minimize(
    fit,
    variables,
    objectives={"test_error": "min", "parameters": "min"},
    limits={"test_error": (None, 0.5)},
    max_evals=100,
    log="hyperparameters.csv",  # run it again with a larger max_evals, and it goes on from here
    rng=1,
)
print(result)
print(result.pick(weights={"test_error": 3}))
