"""Failed designs, input that can be read two ways, and stopping early."""

import ctypes
import time

import numpy as np
import pytest
from helpers import (
    BOUNDS,
    WITHOUT_MODELS,
    assert_same,
    bowls_igd,
    recording,
    two_bowls,
    two_bowls_rows,
)
from scipy.optimize import NonlinearConstraint

import moeadx
from moeadx._model import native
from moeadx._run import failures, monitor


def solve(fun=two_bowls, **options):
    return moeadx.minimize(
        fun, BOUNDS, **{"algorithm": WITHOUT_MODELS, "max_evals": 1500, "rng": 1, **options}
    )


@pytest.mark.parametrize("nothing", [None, (None, None), [1.0, None]], ids=str)
def test_none_is_a_failed_design_if_errors_are_skipped(nothing):
    fun = recording(lambda x: nothing if x[0] < 0 else two_bowls(x))
    result = solve(fun, on_error="skip")
    ((reason, count),) = result.failures.items()
    assert "None" in reason and count == result.n_failed == sum(x[0] < 0 for x in fun.calls)
    assert result.nfev == 1500 and bowls_igd(result.F) < 0.05
    with pytest.raises(ValueError, match=r"fun must return a sequence.*None"):
        solve(fun)


@pytest.mark.parametrize("nothing", [None, np.nan, (None, None)], ids=str)
def test_constraints_come_through_without_objectives(nothing):
    def fun(x, blank):
        return (blank if x[0] < 0.5 else two_bowls(x)), [0.5 - x[0]]

    options = {"n_ineq": 1, "n_obj": 2}
    expected = solve(fun, args=((np.nan, np.nan),), **options)
    assert_same(solve(fun, args=(nothing,), **options), expected)


def test_none_is_no_mistake_where_a_constraint_object_is_broken():
    right = NonlinearConstraint(lambda x: x[0], 0.5, np.inf)
    result = solve(
        lambda x: two_bowls(x) if x[0] >= 0.5 else None, constraints=right, max_evals=300
    )
    assert result.success and result.X[:, 0].min() >= 0.5


@pytest.mark.parametrize("after", [0, 700])
@pytest.mark.parametrize("batched", [False, True])
def test_a_function_that_keeps_raising_stops_the_run(after, batched):
    def fun(x):
        counted.extend(np.atleast_2d(x))
        return x.summ() if len(counted) > after else np.transpose(two_bowls(x.T))

    counted = []
    with pytest.warns(UserWarning, match="attribute 'summ'"):
        result = solve(fun, on_error="skip", max_evals=50_000, batched=batched)
    assert "attribute 'summ'" in result.message and len(counted) <= 3000


def test_nan_everywhere_stops_the_run_but_a_small_island_is_found():
    with pytest.warns(UserWarning, match="nothing but NaN"):
        assert solve(lambda x: (np.nan, np.nan), max_evals=20_000).nfev < 7000
    result = solve(lambda x: two_bowls(x) if x @ x < 0.01 else np.nan, max_evals=20_000)
    assert result.success and result.nfev == 20_000


def test_reasons_that_all_differ_stay_few():
    def fun(x):
        if x[1] > 0:
            raise ValueError(f"no mesh at {x}")
        return two_bowls(x)

    result = solve(fun, on_error="skip")
    assert len(result.failures) == failures.MOST_REASONS + 1 < result.n_failed
    assert sum(result.failures.values()) == result.n_failed


@pytest.mark.parametrize("max_evals", [24, 60, 1500])
def test_a_batch_that_raises_loses_only_its_bad_rows_and_keeps_to_the_budget(max_evals):
    def fun(X):
        if (X[:, 0] < 0).any():
            raise RuntimeError
        return two_bowls_rows(X)

    fun = recording(fun)
    result = solve(fun, batched=True, on_error="skip", max_evals=max_evals)
    rows, alone = np.vstack(fun.calls), [X for X in fun.calls if len(X) == 1]
    assert len(rows) == result.nfev == max_evals
    assert result.n_failed == sum(X[0, 0] < 0 for X in alone) > 0
    assert len(np.unique(rows, axis=0)) >= min(0.9 * max_evals, max_evals - 24)


@pytest.mark.parametrize("n_obj, known", [(2, False), (3, True), (8, False), (24, True)])
def test_a_row_for_each_objective_is_refused_though_it_is_square(n_obj, known):
    def by_objective(X):
        return [X[:, 0] + k * X[:, 1] for k in range(n_obj)]

    options = {"batched": True, "batch_size": n_obj, "n_obj": n_obj if known else None}
    options |= {"max_evals": n_obj if known or n_obj == 2 else 3 * n_obj, "pop_size": 30}
    with pytest.raises(ValueError, match="a row of objectives for each design"):
        solve(by_objective, **options)
    assert solve(lambda X: np.transpose(by_objective(X)), **options).nfev == options["max_evals"]


def test_a_row_for_each_constraint_is_not_misread():
    def fun(X):
        return two_bowls_rows(X), [0.5 - X[:, 0], X[:, 0] - 0.7, X[:, 1] - 1]

    X = solve(fun, batched=True, batch_size=3, n_ineq=3, max_evals=300).X
    assert 0.5 <= X[:, 0].min() < X[:, 0].max() <= 0.7


def test_args_as_a_list():
    expected = solve(lambda x: two_bowls(2 * x + 1), max_evals=50)
    assert_same(solve(lambda x, a, b: two_bowls(a * x + b), args=[2, 1], max_evals=50), expected)
    assert_same(solve(lambda x, a: two_bowls(a[0] * x + 1), args=[2, 1], max_evals=50), expected)
    with pytest.warns(UserWarning, match="args is a list"):
        solve(lambda x, a, b=0: two_bowls(a[0] * x), args=[2, 1], max_evals=50)


@pytest.mark.parametrize("workers", [None, lambda f, items: map(f, items)], ids=["serial", "map"])
def test_a_truth_value_as_a_constraint_gets_a_warning(workers):
    with pytest.warns(UserWarning, match="True counts as violated") as caught:
        solve(
            lambda x: (two_bowls(x), [x[0], x[0] > 0]),
            n_ineq=2,
            n_obj=2,
            workers=workers,
            max_evals=50,
        )
    assert [warning.filename for warning in caught] == [__file__]


def test_a_problem_s_subclass_is_called():
    class Shifted(moeadx.problems.Problem):
        def __call__(self, X):
            return super().__call__(X) + 100

    assert (
        moeadx.minimize(Shifted("ZDT1", 5, 2), algorithm=WITHOUT_MODELS, max_evals=100).F.min()
        >= 100
    )


@pytest.mark.parametrize("long_is_int", [False, True])
def test_a_signature_is_judged_by_size_and_kind(long_is_int, monkeypatch):
    """On Windows, ctypes spells c_int as long."""
    signature = "long (long, const double *, long, double *, void *)"
    monkeypatch.setattr(ctypes, "c_long", ctypes.c_int if long_is_int else ctypes.c_int64)
    assert (native._kinds(signature) == native._kinds(native.SIGNATURE)) == long_is_int


def test_patience_stops_a_finished_search_and_no_other(tmp_path):
    result = solve(max_evals=None, patience=500)
    assert "patience" in result.message and 700 < result.nfev < 4000 and bowls_igd(result.F) < 0.01
    options = {"max_evals": None, "patience": 500, "checkpoint": tmp_path / "state"}
    solve(callback=lambda so_far: so_far.nfev >= result.nfev - 300, **options)
    assert_same(solve(**options), result)
    gaining = recording(lambda x: np.subtract(two_bowls(x), len(gaining.calls) * 1e-5))
    assert solve(gaining, max_evals=5000, patience=500).nfev == 5000


def test_patience_with_one_objective_and_with_nothing_feasible():
    result = solve(lambda x: x @ x, max_evals=100_000, patience=300)
    assert result.nfev < 20_000 and result.F[0, 0] < 1e-4
    result = solve(lambda x: (two_bowls(x), [1 + x @ x]), n_ineq=1, max_evals=100_000, patience=300)
    assert "patience" in result.message and not result.success


def test_max_time_alone_plans_for_what_it_can_afford(monkeypatch, tmp_path):
    """By a clock that each evaluation puts forward by a second."""
    fun, start = recording(two_bowls), time.monotonic()
    monkeypatch.setattr(monitor, "SAVE_EVERY", 100)
    for clock in "monotonic", "perf_counter":
        monkeypatch.setattr(time, clock, lambda: start + len(fun.calls))
    options = {"max_evals": None, "checkpoint": tmp_path / "state", "log": tmp_path / "log.csv"}
    planned, large = (len(solve(max_evals=n, algorithm="de").population) for n in (200, 10_000))
    for total in 200, 300:
        result = solve(fun, algorithm="de", max_time=total - len(fun.calls) - 0.5, **options)
        assert result.nfev == len(fun.calls) == total and len(result.population) == planned < large
    assert len(options["log"].read_text().splitlines()) == 301
