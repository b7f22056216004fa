import os

import numpy as np

import moeadx

BOUNDS = [(-2, 2), (-2, 2)]
# For tests that are not about the search, and for those of one of its other parts.
WITHOUT_MODELS = moeadx.algorithms.auto(surrogate=None)


def two_bowls(x):
    """Its Pareto set is 0 <= x0 <= 1, x1 = 0."""
    return x[0] * x[0] + x[1] * x[1], (x[0] - 1) * (x[0] - 1) + x[1] * x[1]


def two_bowls_rows(X):
    return np.column_stack(two_bowls(X.T))


def solve(fun=two_bowls, bounds=BOUNDS, **options):
    usual = {"algorithm": WITHOUT_MODELS, "pop_size": 20, "max_evals": 1500, "rng": 1}
    return moeadx.minimize(fun, bounds, **{**usual, **options})


def recording(fun):
    def recorded(x, *args):
        recorded.calls.append(x.copy())
        return fun(x, *args)

    recorded.calls = []
    return recorded


def assert_same(a, b):
    assert a.nfev == b.nfev
    for ours, theirs in (a, b), (a.population, b.population), (a.archive, b.archive):
        for name in "XFG":
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
    np.testing.assert_array_equal(a.evaluations.X, b.evaluations.X)
    np.testing.assert_array_equal(a.history.usage, b.history.usage)


def dominated(F, by=None):
    """By brute force."""
    columns = np.ascontiguousarray(np.transpose(F if by is None else by))
    return np.array(
        [((columns <= f).all(axis=0) & (columns < f).any(axis=0)).any() for f in F[:, :, None]],
        bool,
    )


def bowls_igd(F):
    t = np.linspace(0, 1, 200)
    return moeadx.indicators.igd(F, np.column_stack([t**2, (1 - t) ** 2]))


def crashing(x):
    """Ends its process at x0 = 2."""
    return os._exit(3) if x[0] == 2 else two_bowls(x)
