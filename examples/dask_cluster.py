"""Evaluates on a Dask cluster. For more machines, pass `Client` a scheduler's address."""

import time

import numpy as np
from dask.distributed import Client, LocalCluster

import moeadx


def slow_model(x: np.ndarray) -> tuple[float, float]:
    time.sleep(0.01 * abs(x[0]))  # some designs take longer than others
    return x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + x[1] ** 2


if __name__ == "__main__":
    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        result = moeadx.minimize(
            slow_model, [(-2, 2), (-2, 2)], workers=client, asynchronous=True, max_evals=100, rng=1
        )
    print(result)
