"""Declared linear constraints hold for every design, before anything is evaluated."""

import numpy as np
import pytest
from helpers import WITHOUT_MODELS, assert_same, recording, solve, two_bowls
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, nnls

from moeadx import Choice, Integer, Optimizer, Permutation, Real, Shares


def asked(bounds, constraints, count=300, **options):
    """The designs of a short search on made-up objectives."""
    optimizer = Optimizer(bounds, constraints=constraints, pop_size=12, rng=1, **options)
    seen = []
    for _ in range(count // 30):
        batch = optimizer.ask(30)
        seen.append(batch.X)
        optimizer.tell(
            batch.ids, np.sin(batch.X) @ np.cos(np.outer(range(batch.X.shape[1]), [1, 2]))
        )
    assert optimizer.result().success
    return np.vstack(seen)


def quick(is_spared):
    """A search of the models projects thousands of designs for each that it proposes."""
    return {"algorithm": WITHOUT_MODELS} if is_spared else {}


def assert_kept(X, A, low, high):
    values, rounding = X @ A.T, 1e-11 * (abs(X) @ abs(A).T) + 1e-30
    assert (values >= low - rounding).all() and (values <= high + rounding).all()


def random_system(rng):
    n, m = rng.integers(2, 25), rng.integers(1, 20)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 1))
    at = A @ rng.random(n)
    kind = rng.choice(4, m) if m < n else rng.choice([1, 2, 3], m)
    low = np.choose(kind, [at, at - rng.random(m), -np.inf, at - 0.1])
    high = np.choose(kind, [at, np.inf, at + rng.random(m), at + 0.1])
    return A, low, high


@pytest.mark.parametrize("seed", range(30))
def test_a_design_moves_to_the_nearest_point_inside(seed):
    """There, the way back is a sum of the outward normals of the faces that it lies on."""
    rng = np.random.default_rng(seed)
    A, low, high = random_system(rng)
    n, limits = A.shape[1], LinearConstraint(A, low, high)
    Y = rng.random((10, n))
    optimizer = Optimizer([(0, 1)] * n, constraints=limits, x0=Y, algorithm="de")
    region, metric = optimizer._search.domain.region, np.ones(n)
    metric[region.columns] = region.scale**2
    X = optimizer.ask(10).X
    assert_kept(X, A, low, high)
    for x, y in zip(X, Y, strict=True):
        faces = [A[A @ x > high - 1e-9], -A[A @ x < low + 1e-9], np.zeros((1, n))]
        faces += [np.eye(n)[x > 1 - 1e-9], -np.eye(n)[x < 1e-9]]
        assert nnls(np.vstack(faces).T, (y - x) / metric, maxiter=10_000)[1] < 1e-7


@pytest.mark.parametrize("seed", range(10))
def test_any_units_and_redundant_rows(seed):
    rng = np.random.default_rng(seed)
    A, low, high = random_system(rng)
    extra = rng.normal(size=(3, len(A))) * (low == high)
    implied = extra @ np.where(low == high, low, 0)
    A, low, high = (
        np.vstack([A, A, extra @ A]),
        np.r_[low, low, implied],
        np.r_[high, high, implied],
    )
    units, sizes = 10.0 ** rng.integers(-9, 10, A.shape[1]), 10.0 ** rng.integers(-9, 13, len(A))
    A, low, high = A / units * sizes[:, None], low * sizes, high * sizes
    X = asked([(0, unit) for unit in units], LinearConstraint(A, low, high), 150, **quick(seed))
    assert_kept(X, A, low, high)
    assert len(np.unique(X, axis=0)) == 150


def test_every_algorithm_keeps_them(algorithm):
    A, low, high = np.array([[1, 1, 1], [1, -1, 0]]), [1, 0], [1, np.inf]
    X = asked([(0, 1)] * 3, LinearConstraint(A, low, high), 90, algorithm=algorithm)
    assert abs(X.sum(axis=1) - 1).max() < 1e-12 and (X[:, 0] >= X[:, 1]).all()


def test_a_long_sparse_chain():
    steps = sparse.diags([-1.0, 1.0], [0, 1], shape=(199, 200))
    X = asked([(-1, 1)] * 200, LinearConstraint(steps, 0, np.inf), 60, **quick(True))
    assert np.diff(X).min() >= -1e-12 and np.ptp(X, axis=0).min() > 0


def test_inequalities_that_make_an_equality():
    cycle = np.eye(12) - np.roll(np.eye(12), 1, axis=1)
    X = asked([(0, 1)] * 12, LinearConstraint(cycle, -np.inf, 0), 60)
    assert np.ptp(X, axis=1).max() < 1e-11 and np.ptp(X[:, 0]) > 0.1


def test_bounds_far_wider_than_the_region():
    X = asked([(0, 1e15)] * 4, [LinearConstraint(np.ones(4), -np.inf, 1), Bounds(0.1, np.inf)])
    assert X.min() >= 0.1 and X.sum(axis=1).max() <= 1 and (X.sum(axis=1) < 0.99).sum() > 20


def assignment(n):
    return np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])


WEIGHTS = np.random.default_rng(0).integers(1, 200, (1, 40))
BALANCES = np.random.default_rng(0).integers(-2, 4, (5, 14))
DENSE = np.random.default_rng(0).integers(-2, 4, (8, 20))
WHOLE = {
    "ten of 300": (1, np.ones((1, 300)), 10, 10),
    "assignment": (1, assignment(7), 1, 1),
    "knapsack": (1, WEIGHTS, -np.inf, 900),
    "subset sum": (1, WEIGHTS, 1500, 1500),
    "allocation": (10**6, np.ones((1, 6)), 10**6, 10**6),
    "decimals": (1, np.full((1, 20), 0.1), 0.3, 0.3),
    "dense": (100, DENSE, DENSE @ np.arange(30, 70, 2), DENSE @ np.arange(30, 70, 2)),
    "balances": (50, BALANCES, BALANCES.sum(axis=1) * 20, BALANCES.sum(axis=1) * 20),
}


@pytest.mark.parametrize("name", WHOLE)
def test_whole_numbers(name):
    most, A, low, high = WHOLE[name]
    X = asked(
        [(0, most)] * A.shape[1],
        LinearConstraint(A, low, high),
        integrality=True,
        **quick(name != "knapsack"),
    )
    assert_kept(X, A, low, high)
    assert (X % 1 == 0).all() and len(np.unique(X, axis=0)) == 300


def test_bits_that_switch_reals_on():
    n, eye = 12, np.eye(12)
    A = np.block(
        [[np.ones(n), np.zeros(n)], [np.zeros(n), np.ones(n)], [eye, -eye], [-eye, 0.1 * eye]]
    )
    low, high = np.r_[1, 4, np.full(2 * n, -np.inf)], np.r_[1, 4, np.zeros(2 * n)]
    X = asked([(0, 1)] * 2 * n, LinearConstraint(A, low, high), integrality=[0] * n + [1] * n)
    assert_kept(X, A, low, high)
    assert len(np.unique(X[:, n:], axis=0)) > 40


def test_a_small_set_is_listed_whole():
    limit = LinearConstraint(np.ones(8), 3, 3)
    fun = recording(lambda x: (x @ np.arange(8), -x @ np.arange(8) ** 2))
    result = solve(fun, [(0, 1)] * 8, integrality=True, constraints=limit)
    assert result.nfev == len(np.unique(fun.calls, axis=0)) == 56


def test_they_are_about_the_numbers_that_the_user_sees():
    variables = {
        "wall": Real(0.5, 8, step=0.5),
        "rate": Real(0.01, 10, log=True),
        "bolts": Integer(4, 24, step=2),
        "cores": Integer(1, 64, log=True),
        "lid": Choice([False, True]),
        "mix": Shares(2),
    }
    A = np.array([[2, 1, 0.5, 0, 3, 0, 0], [0, 0, -1, 1, 0, 10, 0]])
    X = asked(variables, LinearConstraint(A, [20, -np.inf], [20, 0]))
    assert_kept(X, np.vstack([A, [0, 0, 0, 0, 0, 1, 1]]), [20, -np.inf, 1], [20, 0, 1])
    assert all(len(np.unique(column)) > 1 for column in X.T)
    with pytest.raises(ValueError, match="cannot involve 'route'"):
        Optimizer({"route": Permutation(2)}, constraints=LinearConstraint([1, 0], 0, 0))


@pytest.mark.parametrize(
    ("options", "constraint", "reason"),
    [
        ({}, ([[1, 1], [0, 1], [1, 1]], [2, 0, -9], [9, 1, 1]), "row 0 of .* and row 2 of"),
        ({}, ([1, 1], 5, np.inf), r"satisfy constraints\[0\]$"),
        ({}, ([[1e-9, 1e-9], [1e9, 1e9]], [2e-9, -np.inf], [np.inf, 1e9]), "row 0"),
        ({"bounds": [(-1e9, 1e9)] * 2}, ([[1, 1], [1, 1]], [2, -9], [9, 1]), "row 0"),
        ({}, ([0, 0], 1, 2), "contradictory"),
        ({"integrality": True}, ([2, 2], 1, 1), "whole numbers"),
    ],
)
def test_a_contradiction_is_said_before_any_evaluation(options, constraint, reason):
    fun = recording(two_bowls)
    with pytest.raises(ValueError, match=reason):
        solve(fun, constraints=LinearConstraint(*constraint), **options)
    assert not fun.calls


def test_equalities_that_agree_only_within_eq_tol():
    thirds = LinearConstraint([[3, 3], [1, 1]], [1, 0.3333], [1, 0.3333])
    assert solve(constraints=thirds, max_evals=100).success
    with pytest.raises(ValueError, match="contradictory"):
        solve(constraints=thirds, eq_tol=1e-6)


def test_their_columns_of_g_stay():
    limits = LinearConstraint([[1, 0], [1, 1]], [0.5, 1], [0.9, 1])
    result = solve(constraints=limits, max_evals=200)
    x, y = result.X.T
    np.testing.assert_allclose(result.G, np.c_[0.5 - x, x - 0.9, x + y - 1], atol=1e-12)


def test_a_starting_design_inside_is_left_as_it_is():
    fun = recording(two_bowls)
    solve(fun, constraints=LinearConstraint([1, 1], 0.3, 0.3), x0=[0.1, 0.2], max_evals=5)
    assert fun.calls[0].tolist() == [0.1, 0.2]


def test_a_run_resumes_bit_for_bit(tmp_path):
    options = {
        "fun": lambda x: (x @ np.arange(9), x @ np.cos(np.arange(9))),
        "bounds": [(0, 5)] * 9,
        "integrality": [True] * 6 + [False] * 3,
        "constraints": LinearConstraint(np.ones(9), 11, 11),
        "max_evals": 400,
    }
    solve(**options, checkpoint=tmp_path / "run", callback=lambda result: result.nfev >= 200)
    assert_same(solve(**options, checkpoint=tmp_path / "run"), solve(**options))


def test_a_corner_is_evaluated_once():
    fun = recording(lambda x: (-x[0], -x[1] + x[2]))
    solve(fun, [(0, 1)] * 3, constraints=LinearConstraint([1, 1, 1], 0.7, 0.7), max_evals=600)
    assert (abs(np.array(fun.calls) - [0.7, 0, 0]) < [1e-14, 1e-300, 1e-300]).all(axis=1).sum() == 1
