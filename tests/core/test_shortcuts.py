"""What spares the loop work must leave its outcome as plain arithmetic has it."""

import numpy as np
import pytest
from scipy import integrate, stats

import moeadx
from bench.parts import drivers
from moeadx import algorithms
from moeadx._common import simplex
from moeadx._core import engine
from moeadx._core.engine import Store, Subproblems


@pytest.mark.parametrize("size, n_obj", [(100, 2), (1500, 2), (200, 3), (130, 6)])
def test_sieves_find_the_incumbent_that_gains_most(size, n_obj):
    rng, weights = np.random.default_rng(0), simplex.uniform(size, n_obj)
    store = Store(0)
    subproblems = Subproblems(store, weights, 4, 0, "tchebycheff-divide", 1e-6)
    F = 10 ** rng.uniform(-1, 1, (size, n_obj))
    drivers().populate(subproblems, F)
    part, ideal, replaced = engine.BestGain(subproblems, True), F.min(axis=0), 0
    weights = np.where(weights > 0, weights, 1e-6)
    for f in 10 ** rng.uniform(-1.01, 1, (1500, n_obj)):
        ideal = np.minimum(ideal, f)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = ((f - ideal) / weights).max(axis=1) / ((F - ideal) / weights).max(axis=1)
        if np.nanmin(shares) < 1:
            F[np.nanargmin(shares)], replaced = f, replaced + 1
        drivers().offer(part, f[None], np.zeros((1, 1), int))
    np.testing.assert_array_equal(subproblems.rows.F, F)
    assert replaced > 100


@pytest.mark.parametrize("n_obj", [2, 3])
def test_the_archive_finds_a_newcomers_lead_over_all_before_it(n_obj):
    rng, units = np.random.default_rng(0), np.arange(1.0, n_obj + 1)
    F = rng.dirichlet(np.ones(n_obj), 900) + 0.01 * rng.random((900, n_obj))
    found = drivers().leads_on_arrival(engine.Archive(Store(0), 1000, 4, n_obj, 0, False), F, units)
    assert found[1:] == [((F[:i] - F[i]) * units).max(axis=1).min() for i in range(1, len(F))]


def started(algorithm, size):
    optimizer = moeadx.Optimizer([(0, 1)] * 2, algorithm=algorithm, pop_size=size, rng=1)
    batch = optimizer.ask(size)
    optimizer.tell(batch.ids, batch.X)
    return optimizer._search


def test_each_subproblem_acts_with_its_own_probability():
    search = started(algorithms.gra(probability_period=10**6), 70)
    chances = np.r_[1.0, 0.0, np.geomspace(0.002, 1, 68)]
    search.store.arrays["allocation.priority"][:] = chances
    counts = np.bincount(search.propose(200_000)[1]["subproblem"], minlength=70)
    assert counts[1] == 0 and counts[-1] >= counts[0] - 1
    tests = [stats.binomtest(n, counts[0], p) for n, p in zip(counts, chances, strict=True)]
    assert min(test.pvalue for test in tests[2:-1]) > 1e-4


@pytest.mark.parametrize(
    "shapes",
    [
        [(0.3, 99), (0.8, 99), (2, 98)],
        [(0.6, 5), (3, 9), (1, 6)],
        [(14, 86), (17, 83), (0.5, 0.7)],
    ],
)
def test_thompson_sampling_chooses_with_the_exact_chances(shapes):
    search = started(algorithms.dyts(operators=["sbx", "reset", "uniform"]), 10)
    search.store.arrays["selection.shapes"][:] = shapes
    search.engine.resume(10, False)
    laws = [stats.beta(*shape) for shape in shapes]
    u = np.linspace(0, 1, 4001)
    chances = [
        integrate.simpson(np.prod([o.cdf(law.ppf(u)) for o in laws if o is not law], axis=0), x=u)
        for law in laws
    ]
    counts = np.bincount(search.propose(200_000)[1]["operator"])
    assert stats.chisquare(counts, counts.sum() * np.divide(chances, sum(chances))).pvalue > 1e-3


@pytest.mark.parametrize("x0", [[[0, 0], [1, 0]], [[1, 0], [0, 0]], [[0.5, 0], [0.5, 0.1], [1, 0]]])
def test_starting_designs_stay_in_the_first_population(x0):
    def bowls(x):
        return x @ x, (x[0] - 1) ** 2 + x[1] ** 2

    options = {"algorithm": "frrmab", "pop_size": 20, "max_evals": 20, "rng": 1}
    X = moeadx.minimize(bowls, [(-2, 2)] * 2, x0=x0, **options).population.X.tolist()
    assert all(x in X for x in x0) and len(np.unique(X, axis=0)) == 20


def keep(x, kept):
    kept.append(x[:])


def reshape(x, kept):
    x.shape = (1, 2)


def retype(x, kept):
    x.dtype = np.int64


def freeze(x, kept):
    x.flags.writeable = False


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("deed", [keep, reshape, retype, freeze])
def test_a_function_may_do_anything_to_its_array(deed):
    kept, seen = [], []

    def fun(x):
        assert (x.shape, x.dtype, x.flags.writeable) == ((2,), float, True)
        seen.append(x.tolist())
        deed(x, kept)
        return seen[-1]

    moeadx.minimize(fun, [(0, 1)] * 2, algorithm="de", pop_size=10, max_evals=60, rng=1)
    assert [x.tolist() for x in kept] == seen[: len(kept)] and len(seen) == 60
