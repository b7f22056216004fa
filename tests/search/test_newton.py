"""Equalities that only `fun` knows, thin feasible regions, and objectives that are missing."""

import numpy as np
import pytest
from helpers import assert_same
from scipy.optimize import LinearConstraint, linprog

import moeadx

ANGLES = np.linspace(0, np.pi / 2, 200)
ARC = -np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def auto(**options):
    return moeadx.algorithms.auto(surrogate=None, **options)


def solve(fun, bounds, **options):
    return moeadx.minimize(fun, bounds, **{"algorithm": auto(), "rng": 1, **options})


def on_a_sphere(x):
    return x[:2], [x @ x - 1]


def test_a_curved_equality_is_solved():
    def distance(newton):
        result = solve(
            on_a_sphere, [(-2, 2)] * 6, n_eq=1, max_evals=5000, algorithm=auto(newton=newton)
        )
        assert not newton or np.abs(np.square(result.X).sum(axis=1) - 1).max() <= 1e-4
        return moeadx.indicators.igd(result.F, ARC)

    assert distance(True) < 0.015 < distance(False)


def test_hidden_balances_in_any_units_one_of_them_redundant():
    rng = np.random.default_rng(3)
    units, costs = 10 ** rng.uniform(-3, 3, 10), rng.normal(size=(2, 10))
    A = rng.normal(size=(3, 10)) * [[1], [1000], [0.1]]
    A = np.vstack([A, A[0] + A[2]])
    b = A @ rng.uniform(0.2, 0.8, 10)
    result = solve(
        lambda x: (costs @ (x / units), A @ (x / units) - b),
        np.column_stack([0 * units, units]),
        n_eq=4,
        max_evals=5000,
    )
    assert result.success and result.population.feasible.all()
    for w in np.linspace(0, 1, 5):
        best = linprog([w, 1 - w] @ costs, A_eq=A, b_eq=b, bounds=(0, 1)).fun
        assert (result.F @ [w, 1 - w]).min() == pytest.approx(best, abs=0.03)


def test_a_hidden_equality_beside_a_declared_one_and_an_inequality():
    result = solve(
        lambda x: (x[:2], [x[0] + 0.1, x @ x - 1]),
        [(-2, 2)] * 4,
        n_ineq=1,
        n_eq=1,
        constraints=LinearConstraint([0, 0, 1, 1], 0.6, 0.6),
        max_evals=4000,
    )
    arc = np.sqrt(1 - 0.18) * ARC
    assert result.success and moeadx.indicators.igd(result.F, arc[arc[:, 0] < -0.1]) < 0.02


def test_an_equality_of_integers():
    sizes = np.array([3, 5, 7, 11, 13, 17])
    result = solve(
        lambda x: ((x[0], -x[0] - x[1]), [sizes @ x - 1000]),
        [(0, 200)] * 6,
        integrality=[True] * 6,
        n_eq=1,
        max_evals=3000,
    )
    assert len(result.X) > 10 and (result.X @ sizes == 1000).all()
    assert result.history.successes[:, result.history.operators.index("newton/step")].any()


@pytest.mark.parametrize("h", [lambda x: 1.0, lambda x: x @ x + 1, lambda x: 1e308 * np.sin(x[0])])
def test_hopeless_equalities_end_with_the_least_violation(h):
    result = solve(lambda x: (x[:2], [h(x)]), [(1, 2)] * 3, n_eq=1, max_evals=600)
    assert not result.success and result.nfev == 600 and np.isfinite(result.X).all()


def test_a_thin_shell_is_followed():
    def fun(x):
        square = np.square(x[1:] - x[0] / 2).sum()
        return (x[0] + square, 1 - x[0] + square), [(square - 0.5) * (square - 0.505)]

    def distance(newton):
        options = {"n_ineq": 1, "max_evals": 8000, "algorithm": auto(newton=newton)}
        runs = [solve(fun, [(0, 1)] * 12, rng=seed, **options) for seed in range(20)]
        line = np.linspace([0.5, 1.5], [1.5, 0.5], 100)
        return max(moeadx.indicators.igd(run.F, line) for run in runs)  # without, some runs stall

    assert distance(True) < min(0.02, distance(False) / 2)


def test_the_push_goes_on_while_it_gains(monkeypatch):
    def fun(X):
        height = np.square(X[:, 1:] - 0.3).sum(axis=1)
        return np.c_[X[:, 0], 1 - X[:, 0]] + 100 * height[:, None], (height - 0.002) * (1 - height)

    def crossings():
        options = {"n_ineq": 1, "batched": True, "max_evals": 2000}
        options["algorithm"] = auto(local_search=False)
        runs = [solve(fun, [(0, 1)] * 20, rng=seed, **options) for seed in range(3)]
        return sum(run.F.max() < 2 for run in runs)

    assert crossings() >= 2
    monkeypatch.setattr("moeadx._search.review.relaxation.REAL_GAIN", np.inf)
    assert crossings() <= 1


def test_lost_probes_are_sent_again():
    optimizer = moeadx.Optimizer([(-2, 2)] * 6, n_eq=1, max_evals=4000, algorithm=auto(), rng=1)
    rng = np.random.default_rng(0)
    while optimizer.nfev < 4000:
        batch = optimizer.ask(20)
        told = rng.permutation(20)[:15]
        X = batch.X[told]
        optimizer.tell(batch.ids[told], X[:, :2], np.square(X).sum(axis=1) - 1)
    assert moeadx.indicators.igd(optimizer.result().F, ARC) < 0.05


def stopped_and_resumed(path, stop, fun, bounds, **options):
    solve(fun, bounds, checkpoint=path, callback=lambda result: result.nfev >= stop, **options)
    return solve(fun, bounds, checkpoint=path, **options)


def test_corrections_resume_exactly(tmp_path):
    problem, options = (on_a_sphere, [(-2, 2)] * 5), {"n_eq": 1, "max_evals": 900, "batch_size": 7}
    resumed = stopped_and_resumed(tmp_path / "run", 300, *problem, **options)
    assert_same(resumed, solve(*problem, **options))
    steps = resumed.history.usage[:, resumed.history.operators.index("newton/step")]
    assert steps[resumed.history.nfev < 300].any() and steps[resumed.history.nfev > 330].any()


CENTRE = np.linspace(0.2, 0.8, 8)


def in_a_ball(n_obj, missing):
    """A random design has objectives with a chance of 1e-5."""

    def fun(x):
        excess = np.square(x - CENTRE).sum() - 0.04
        return missing if excess > 0 else x[:n_obj], [excess]

    return fun


@pytest.mark.parametrize(("n_obj", "missing"), [(2, [np.nan] * 2), (2, None), (3, None), (1, None)])
@pytest.mark.parametrize("batch_size", [1, 10])
def test_constraints_lead_where_objectives_are_missing(n_obj, missing, batch_size):
    options = {"n_ineq": 1, "max_evals": 2000, "batch_size": batch_size}
    runs = [solve(in_a_ball(n_obj, missing), [(0, 1)] * 8, rng=rng, **options) for rng in range(5)]
    assert all(run.success and run.nfev == 2000 and run.F.shape[1] == n_obj for run in runs)
    assert (np.median([run.F.min(axis=0) for run in runs], axis=0) < CENTRE[:n_obj] - 0.12).all()


def test_a_search_without_objectives_so_far_resumes_exactly(tmp_path):
    problem, options = (in_a_ball(3, None), [(0, 1)] * 8), {"n_ineq": 1, "max_evals": 1200}
    resumed = stopped_and_resumed(tmp_path / "run", 30, *problem, **options)
    assert resumed.success
    assert_same(resumed, solve(*problem, **options))


def test_an_equality_is_solved_where_objectives_are_missing():
    def fun(x):
        return x[:2] if abs(x @ x - 1) <= 1e-4 else None, [x @ x - 1]

    result = solve(fun, [(-2, 2)] * 4, n_eq=1, max_evals=4000)
    assert moeadx.indicators.igd(result.F, ARC) < 0.05
