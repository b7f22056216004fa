"""`Optimizer.predict`, against the functions that gave the results."""

import numpy as np
import pytest
from helpers import BOUNDS, assert_same, two_bowls_rows

from bench import coverage
from moeadx import Optimizer, Real

X = np.random.default_rng(0).uniform(-2, 2, (40, 2))


@pytest.mark.parametrize("kind", coverage.CASES)
def test_most_true_values_lie_within_two_deviations(kind):
    shares = [coverage.mean_coverage(kind, 30, 10, searched) for searched in (False, True)]
    assert 0.85 <= min(shares) <= max(shares) <= 0.99


@pytest.mark.parametrize("algorithm", ["auto", "de"])
def test_outputs_keep_their_names_signs_and_units(algorithm):
    def fun(d):
        a, b = d["a"], np.log10(d["b"])
        return {"gain": 5e6 * (a + b), "mass": 3 + a * a, "stress": 200 + 9 * b, "gap": a - b}

    optimizer = Optimizer(
        {"a": Real(-2, 2), "b": Real(0.01, 100, log=True)},
        objectives={"gain": "max", "mass": "min"},
        limits={"stress": (190, 210), "gap": (-1, None)},
        algorithm=algorithm,
    )
    designs = [{"a": a, "b": 10**b} for a, b in X]
    optimizer.add(designs[:30], list(map(fun, designs[:30])))
    found = optimizer.predict(designs[30:])
    assert list(found.mean) == list(found.std) == ["gain", "mass", "stress", "gap"]
    for name, means in found.mean.items():
        true = np.array([fun(design)[name] for design in designs[30:]])
        assert max(abs(means - true).max(), found.std[name].max()) < 0.01 * np.ptp(true)


def test_the_deviation_is_that_of_the_true_value_and_falls_with_repeats():
    def at_origin(repeats):
        rows = np.vstack([X, np.zeros((repeats, 2))])
        optimizer = Optimizer(BOUNDS, noisy=True)
        noise = np.random.default_rng(1).normal(size=(len(rows), 2))
        optimizer.add(rows, two_bowls_rows(rows) + noise)
        return optimizer.predict([0, 0]).std["f1"][0]

    assert 0.05 < at_origin(100) < 0.15 < at_origin(0) < 0.6


def test_it_leaves_the_search_as_it_is():
    twins = [Optimizer(BOUNDS, rng=1) for _ in range(2)]
    for _ in range(4):
        for twin in twins:
            batch = twin.ask(4)
            twin.tell(batch.ids, two_bowls_rows(batch.X))
        twins[0].predict(X)
    assert_same(*(twin.result() for twin in twins))


def test_too_few_rows_are_said_to_be():
    optimizer = Optimizer(BOUNDS, objectives={"yield": "max", "cost": "min"})
    with pytest.raises(ValueError, match=r"too few rows.* 3 different designs.* got 0"):
        optimizer.predict(X)
    optimizer.add(X[:2], [{"yield": 1, "cost": 2}, {"yield": 3, "cost": 5}])
    with pytest.raises(ValueError, match=r"too few rows.* got 2"):
        optimizer.predict(X)
    optimizer.add(X[2:3], [{"yield": 2}])
    with pytest.warns(UserWarning, match="too few rows for 'cost'"):
        found = optimizer.predict(X)
    assert np.isnan(found.mean["cost"]).all() and np.isfinite(found.mean["yield"]).all()


def test_thousands_of_rows_are_no_burden():
    rows = np.random.default_rng(1).uniform(-2, 2, (6000, 2))
    optimizer = Optimizer(BOUNDS, x0=rows, f0=two_bowls_rows(rows), rng=1)
    assert len(optimizer.ask(5)) == 5
    np.testing.assert_allclose(optimizer.predict(X).mean["f2"], two_bowls_rows(X)[:, 1], atol=1e-3)
