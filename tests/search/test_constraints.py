import numpy as np
import pytest
from helpers import WITHOUT_MODELS, assert_same, solve, two_bowls, two_bowls_rows
from scipy.optimize import NonlinearConstraint

import moeadx


def test_inequality(algorithm):
    result = solve(lambda x: (two_bowls(x), 0.5 - x[0]), n_ineq=1, algorithm=algorithm)
    assert result.success and len(result.X) > 5 and 0.5 <= result.X[:, 0].min() < 0.53
    np.testing.assert_array_equal(result.G[:, 0], 0.5 - result.X[:, 0])


def tnk(x):
    wave = 1 + 0.1 * np.cos(16 * np.arctan2(x[0], x[1])) - x @ x
    return x, [wave, (x - 0.5) @ (x - 0.5) - 0.5]


def test_tnk_with_a_small_population(algorithm):
    result = solve(tnk, [(0, np.pi)] * 2, n_ineq=2, pop_size=11, algorithm=algorithm)
    assert len(result.X) > 5 and all(max(tnk(x)[1]) <= 0 for x in result.X)


def test_nothing_feasible(algorithm):
    result = solve(lambda x: (two_bowls(x), [3 - x[0]]), n_ineq=1, algorithm=algorithm)
    assert not result.success and "no design met the constraints" in result.message
    assert len(result.X) > 0 and result.X[:, 0].min() > 1.99


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_equality(algorithm, tolerance):
    options = {"n_eq": 1, "eq_tol": tolerance, "algorithm": algorithm, "max_evals": 6000}
    result = solve(lambda x: (two_bowls(x), x.sum() - 1), **options)
    assert result.success and np.abs(result.X.sum(axis=1) - 1).max() <= tolerance
    if algorithm != "moead":  # its SBX cannot move along a diagonal
        assert np.ptp(result.X[:, 0].clip(0.5, 1)) > 0.3  # of the Pareto set's 0.5


def test_the_scale_of_a_constraint_does_not_matter():
    def scaled(factors):
        return solve(lambda x: (x, tnk(x)[1] * np.array(factors)), [(0, np.pi)] * 2, n_ineq=2)

    np.testing.assert_array_equal(scaled([2.0**-30, 2.0**40]).X, scaled([1, 1]).X)


def test_the_front_spreads_along_a_curved_equality():
    angle = np.linspace(0, np.pi / 2, 100)
    for seed in range(3):
        result = solve(
            lambda X: (X[:, :2], np.square(X).sum(axis=1) - 1),
            [(-1, 1)] * 3,
            n_eq=1,
            batched=True,
            pop_size=60,
            max_evals=15_000,
            rng=seed,
        )
        assert moeadx.indicators.igd(result.F, -np.c_[np.cos(angle), np.sin(angle)]) < 0.12


def test_an_infeasible_band_is_crossed():
    def fun(x):
        distance = np.square(x[1:]).sum()
        return (x[0] + distance, 1 - x[0] + distance), (distance - 0.05) * (3 - distance)

    def reached(relaxation):
        options = {"algorithm": WITHOUT_MODELS.replace(relaxation=relaxation), "max_evals": 6000}
        runs = (
            solve(fun, [(0, 1)] + [(-2, 2)] * 12, n_ineq=1, rng=s, **options) for s in range(10)
        )
        return sum(run.F.sum(axis=1).max() < 1.1 for run in runs)

    assert reached(0) <= 3 and reached(WITHOUT_MODELS.relaxation) >= 9


def test_scipy_constraints_equal_returned_ones():
    constraints = [
        NonlinearConstraint(lambda x: x, [0.5, 0.25], [0.9, 0.25]),
        NonlinearConstraint(lambda x: x[0] * x[0], -np.inf, 2),
    ]
    expected = solve(
        lambda x: (two_bowls(x), [0.5 - x[0], x[0] - 0.9, x[0] * x[0] - 2, x[1] - 0.25]),
        n_ineq=3,
        n_eq=1,
        batch_size=4,
    )
    assert expected.success
    assert_same(solve(constraints=constraints, batch_size=4), expected)
    assert_same(
        solve(two_bowls_rows, constraints=constraints, batched=True, batch_size=4), expected
    )


def test_a_constraint_that_fails_fails_the_design():
    result = solve(lambda x: (two_bowls(x), np.nan if x[0] < 0.5 else -1), n_ineq=1)
    assert result.n_failed > 0 and result.X[:, 0].min() >= 0.5
    raising = NonlinearConstraint(lambda x: 1 / int(x[0] >= 0.5), 0, 2)
    assert solve(constraints=raising, on_error="skip").X[:, 0].min() >= 0.5
