"""Single parts of the core against the reference, on the same inputs."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from bench.parts import drivers
from bench.reference import bandits, decomposition
from moeadx._common import simplex
from moeadx._core import engine
from moeadx._core.engine import SCALARIZATIONS, Store, Subproblems, Window


def new_store(seed=0):
    return Store(np.random.default_rng(seed).integers(2**63))


def entries(count, success=0.3):
    """Rewards of very different sizes, in spells with and without success."""
    rng = np.random.default_rng(0)
    lucky = rng.random(count) < success * (np.arange(count) // 200 % 3)
    rewards = 10 ** rng.uniform(-12, 0, count) * lucky
    return rng.integers(0, 4, count, np.int32), rng.integers(0, 4, count, np.int32), rewards


def reference_windows(size, operators, rings, rewards):
    window = bandits.new_window(size)
    for operator, ring, reward in zip(operators, rings, rewards.tolist(), strict=True):
        window.append(bandits.Entry(operator, reward, ring if ring < 3 else None))
        yield window


@pytest.mark.parametrize("size", [1, 7, 150])
def test_window_sums_never_drift(size):
    data = entries(5000)
    sums = drivers().push(Window(new_store(), size, 4, 3), None, *data)
    expected = [
        list(map(math.fsum, bandits.rewards_by_operator(window, 4)))
        for window in reference_windows(size, *data)
    ]
    np.testing.assert_array_equal(sums, expected)


def test_rank_decay_credit_on_a_worked_example():
    window = Window(new_store(), 3, 3, 1)
    operators, rewards = np.array([2, 0, 1, 1], np.int32), np.array([9.0, 0.5, 1.0, 1.0])
    shares = drivers().push(
        window, engine.RankDecay(window, 0.5), operators, 0 * operators, rewards
    )
    # The 9 has left. Rewards 0.5, 2 and 0 decay to 0.25, 2 and 0.
    np.testing.assert_allclose(shares[-1], [1 / 9, 8 / 9, 0])


@pytest.mark.parametrize("decay", [1.0, 0.5, 0.0])
@pytest.mark.parametrize("kind", [engine.RankDecay, engine.SumOfRanks])
def test_credit(kind, decay):
    data, window = entries(2000), Window(new_store(), 50, 4, 3)
    expected = [
        bandits.sum_of_ranks_credit(w, 4, decay)
        if kind is engine.SumOfRanks
        else bandits.rank_decay_credit(bandits.rewards_by_operator(w, 4), decay)
        for w in reference_windows(50, *data)
    ]
    np.testing.assert_array_equal(drivers().push(window, kind(window, decay), *data), expected)


@pytest.mark.parametrize("success", [0.1, 0.5])
def test_trimmed_credit_of_operators_and_rings(success):
    data, window = entries(1500, success), Window(new_store(), 400, 4, 3)
    trimmed = engine.Trimmed(window, 0.05)
    for step, w in enumerate(reference_windows(400, *data)):
        shares = drivers().push(window, trimmed, *(column[step : step + 1] for column in data))
        assert shares[0].tolist() == bandits.trimmed_credit(bandits.rewards_by_operator(w, 4))
        expected = bandits.trimmed_credit(bandits.rewards_by_ring(w, 1, 3))
        assert drivers().ring_credit(trimmed, 1) == expected


def populated(kind, size, n_obj, seed=0):
    store, weights = new_store(seed), simplex.uniform(size, n_obj)
    subproblems = Subproblems(store, weights, 4, 0, kind, 1e-4, 5.0)
    F = np.random.default_rng(1).random((size, n_obj))
    drivers().populate(subproblems, F)
    return store, subproblems, weights.tolist(), F


@pytest.mark.parametrize("n_obj", [2, 3, 7])
@pytest.mark.parametrize("kind", SCALARIZATIONS)
def test_scalarizing(kind, n_obj, target):
    _, subproblems, weights, F = populated(kind, 37, n_obj)
    ideal = F.min(axis=0)
    expected = [[decomposition.scalarize(kind, f, w, ideal, 1e-4) for w in weights] for f in F]
    np.testing.assert_array_equal(drivers().score(subproblems, F), expected)


def test_tchebycheff_on_a_worked_example():
    subproblems = Subproblems(new_store(), np.array([[0.25, 0.75]] * 2), 4, 0, "tchebycheff", 1e-4)
    drivers().populate(subproblems, np.array([[1.0, 9.0], [7.0, 2.0]]))
    assert drivers().score(subproblems, np.array([[9.0, 4.0], [2.0, 6.0]]))[:, 0].tolist() == [2, 3]


def gains(kind, weights, F, ideal, f):
    def value(f, j):
        return decomposition.scalarize(kind, f, weights[j], ideal, 1e-4)

    return lambda j: decomposition.improvement_rate(value(F[j], j), value(f, j))


@pytest.mark.parametrize("best_gain", [False, True])
@pytest.mark.parametrize("kind", SCALARIZATIONS)
def test_replacement(kind, best_gain, target):
    _, subproblems, weights, F = populated(kind, 53, 3)
    part = engine.BestGain(subproblems, True) if best_gain else engine.Replacement(subproblems, 99)
    rng, ideal = np.random.default_rng(2), F.min(axis=0)
    for f in rng.random((200, 3)) - np.linspace(0, 0.2, 200)[:, None]:
        pool, ideal = rng.permutation(53)[:22], np.minimum(ideal, f)
        gain = gains(kind, weights, F, ideal, f)
        if best_gain:
            expected = decomposition.best_gain_replacement(range(53), gain)
        else:
            expected = decomposition.limited_replacement(pool.tolist(), gain, 99, random.Random(0))
        reward = drivers().offer(part, f[None], pool[None])[0]
        F[list(expected)] = f
        np.testing.assert_array_equal(subproblems.rows.F, F)
        assert reward == pytest.approx(sum(expected.values()), rel=1e-14)


@pytest.mark.parametrize("counts_comparisons", [False, True])
def test_limited_replacement_has_the_distribution_of_a_shuffled_walk(counts_comparisons):
    _, subproblems, weights, F = populated("tchebycheff", 8, 2)
    kind = engine.LimitedComparisons if counts_comparisons else engine.Replacement
    part, f, rng = kind(subproblems, 2), np.array([0.5, 0.5]), random.Random(0)
    gain, ours, theirs = gains("tchebycheff", weights, F, F.min(axis=0), f), Counter(), Counter()
    for _ in range(3000):
        drivers().populate(subproblems, F)
        drivers().offer(part, f[None], np.arange(8)[None])
        ours[frozenset(np.flatnonzero(subproblems.rows.F[:, 0] == 0.5).tolist())] += 1
        pool = rng.sample(range(8), 2 if counts_comparisons else 8)
        theirs[frozenset(decomposition.limited_replacement(pool, gain, 2, rng))] += 1
    assert ours.keys() == theirs.keys() and len(ours) > 5
    assert stats.chi2_contingency([[ours[key], theirs[key]] for key in ours]).pvalue > 1e-3


@pytest.mark.parametrize("n_obj", [2, 3])
def test_stable_matching_is_that_of_deferred_acceptance(n_obj, target):
    _, subproblems, weights, F = populated("tchebycheff-divide", 30, n_obj)
    children = np.random.default_rng(3).random((10, n_obj))
    drivers().offer(engine.StableMatching(subproblems, 10), children, np.zeros((10, 1), int))
    everyone = np.vstack([F, children])
    ideal, scaled = (
        everyone.min(axis=0),
        (everyone - everyone.min(axis=0)) / np.ptp(everyone, axis=0),
    )
    values = [
        [decomposition.scalarize("tchebycheff-divide", f, w, ideal, 1e-4) for f in everyone]
        for w in weights
    ]
    distances = [[decomposition.perpendicular_distance(f, w) for f in scaled] for w in weights]
    expected = everyone[decomposition.stable_matching(values, distances)]
    np.testing.assert_array_equal(subproblems.rows.F, expected)


@pytest.mark.parametrize("size, n_obj", [(2, 2), (3, 5), (100, 3), (300, 4), (1000, 5), (60, 15)])
def test_weights_are_distinct_and_neighbours_nearest(size, n_obj):
    weights = simplex.uniform(size, n_obj)
    assert len(np.unique(weights.round(9), axis=0)) == size
    assert weights.min() >= 0 and np.allclose(weights.sum(axis=1), 1)
    distances = np.linalg.norm(weights[:, None] - weights, axis=2)
    depth = min(size, 20)
    found = np.take_along_axis(distances, simplex.neighbors(weights, depth), axis=1)
    np.testing.assert_allclose(found, np.sort(distances)[:, :depth], atol=1e-12)


def test_weights_are_the_same_in_every_process(python):
    sizes = "[(100, 3), (300, 4), (1000, 5), (60, 15)]"
    digest = f"[hashlib.sha1(w.uniform(*s).tobytes()).hexdigest() for s in {sizes}]"
    code = f"import hashlib, moeadx._common.simplex as w; print({digest})"
    assert python("-c", code, PYTHONHASHSEED="1") == python("-c", code, PYTHONHASHSEED="2")
