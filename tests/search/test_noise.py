import zlib
from collections import defaultdict

import numpy as np
import pytest
from helpers import BOUNDS, WITHOUT_MODELS, assert_same, two_bowls, two_bowls_rows

import moeadx


class Noisy:
    """The noise depends on the design and on how often it came before, so a run can resume."""

    def __init__(self, fun=two_bowls):
        self.fun, self.seen = fun, defaultdict(list)

    def __call__(self, x):
        earlier = self.seen[x.tobytes()]
        rng = np.random.default_rng([zlib.crc32(x.tobytes()), len(earlier)])
        values = np.array(self.fun(x))
        earlier.append(values + rng.normal(0, 0.1, len(values)))
        return earlier[-1]

    def assert_means(self, X, values, least):
        for x, row in zip(X, values, strict=True):
            assert len(self.seen[x.tobytes()]) >= least
            np.testing.assert_allclose(row, np.mean(self.seen[x.tobytes()], axis=0), atol=1e-12)


USUAL = {"noisy": True, "max_evals": 600, "algorithm": WITHOUT_MODELS, "rng": 1}


def solve(fun, bounds=BOUNDS, **options):
    return moeadx.minimize(fun, bounds, **(USUAL | options))


def test_the_reported_values_are_nearly_unbiased_means():
    fun = Noisy()
    result = solve(fun, max_evals=8000, algorithm="auto")
    fun.assert_means(result.X, result.F, least=16)
    true, t = two_bowls_rows(result.X), np.linspace(0, 1, 1000)
    ours, best = (
        moeadx.indicators.hypervolume(F, [1.1, 1.1]) for F in (true, np.c_[t**2, (1 - t) ** 2])
    )
    assert abs((true - result.F).mean()) < 0.04 and ours > 0.95 * best


def test_in_a_shorter_run_the_models_know_the_front_better_than_the_repeats():
    result, t = solve(Noisy(), max_evals=2000, algorithm="auto"), np.linspace(0, 1, 1000)
    true, best = two_bowls_rows(result.X), np.c_[t**2, (1 - t) ** 2]
    ours, best = (moeadx.indicators.hypervolume(F, [1.1, 1.1]) for F in (true, best))
    assert abs(true - result.F).mean() < 0.02 and ours > 0.985 * best


def test_constraints_are_means_too_and_side_data_stays():
    noisy = Noisy(lambda x: (*two_bowls(x), 0.5 - x[0]))

    def fun(x):
        values = noisy(x)
        return values[:2], values[2:], x[0]

    result = solve(fun, n_ineq=1, side_data=True, max_evals=2500)
    noisy.assert_means(result.X, np.hstack([result.F, result.G]), least=8)
    assert result.success and result.X[:, 0].min() > 0.42 and result.data == list(result.X[:, 0])


@pytest.mark.parametrize("algorithm", ["auto", WITHOUT_MODELS], ids=["default", "plain"])
def test_a_small_space_is_measured_to_the_end_of_the_budget(algorithm):
    result = solve(Noisy(), [(-1, 2)] * 2, integrality=[True, True], algorithm=algorithm)
    assert result.nfev == 600 and result.X.tolist() == [[0, 0], [1, 0]]
    np.testing.assert_allclose(result.F, [[0, 1], [1, 0]], atol=0.1)


def test_evaluations_that_fail_now_and_then():
    noisy, rng = Noisy(), np.random.default_rng(0)
    result = solve(lambda x: [np.nan] * 2 if rng.random() < 0.1 else noisy(x), max_evals=1000)
    noisy.assert_means(result.X, result.F, least=4)


def test_it_resumes_exactly(tmp_path):
    fun = Noisy()
    solve(fun, checkpoint=tmp_path / "run", callback=lambda result: result.nfev > 300)
    assert_same(solve(fun, checkpoint=tmp_path / "run"), solve(Noisy()))


@pytest.mark.parametrize("keyword", ["log", "checkpoint"])
def test_a_longer_run_keeps_the_earlier_evaluations(keyword, tmp_path):
    fun = Noisy()
    for budget in 300, 700:
        result = solve(fun, max_evals=budget, **{keyword: tmp_path / "run.csv"})
    assert sum(map(len, fun.seen.values())) == 700
    fun.assert_means(result.X, result.F, least=4)


def test_ask_and_tell_out_of_order():
    fun, optimizer = Noisy(), moeadx.Optimizer(BOUNDS, **USUAL)
    while optimizer.nfev < 600:
        for batch in reversed([optimizer.ask(10), optimizer.ask(20)]):
            optimizer.tell(batch.ids, [fun(x) for x in batch.X])
    result = optimizer.result()
    fun.assert_means(result.X, result.F, least=4)
