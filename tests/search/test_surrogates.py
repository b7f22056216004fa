"""Runs with models, on problems whose fronts are known."""

import itertools

import moocore
import numpy as np
import pytest
import threadpoolctl
from helpers import BOUNDS, WITHOUT_MODELS, assert_same, recording, two_bowls, two_bowls_rows
from scipy.spatial.distance import pdist

import moeadx
from moeadx import Choice, Integer, Optimizer, algorithms
from moeadx._kriging.observations import distinct, merged
from moeadx._search import threads
from moeadx._search.surrogates import memory, planner
from moeadx._search.surrogates.standing import Limits

T = np.linspace(0, 1, 2001)


def run(fun=two_bowls, bounds=BOUNDS, max_evals=60, **options):
    return moeadx.minimize(fun, bounds, max_evals=max_evals, rng=1, **options)


def share(F, best=None):
    """Of the hypervolume of the best designs, by default those of the two bowls."""
    best = two_bowls_rows(np.c_[T, 0 * T] if best is None else best)
    return moocore.hypervolume(F, ref=1.1) / moocore.hypervolume(best, ref=1.1)


def from_models(result):
    uses = zip(result.history.operators, result.history.usage.sum(axis=0), strict=True)
    return sum(count for name, count in uses if name.startswith("model/"))


def has_models(result):
    return "model/wide" in result.history.operators


def standing_of(X, F):
    limits = Limits(np.empty((0, 2)), np.empty(0, bool), np.full(2, np.inf), {})
    return memory.Rows(X, F, F[:, :0], np.zeros(len(X), bool)).ranked(limits)[1]


def test_who_gets_models(tmp_path):
    def stopped(fun=two_bowls, **options):
        return moeadx.minimize(fun, rng=1, callback=lambda _: True, **options)

    built_in = moeadx.problems.get("ZDT1", n_var=3)
    assert has_models(stopped(bounds=BOUNDS, max_evals=5000))
    assert has_models(stopped(bounds=BOUNDS, log=tmp_path / "log.csv"))
    assert has_models(stopped(built_in, algorithm="frugal"))
    assert not has_models(stopped(bounds=BOUNDS))
    assert not has_models(stopped(bounds=BOUNDS, max_evals=10_000))
    assert not has_models(stopped(built_in, max_evals=100))
    assert not has_models(stopped(bounds=BOUNDS, max_evals=100, algorithm=WITHOUT_MODELS))


def test_a_long_run_has_models_only_at_its_end():
    history = run(max_evals=9000).history
    is_model = [name.startswith("model/") for name in history.operators]
    made = history.usage[:, is_model].sum(axis=1)
    assert not made[history.nfev <= 8570].any() and 50 < made.sum() <= 430


def test_before_its_models_begin_a_run_predicts_takes_given_values_and_resumes(tmp_path):
    def advance(optimizer, count):
        for _ in range(count // 100):
            batch = optimizer.ask(100)
            optimizer.tell(batch.ids, two_bowls_rows(batch.X))
        return optimizer

    first = advance(Optimizer(BOUNDS, max_evals=9500, rng=1), 500)
    assert first.predict([[0.5, 0.5]]).mean["f1"] == pytest.approx(0.5, abs=0.01)
    assert first.ask(2, given={"x2": 0.25}).X[:, 1].tolist() == [0.25, 0.25]
    for count in 8700, 300:  # from before it watches, and from after
        first.save(tmp_path / "state")
        second = advance(Optimizer.load(tmp_path / "state"), count)
        assert_same(advance(first, count).result(), second.result())
    assert from_models(first.result()) > 0


@pytest.mark.parametrize("kept", [False, True])
def test_a_log_keeps_them_from_the_start_of_a_long_run(tmp_path, kept):
    log = tmp_path / "log.csv" if kept else None
    result = run(max_evals=9000, log=log, callback=lambda result: result.nfev > 100)
    assert (from_models(result) > 0) == kept


def test_they_stand_down_where_they_cannot_pay():
    assert not has_models(run(bounds=[(-2, 2)] * 200, max_evals=600))
    assert not has_models(run(bounds=[(-2, 2)] * 1001))
    assert not has_models(run(lambda x: x[0] * np.arange(20) + x[1]))
    assert not has_models(run(lambda x: (two_bowls(x), np.full(600, x[0])), n_ineq=600))


@pytest.mark.parametrize("algorithm", ["auto", algorithms.frrmab(surrogate="always")])
def test_a_front_in_eight_variables_from_a_hundred_evaluations(algorithm):
    def fun(x):
        return np.add(two_bowls(x), np.log1p(np.square(x[2:] - 0.7).sum()))

    options = {"bounds": [(-2, 2)] * 8, "max_evals": 100}
    assert share(run(fun, algorithm=algorithm, **options).archive.F) > 0.9
    assert share(run(fun, algorithm=WITHOUT_MODELS, **options).archive.F) < 0.7


def test_the_units_do_not_matter():
    fun, scaled = recording(two_bowls), recording(lambda x: np.ldexp(two_bowls(x), [-600, 900]))
    result, _ = run(fun, max_evals=12), run(scaled, max_evals=12)
    np.testing.assert_array_equal(fun.calls, scaled.calls)
    assert from_models(result) >= 5


@pytest.mark.parametrize("kind, least", [("n_ineq", 0.95), ("n_eq", 0.9)])
def test_a_front_on_a_constraint(kind, least):
    def fun(x):
        return two_bowls(x), [0.3 + 0.1 * np.sin(3 * x[0]) - x[1]]

    x = np.linspace(-0.5, 1.5, 2001)
    best = np.c_[x, 0.3 + 0.1 * np.sin(3 * x)]
    result, plain = (
        run(fun, max_evals=90, algorithm=a, **{kind: 1}) for a in ("auto", WITHOUT_MODELS)
    )
    assert result.success and share(result.archive.F, best) > least > share(plain.archive.F, best)


def test_more_constraints_than_get_a_model_each():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    normals = np.c_[np.cos(angles), np.sin(angles)]
    result = run(lambda x: (two_bowls(x), normals @ (x - [0.5, 0]) - 0.3), n_ineq=30)
    assert share(result.archive.F, np.c_[0.2 + 0.6 * T, 0 * T]) > 0.97


@pytest.mark.parametrize("bad", [np.nan, 1e4, 1e300])
def test_they_learn_where_fun_fails(bad):
    """The models of the objectives lead into the failing region."""
    shares, failures = [], []
    for rng in range(3):
        fun = recording(lambda x: two_bowls(x) if x[1] > 0.3 else (bad, bad))
        result = moeadx.minimize(fun, BOUNDS, max_evals=100, rng=rng)
        shares.append(share(result.archive.F, np.c_[T, 0 * T + 0.3]))
        failures.append(np.mean([x[1] <= 0.3 for x in fun.calls[50:]]))
    assert np.median(shares) > 0.93 and np.median(failures) < 0.6


def test_ordinary_values_are_no_penalties_beside_a_crowd_at_nearly_zero():
    F = np.random.default_rng(1).random((40, 2))
    F[10:, 0] *= 1e-17
    F[[4, 20], 1] += 1e9
    assert np.flatnonzero(standing_of(np.c_[0.0:40.0], F).failed).tolist() == [4, 20]


def test_a_mixed_problem_against_all_its_designs():
    metals = {"steel": (7.8, 1.0), "alloy": (2.7, 0.4), "brass": (8.5, 0.7), "titan": (4.5, 0.9)}
    shapes = {"bar": (1.0, 1.0), "tube": (0.7, 0.8), "tee": (0.9, 0.6)}
    variables = {"metal": Choice(list(metals)), "shape": Choice(list(shapes))}
    variables |= {"width": Integer(1, 20), "height": Integer(1, 14), "ribs": Integer(0, 5)}

    def beam(d):
        (density, strength), (area, stiffness) = metals[d["metal"]], shapes[d["shape"]]
        mass = density * (area * d["width"] * d["height"] + 3 * d["ribs"])
        sag = 1 / (strength * stiffness * d["width"] * d["height"] ** 1.5 * (1 + 0.1 * d["ribs"]))
        return np.log(mass), np.log(sag) + 0.02 * (d["height"] - d["width"] / 2) ** 2

    every = itertools.product(metals, shapes, range(1, 21), range(1, 15), range(6))
    best = np.array([beam(dict(zip(variables, design, strict=True))) for design in every])
    best = moocore.filter_dominated(best)
    found, (low, span) = run(beam, variables, 250).archive.F, (best.min(0), np.ptp(best, axis=0))
    ours, exact = (moocore.hypervolume((F - low) / span, ref=1.1) for F in (found, best))
    assert ours > 0.98 * exact


def test_batches_from_known_designs_spread_over_the_front():
    X = np.random.default_rng(1).uniform(-2, 2, (40, 2))
    optimizer = Optimizer(BOUNDS, algorithm="frugal", x0=X, f0=two_bowls_rows(X), rng=1)
    asked = np.vstack([optimizer.ask(6).X for _ in range(3)])  # none is told
    on_front = asked[(abs(asked[:, 1]) < 0.03) & (abs(asked[:, 0] - 0.5) < 0.55)]
    assert len(on_front) >= 8 and pdist(on_front).min() > 0.01
    assert share(two_bowls_rows(asked)) > 0.93


def test_models_make_the_designs_before_a_large_population_is_whole():
    result = run(pop_size=100, max_evals=100)
    assert from_models(result) > 80


def test_useless_models_lose_their_share(monkeypatch):
    def in_a_corner(self, search, count):
        return rng.uniform(1.9, 2, (count, 2))

    rng, helpful = np.random.default_rng(0), from_models(run(max_evals=400))
    monkeypatch.setattr(planner.Round, "pick", in_a_corner)
    assert helpful > 300 and from_models(run(max_evals=400)) < 0.65 * helpful


def test_resuming_while_the_memory_is_full_and_designs_are_pending(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "CAPACITY", 40)
    unbroken, resumed = (Optimizer(BOUNDS, max_evals=100, rng=1) for _ in range(2))
    for _ in range(10):
        for optimizer in unbroken, resumed:
            waiting = optimizer.pending()
            optimizer.ask(9)
            optimizer.tell(waiting.ids, two_bowls_rows(waiting.X))
        resumed.save(tmp_path / "state")
        resumed = Optimizer.load(tmp_path / "state")
    assert_same(unbroken.result(), resumed.result())
    assert share(resumed.result().archive.F) > 0.97


def test_repeats_are_averaged_before_a_fit():
    X, F = np.array([[1.0], [0], [1], [1]]), np.array([[12.0, 1], [5, 5], [np.inf] * 2, [31, 2]])
    known = merged(X, F, distinct(X))
    assert (known.X.tolist(), known.means.tolist()) == ([[1], [0]], [[21.5, 1.5], [5, 5]])
    assert (known.counts[0].tolist(), known.scatters[0].tolist()) == ([2, 2], [9.5, 0.5])
    assert not standing_of(X, F).failed.any()


def blas_threads():
    return {
        one["num_threads"] for one in threadpoolctl.threadpool_info() if one["user_api"] == "blas"
    }


def test_blas_has_one_thread_for_the_search_and_all_for_fun(monkeypatch):
    def watched(*arguments, **options):
        inside.update(blas_threads())
        return original(*arguments, **options)

    def fun(x):
        outside.update(blas_threads() if len(inside) > len(outside) else ())
        return two_bowls(x)

    inside, outside, original = set(), set(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", watched)
    threads._libraries.cache_clear()  # other tests may have loaded more of them
    with threadpoolctl.threadpool_limits(2, "blas"):
        if not (before := blas_threads()):
            pytest.skip("this BLAS has no threads to limit")
        run(fun, algorithm="cma", max_evals=40)
    assert inside == {1} and outside == before
