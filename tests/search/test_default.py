"""`minimize` as users call it, with nothing switched off, on mixes of what problems have."""

import itertools
from collections import Counter

import numpy as np
import pytest
from helpers import dominated, recording

import moeadx
from moeadx import Choice, Integer, Permutation, Real

VARIABLES = {
    "x": Real(-2, 2, size=2),
    "rate": Real(0.01, 100, log=True),
    "count": Integer(0, 6),
    "metal": Choice(["tin", "iron", "gold"]),
    "route": Permutation(3),
}


def truth(d):
    waste = d["x"][1] ** 2 + np.log10(d["rate"]) ** 2 + 0.2 * (d["count"] - 2) ** 2
    waste += (d["metal"] != "iron") + 0.5 * (d["route"][0] != 2)
    return {"cost": d["x"][0] ** 2 + waste, "use": -((d["x"][0] - 1) ** 2) - waste, "at": d["x"][0]}


def uses(result):
    counts = Counter()
    for name, count in zip(result.history.operators, result.history.usage.sum(axis=0), strict=True):
        counts[name.partition("/")[0]] += count
    return counts


@pytest.mark.parametrize(
    ("noisy", "limited", "failing", "batch_size"),
    [mix for mix in itertools.product([0, 1], [0, 1], [0, 1], [1, 6]) if sum(mix) % 2],
)
def test_kinds_with_noise_limits_failures_and_batches(noisy, limited, failing, batch_size):
    rng = np.random.default_rng(0)

    @recording
    def fun(d):
        if failing and d["count"] > 4:
            raise OSError("no licence")
        return {name: value + noisy * rng.normal(0, 0.02) for name, value in truth(d).items()}

    result = moeadx.minimize(
        fun,
        VARIABLES,
        objectives={"cost": "min", "use": "max"},
        limits={"at": (0.3, None)} if limited else None,
        noisy=bool(noisy),
        on_error="skip",
        batch_size=batch_size,
        max_evals=200,
        rng=1,
    )
    assert result.success and result.nfev == len(fun.calls) == 200 and uses(result)["model"] > 40
    assert result.n_failed == failing * sum(d["count"] > 4 for d in fun.calls)
    assert not dominated(result.F * [1, -1]).any()
    for design, outputs in zip(result.designs, result.outputs, strict=True):
        assert outputs == pytest.approx(truth(design), abs=0.07 * noisy)
        assert not limited or outputs["at"] >= 0.3
    # The best is 0.5. One random design in some 1,500 is below 0.7.
    assert min(truth(d)["cost"] - truth(d)["use"] for d in result.designs) < 0.7


def test_an_almost_linear_equality():
    weights = np.array([1.0, 3, 2, 5])

    def fun(x):
        return (weights @ x, weights[::-1] @ x), [x.sum() + 2e-6 * x[0] * x[1] + 4e-6 * x @ x - 900]

    for rng in range(3):
        result = moeadx.minimize(fun, [(0, 500)] * 4, n_eq=1, max_evals=20_000, rng=rng)
        assert result.success and len(result.F) > 50 and abs(result.G).max() <= 1e-4


@pytest.mark.parametrize("algorithm", ["auto", "frrmab"])
def test_a_run_far_beyond_its_plan_issues_each_discrete_design_once(algorithm, tmp_path):
    optimizer = moeadx.Optimizer([(1, 42)] * 3, integrality=True, algorithm=algorithm, rng=1)
    asked = []
    while batch := optimizer.ask(3000):
        asked.append(batch.X)
        optimizer.tell(batch.ids, batch.X @ [[1, -1], [0.3, 0.1], [0.1, 0.5]])
        if len(asked) == 20:
            optimizer.save(tmp_path / "state")
            optimizer = moeadx.Optimizer.load(tmp_path / "state")
        assert len(asked) <= 25
    assert len(np.vstack(asked)) == len(np.unique(np.vstack(asked), axis=0)) == 42**3


@pytest.mark.parametrize("scaling", ["none", "guarded", "robust"])
def test_an_objective_counts_again_once_it_leaves_its_plateau(scaling):
    def fun(X):
        level = (X[:, 1] + 3) - X[:, 1]  # three, but for rounding
        well = np.minimum(np.square(X - 0.1).sum(axis=1) - 0.09, 0)
        return np.c_[np.square(X).sum(axis=1), level + well]

    algorithm = moeadx.algorithms.de(scaling=scaling)
    options = {"batched": True, "pop_size": 20, "max_evals": 5000, "rng": 1}
    result = moeadx.minimize(fun, [(-2, 2)] * 5, algorithm=algorithm, **options)
    assert np.ptp(result.population.X[:, 0]) > 0.08  # the Pareto set runs from 0 to 0.1


def test_noise_on_three_possible_designs():
    rng = np.random.default_rng(0)

    def fun(d):
        return {"tin": 1, "iron": 0, "gold": 2}[d["metal"]] + rng.normal(0, 0.3)

    result = moeadx.minimize(fun, {"metal": VARIABLES["metal"]}, noisy=True, max_evals=1500, rng=1)
    assert result.nfev == 1500 and result.designs == [{"metal": "iron"}]
