"""Seeded random algorithms, sizes, bounds and objectives, against what must always hold."""

import gc
import random
import sys
import tracemalloc

import numpy as np
import pytest
from helpers import dominated, recording, solve

import moeadx
from moeadx._core.engine import OPERATORS, SCALARIZATIONS

PARTS = {
    "scalarization": list(SCALARIZATIONS),
    "weights": ["uniform", "reciprocal"],
    "scaling": ["none", "guarded", "robust"],
    "archive": [False],
    "allocation": ["sweep", "dra", "gra", "ira"],
    "neighborhood": ["fixed", "rings", "nested", "ensemble"],
    "neighbors": [1, 2, 0.5, 1000],
    "mating": ["uniform", "rank"],
    "operators": [*OPERATORS, list(OPERATORS)],
    "adaptive_f": [True, False],
    "cr": [0, 0.5],
    "mutation_rate": [0, 0.5, 1],
    "mutation_eta": [0, 1e6],
    "selection": ["uniform", "frrmab", "ucb-v", "srmab", "lsias", "ap", "thompson", "gain"],
    "window": [1, 1000],
    "replacement": [
        "comparisons",
        "best-gain",
        "best-in-pool",
        "global",
        "stable-matching",
        "interrelationship",
    ],
    "cma_groups": [None, 1, 3, 1.0],
    "cma_share": [None, 0.5],
    "out_of_bounds": ["redraw", "clip-last"],
    "avoid_repeats": [True],
    "adaptive_weights": [True],
    "newton": [True],
    "additive": [True],
    "bit_operators": [True],
    "local_search": [True],
    "fill_front": [True],
    "surrogate": ["always"],
}
RANGES = [(0, 1), (-5, 3), (7, 7), (0, 1e-300), (-1e300, 1e300), (1e15, 1e15 + 1), (-1e-9, 0)]


def random_case(seed):
    rng = random.Random(seed)
    algorithm = moeadx.algorithms.get(rng.choice(moeadx.algorithms.names()))
    for option in rng.sample(list(PARTS), 8):
        try:
            algorithm = algorithm.replace(**{option: rng.choice(PARTS[option])})
        except ValueError:
            continue
    bounds = np.array([(0, 9), *rng.choices(RANGES, k=rng.choice([0, 1, 4, 8]))], float)
    n_obj, n_ineq = rng.choice([2, 2, 2, 3, 5, 9, 64]), rng.choice([0, 0, 2])
    scales = np.array(rng.choices([1, 1, 1, 0, 1e-300, 1e300, -1.7e308], k=n_obj + n_ineq))
    mixing = np.random.default_rng(seed).normal(size=(len(bounds), len(scales)))
    failing = rng.choice([0, 0, 0.5, 0.97])

    def values(x):
        unit = (x - bounds[:, 0]) / np.maximum(np.ptp(bounds, axis=1), 1e-300)
        return (
            scales * np.sin(unit @ mixing + 1) * (np.nan if unit.sum() * 1e3 % 1 < failing else 1)
        )

    options = {
        "algorithm": algorithm,
        "pop_size": rng.choice([2, 3, 5, 17, 40]),
        "max_evals": rng.choice([1, 30, 700]),
        "n_ineq": n_ineq,
        "integrality": [rng.random() < 0.2 and abs(low) < 1e16 for low, _ in bounds],
        "maximize": [rng.random() < 0.3 for _ in range(n_obj)],
        "rng": seed,
    }
    if algorithm.surrogate:
        options["max_evals"] = min(options["max_evals"], 120)
    return rng, values, bounds, n_obj, options


def check(result, calls, values, bounds, options):
    X = np.array(calls)
    assert ((bounds[:, 0] <= X) & (bounds[:, 1] >= X)).all()
    assert (X[:, options["integrality"]] % 1 == 0).all()
    assert len(result.F) <= options["pop_size"] and len(np.unique(result.F, axis=0)) == len(
        result.F
    )
    assert not dominated(result.F * np.where(options["maximize"], -1, 1)).any()
    for designs in result, result.population, result.archive:
        for x, f, g in zip(designs.X, designs.F, designs.G, strict=True):
            assert [*f, *g] == values(x).tolist()
    rows = np.array([values(x) for x in calls])
    feasible = np.isfinite(rows).all(axis=1) & (rows[:, result.F.shape[1] :] <= 0).all(axis=1)
    assert result.success == feasible.any() and result.n_failed == np.isnan(rows).any(axis=1).sum()
    assert not result.success or (len(result.F) > 0 and (result.G <= 0).all())
    assert not result.success or np.isfinite(result.pick().f).all()


@pytest.mark.parametrize("seed", range(120))
def test_minimize(seed):
    rng, values, bounds, n_obj, options = random_case(seed)
    fun = recording(lambda x: np.split(values(x), [n_obj]) if options["n_ineq"] else values(x))
    result = moeadx.minimize(fun, bounds, batch_size=rng.choice([1, 1, 13, 100]), **options)
    assert result.nfev == len(fun.calls)
    assert result.nfev == options["max_evals"] or "every possible design" in result.message
    check(result, fun.calls, values, bounds, options)


@pytest.mark.parametrize("seed", range(1004, 1034))
def test_ask_tell_save_load(seed, tmp_path):
    rng, values, bounds, n_obj, options = random_case(seed)
    twins, told = [moeadx.Optimizer(bounds, **options) for _ in range(2)], []
    for round in range(4 if options["algorithm"].surrogate else 15):
        count = rng.choice([1, 7, 60])
        np.testing.assert_array_equal(*(twin.ask(count).X for twin in twins))
        batch = twins[0].pending()
        rows = rng.sample(range(len(batch)), rng.randint(min(len(batch), 1), len(batch)))
        told += list(batch.X[rows])
        F, G = np.split(
            np.reshape([values(x) for x in batch.X[rows]], (-1, n_obj + options["n_ineq"])),
            [n_obj],
            1,
        )
        for twin in twins:
            twin.tell(batch.ids[rows], F, G)
        if round % 7 in (0, 2):
            twins[1].save(tmp_path / "state")
            twins[1] = moeadx.Optimizer.load(tmp_path / "state")
    check(twins[1].result(), told, values, bounds, options)


def test_short_runs_leak_no_python_memory():
    def runs(count):
        for seed, name in enumerate(count * moeadx.algorithms.names()):
            solve(algorithm=name, pop_size=8, max_evals=60, rng=seed)
        gc.collect()
        return tracemalloc.get_traced_memory()[0], sys.getallocatedblocks()

    tracemalloc.start()
    try:
        before, after = runs(3), runs(6)
    finally:
        tracemalloc.stop()
    assert after[0] - before[0] < 50_000 and after[1] - before[1] < 500
