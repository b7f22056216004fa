import numpy as np
import pytest
from helpers import assert_same

import moeadx


def inverted_triangle(X):
    """Three quarters of the directions miss its front."""
    shares = np.column_stack([X[:, 0] * X[:, 1], X[:, 0] * (1 - X[:, 1]), 1 - X[:, 0]])
    return 1 - shares + np.square(X[:, 2:] - 0.5).sum(axis=1, keepdims=True)


def two_ends(X):
    """The middle of its line is dominated."""
    bump = np.maximum(0.3 - np.abs(X[:, 0] - 0.5), 0) * 20
    distance = np.square(X[:, 1:] - 0.5).sum(axis=1) + bump
    return np.column_stack([X[:, 0] + distance, 1 - X[:, 0] + distance])


def curve(X):
    distance = np.square(X[:, 1:] - 0.5).sum(axis=1, keepdims=True)
    return X[:, :1] * [1, 1, -1] + distance


def true_front(fun):
    X = np.full((1500, 4), 0.5)
    X[:, 0] = np.linspace(0, 1, len(X))
    if fun is inverted_triangle:
        X[:, 0], X[:, 1] = np.sqrt(X[:, 0]), np.random.default_rng(0).random(len(X))
    return fun(X[np.abs(X[:, 0] - 0.5) >= 0.3] if fun is two_ends else X)


def solve(fun, adaptive=True, **options):
    algorithm = moeadx.algorithms.auto(adaptive_weights=adaptive, surrogate=None)
    options |= {"batched": True, "pop_size": 45, "max_evals": 6000, "rng": 1}
    return moeadx.minimize(fun, [(0, 1)] * 4, algorithm=algorithm, **options)


@pytest.mark.parametrize("fun", [inverted_triangle, two_ends, curve])
def test_the_population_covers_an_irregular_front(fun):
    fixed, adapted = (
        moeadx.indicators.igd(solve(fun, adaptive).population.F, true_front(fun))
        for adaptive in (False, True)
    )
    assert adapted < 0.75 * fixed


@pytest.mark.parametrize("fun", [inverted_triangle, two_ends])
def test_moved_weights_resume_exactly(fun, tmp_path):
    solve(fun, checkpoint=tmp_path / "run", callback=lambda result: result.nfev > 4500)
    assert_same(solve(fun, checkpoint=tmp_path / "run"), solve(fun))
