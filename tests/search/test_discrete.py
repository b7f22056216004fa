"""Bits, choices, orders and shares reach fronts that are known exactly."""

import itertools

import numpy as np
import pytest
from helpers import assert_same, recording
from scipy.optimize import LinearConstraint

import moeadx
from moeadx import Choice, Integer, Permutation, Shares

PLAIN = moeadx.algorithms.auto(surrogate=None)


def search(fun, bounds, budget, algorithm=PLAIN, **options):
    options |= {"batched": True, "algorithm": algorithm, "max_evals": budget, "rng": 1}
    return moeadx.minimize(fun, bounds, **options)


def share(F, truth):
    low, span = truth.min(axis=0), np.ptp(truth, axis=0)
    ours, best = (moeadx.indicators.hypervolume((A - low) / span, 1.1) for A in (F, truth))
    return ours / best


def non_dominated(F):
    F = F[np.lexsort(F.T[::-1])]
    return F[F[:, 1] < np.r_[np.inf, np.minimum.accumulate(F[:-1, 1])]]


def knapsack_front(weights, profits, capacity):
    """By dynamic programming over the weight."""
    fronts = [np.zeros((1, 2))] * (capacity + 1)
    for weight, profit in zip(weights, profits, strict=True):
        fronts[weight:] = [
            non_dominated(np.vstack([without, before - profit]))
            for without, before in zip(fronts[weight:], fronts, strict=False)
        ]
    return fronts[-1]


@pytest.mark.parametrize("declared", [False, True])
def test_a_knapsack_needs_the_additive_model(declared):
    rng = np.random.default_rng(1)
    weights, profits = rng.integers(1, 9, 70), rng.integers(1, 100, (70, 2))
    truth, limit = knapsack_front(weights, profits, 140), LinearConstraint(weights, ub=140)

    def fun(X):
        return -X @ profits if declared else (-X @ profits, X @ weights - 140)

    options = {"constraints": limit} if declared else {"n_ineq": 1}
    learnt, blind = (
        share(search(fun, [(0, 1)] * 70, 6000, a, integrality=True, **options).archive.F, truth)
        for a in (PLAIN, PLAIN.replace(additive=False))
    )
    assert blind < learnt and 0.985 < learnt <= 1


def test_ten_bits_of_five_hundred():
    gain = np.full(500, -1e-3)
    gain[7::50] = np.linspace(0.15, 0.03, 10)
    result = search(
        lambda d: np.c_[d["use"].sum(axis=1), 1 - d["use"] @ gain],
        {"use": Integer(0, 1, size=500)},
        5000,
    )
    truth = np.c_[np.arange(11), 1 - np.r_[0, gain[7::50].cumsum()]]
    np.testing.assert_allclose(result.F, truth)


def test_a_fixed_count_among_integers_in_other_units():
    costs = np.random.default_rng(2).random((30, 2))
    fronts = [np.zeros((1, 2))] + [np.empty((0, 2))] * 12  # by the count so far
    for cost in costs.repeat(3, axis=0):
        fronts[1:] = [
            non_dominated(np.vstack([b, a + cost])) if len(a) else b
            for a, b in itertools.pairwise(fronts)
        ]
    count = LinearConstraint(np.full(30, 1e9), 12e9, 12e9)
    result = search(lambda X: X @ costs, [(0, 3)] * 30, 3000, integrality=True, constraints=count)
    assert share(result.archive.F, fronts[-1]) > 0.99


def test_choices_alone():
    costs = np.random.default_rng(3).random((10, 5, 2))
    truth = np.zeros((1, 2))
    for options in costs:
        truth = non_dominated((truth[:, None] + options).reshape(-1, 2))
    variables = {f"part {i}": Choice(range(5)) for i in range(10)}
    result = search(lambda d: sum(costs[i, d[f"part {i}"]] for i in range(10)), variables, 1500)
    assert share(result.archive.F, truth) > 0.99


def test_a_tour_of_towns_on_a_circle():
    rng = np.random.default_rng(4)
    maps = np.array([np.exp(2j * np.pi * rng.permutation(30) / 30), rng.random((30, 2)) @ [1, 1j]])

    def lengths(d):
        return abs(maps[:, d["tour"]] - maps[:, np.roll(d["tour"], 1, axis=1)]).sum(axis=2).T

    result = search(lengths, {"tour": Permutation(30)}, 10_000)
    assert result.F[:, 0].min() < 1.1 * 60 * np.sin(np.pi / 30)


def test_a_schedule_reaches_smiths_rule():
    times, *weights = np.random.default_rng(5).uniform(1, 9, (3, 15))

    def waits(orders):
        return np.column_stack([(w[orders] * times[orders].cumsum(axis=1)).sum(1) for w in weights])

    sums = (t * weights[0] + (1 - t) * weights[1] for t in np.linspace(0, 1, 200))
    truth = waits(np.array([np.argsort(times / w) for w in sums]))
    assert (
        share(search(lambda d: waits(d["jobs"]), {"jobs": Permutation(15)}, 4000).archive.F, truth)
        > 0.99
    )


@pytest.mark.parametrize("named", [False, True])
def test_a_portfolio(named):
    rng = np.random.default_rng(6)
    returns, variances = rng.uniform(0, 1, 30), rng.uniform(0.2, 1, 30)

    def fun(X):
        return np.c_[-X @ returns, X**2 @ variances]

    # For independent assets the best shares rise with the return above a threshold.
    best = (
        np.maximum(returns - returns.max() + np.geomspace(1e-3, 1e3, 2000)[:, None], 0) / variances
    )
    seen = recording(lambda d: fun(d["mix"] if named else d))
    if named:
        result = search(seen, {"mix": Shares(30)}, 10_000)
    else:
        result = search(
            seen, [(0, 1)] * 30, 10_000, constraints=LinearConstraint(np.ones(30), 1, 1)
        )
    X = np.vstack([d["mix"] if named else d for d in seen.calls])
    assert abs(X.sum(axis=1) - 1).max() < 1e-12 and X.min() >= 0
    assert share(result.archive.F, fun(best / best.sum(axis=1, keepdims=True))) > 0.995


def test_variables_in_rising_order():
    centres = np.sort(np.random.default_rng(7).random((2, 20)))

    def fun(X):
        assert (np.diff(X) >= 0).all()
        return np.square(X[:, None] - centres).sum(axis=2)

    rising = LinearConstraint(np.diff(np.eye(20), axis=0), 0, np.inf)
    result = search(fun, [(0, 1)] * 20, 10_000, constraints=rising)
    assert share(result.archive.F, fun(np.linspace(*centres, 1000))) > 0.99


def test_the_models_resume_bit_for_bit(tmp_path):
    costs = np.random.default_rng(8).random((2, 10, 10))

    def fun(d):
        tour = (costs + costs.transpose(0, 2, 1))[:, d["tour"], np.roll(d["tour"], 1, axis=1)]
        return tour.sum(axis=2).T + d["bits"] @ (costs[:, 0].T * [1, -1])

    variables, path = {"tour": Permutation(10), "bits": Integer(0, 1, size=10)}, tmp_path / "run"
    search(fun, variables, 2400, checkpoint=path, callback=lambda result: result.nfev >= 1200)
    whole = search(fun, variables, 2400)
    assert_same(search(fun, variables, 2400, checkpoint=path), whole)
    uses = dict(zip(whole.history.operators, whole.history.usage.sum(axis=0), strict=True))
    assert uses["additive"] and uses["additive-links"]
