"""Bits, choices, orders and shares reach fronts that are known exactly."""

import moocore
import numpy as np
import pytest
from helpers import WITHOUT_MODELS, assert_same, recording

import moeadx
from bench import linear
from bench.kinds import share
from moeadx import Choice, Integer, Permutation, Shares


def search(fun, bounds, budget, algorithm=WITHOUT_MODELS, **options):
    options = {"batched": True, "algorithm": algorithm, "max_evals": budget, "rng": 1, **options}
    return moeadx.minimize(fun, bounds, **options)


@pytest.mark.parametrize(
    ("make", "budget", "least"),
    [
        (linear.portfolio, 10_000, 0.995),
        (linear.rising, 10_000, 0.99),
        (linear.allocation, 3000, 0.99),
        (linear.sparse, 5000, 0.9999),
    ],
)
def test_linear_constraints_and_bits(make, budget, least):
    case = make(np.random.default_rng(1))
    fun = recording(case.fun)
    F = linear.ours(case._replace(fun=fun), budget, 1, surrogate=None)
    assert least < share(F, case.front) < 1.001
    if case.limits:
        values = np.vstack(fun.calls) @ case.limits.A.T
        np.testing.assert_allclose(values, values.clip(case.limits.lb, case.limits.ub), rtol=1e-12)


def test_shares_reach_the_efficient_frontier():
    case = linear.portfolio(np.random.default_rng(2))
    result = search(lambda d: case.fun(d["mix"]), {"mix": Shares(30)}, 10_000)
    assert share(result.archive.F, case.front) > 0.995


def test_the_additive_model_learns_a_knapsack_and_its_hidden_capacity():
    case = linear.knapsack(np.random.default_rng(1), 60)

    def fun(X):
        return case.fun(X), X @ case.limits.A.T - case.limits.ub

    learnt, blind = (
        share(search(fun, [(0, 1)] * 60, 6000, a, integrality=True, n_ineq=1).archive.F, case.front)
        for a in (WITHOUT_MODELS, WITHOUT_MODELS.replace(additive=False))
    )
    assert blind < learnt and 0.985 < learnt <= 1


def test_choices_alone():
    costs = np.random.default_rng(3).random((10, 5, 2))
    truth = np.zeros((1, 2))
    for options in costs:
        truth = moocore.filter_dominated((truth[:, None] + options).reshape(-1, 2))
    variables = {f"part {i}": Choice(range(5)) for i in range(10)}
    runs = [
        search(lambda d: sum(costs[i, d[f"part {i}"]] for i in range(10)), variables, 1500, rng=rng)
        for rng in range(20)
    ]
    shares = [share(run.archive.F, truth) for run in runs]
    assert np.median(shares) > 0.96 and max(shares) > 0.99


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
