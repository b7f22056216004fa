"""Variables, objectives, failures, stopping and results."""

import ctypes
import signal
import sys
import time

import numpy as np
import pytest
from helpers import (
    BOUNDS,
    assert_same,
    bowls_igd,
    dominated,
    recording,
    solve,
    two_bowls,
    two_bowls_rows,
)
from scipy.optimize import Bounds

import moeadx


def test_every_algorithm_finds_the_front(algorithm):
    fun = recording(two_bowls)
    result = solve(fun, algorithm=algorithm, max_evals=3000)
    assert result.success and result.nfev == len(fun.calls) == 3000
    assert bowls_igd(result.F) < 0.04 and 10 < len(result.F) <= 20
    assert (np.diff(result.F[:, 0]) > 0).all()
    assert (result.F.min(axis=0) == two_bowls_rows(np.array(fun.calls)).min(axis=0)).all()
    drawn = result.history.nfev[-1] - result.history.usage.sum()
    assert drawn == 20 or (algorithm in ("auto", "frugal") and drawn < 20)  # models start sooner


def test_seeds_decide_the_run_and_global_state_is_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert_same(solve(rng=5), solve(rng=np.random.default_rng(5)))
    assert not np.array_equal(solve(rng=5).X, solve(rng=6).X)
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.parametrize(
    "bounds",
    [
        [[-2, 2], [-2, 2]],
        np.array(BOUNDS, np.float32),
        np.array([[-2.0, 9, 2], [-2, 9, 2]])[:, ::2],
        Bounds([-2, -2], [2, 2]),
    ],
)
def test_forms_of_bounds(bounds):
    assert_same(solve(bounds=bounds), solve())


def test_integers_are_whole_and_reach_both_ends(algorithm):
    fun = recording(lambda x: (x[0] + x[1] ** 2, 10 - x[0] + x[1] ** 2))
    result = solve(fun, [(0, 10.5), (-1, 1)], integrality=[True, False], algorithm=algorithm)
    assert set(np.array(fun.calls)[:, 0]) == set(range(11))
    assert {0, 10} <= set(result.X[:, 0]) <= set(range(11))
    assert len(np.unique(fun.calls, axis=0)) == 1500


def test_a_small_discrete_space_is_evaluated_once(algorithm):
    fun = recording(lambda x: (x.sum(), (1 - x) @ [1, 2, 3, 4, 5, 6, 7]))
    result = solve(fun, [(0, 1)] * 7, integrality=True, algorithm=algorithm)
    assert result.nfev == len(np.unique(fun.calls, axis=0)) == len(fun.calls) == 128
    assert "every possible design" in result.message
    assert result.F[:, 1].tolist() == [28, 21, 15, 10, 6, 3, 1, 0]


def test_binary_variables_are_optimised():
    result = solve(
        lambda x: (x.sum(), (1 - x) @ np.arange(1, 41)),
        [(0, 1)] * 40,
        integrality=True,
        pop_size=41,
        max_evals=15_000,
    )
    ones = np.arange(41)
    assert (
        moeadx.indicators.igd(result.F, np.column_stack([ones, (40 - ones) * (41 - ones) / 2])) < 2
    )


def test_fixed_variables_stay_fixed(algorithm):
    fun = recording(lambda x: two_bowls(x[::2]))
    result = solve(fun, [(-2, 2), (0.1, 0.1), (-2, 2)], algorithm=algorithm)
    assert {x[1] for x in fun.calls} == {0.1} and bowls_igd(result.F) < 0.06
    assert solve(bounds=[(1, 1), (0, 0)], algorithm=algorithm).X.tolist() == [[1, 0]]


def test_repaired_designs_are_evaluated_and_kept(algorithm):
    fun = recording(two_bowls)
    result = solve(fun, repair=lambda x: [x[0], 0.25], algorithm=algorithm)
    assert {x[1] for x in fun.calls} == set(result.X[:, 1]) == {0.25}


@pytest.mark.parametrize("name", ["auto", "frrmab", "lsias", "ira"])
def test_badly_scaled_objectives(name):
    zdt1 = moeadx.problems.get("ZDT1")

    def igd(factor, shift):
        def run(seed):
            options = {"algorithm": name, "max_evals": 80_000, "pop_size": 100, "rng": seed}
            options["batch_size"] = 100
            F = solve(lambda X: zdt1(X) * factor + shift, zdt1.bounds, batched=True, **options).F
            return moeadx.indicators.igd((F - shift) / factor, zdt1.pareto_front())

        return np.median([run(seed) for seed in range(3)])

    assert igd([1, 1000], [0, -5000]) < 2 * igd(1, 0)


@pytest.mark.parametrize("penalty", [(1e10, 1e10), (0, 1e12), (1e300, 0)], ids=str)
def test_huge_penalties_do_not_spoil_the_scale(penalty):
    result = solve(
        lambda x: np.add(two_bowls(x), penalty) if abs(x[0] - 0.5) > 0.45 else two_bowls(x),
        max_evals=4000,
    )
    assert bowls_igd(result.F[result.F.max(axis=1) < 10]) < 0.04


def test_maximising(algorithm):
    plain = solve(algorithm=algorithm)
    result = solve(
        lambda x: np.multiply(two_bowls(x), [1, -1]), maximize=[False, True], algorithm=algorithm
    )
    np.testing.assert_array_equal(result.X, plain.X)
    np.testing.assert_array_equal(result.F * [1, -1], plain.F)
    np.testing.assert_array_equal(result.pick([3, 1]).x, plain.pick([3, 1]).x)


@pytest.mark.parametrize(
    "second", [lambda x: 7, lambda x: 2 * (x @ x)], ids=["constant", "agreeing"]
)
def test_objectives_without_conflict(algorithm, second):
    result = solve(lambda x: (x @ x, second(x)), algorithm=algorithm)
    assert len(result.F) == 1 and result.F[0, 0] < 1e-3
    assert result.pick().f.tolist() == result.F[0].tolist()


def test_forms_of_output_and_treatment_of_the_argument():
    def whole(x):
        return [round(1e6 * value) for value in two_bowls(x)]

    reused, kept = np.empty(2), []

    def reusing(x):
        reused[:] = whole(x)
        return reused

    def meddling(x):
        values = whole(x)
        x[:] = np.nan
        return values

    def keeping(x):
        kept.append((x, x.copy()))
        return whole(x)

    expected = solve(lambda x: tuple(map(float, whole(x))))
    for fun in (
        whole,
        reusing,
        meddling,
        keeping,
        lambda x: np.array(whole(x), float).repeat(2)[::2],
    ):
        assert_same(solve(fun), expected)
        assert_same(
            solve(fun, workers=lambda f, items: [f(i) for i in items], batch_size=1), expected
        )
    assert all((x == copy).all() for x, copy in kept)


@pytest.mark.parametrize("after", [0, 100])
@pytest.mark.parametrize("output", ["12", (1j, 2), [[1, 2], [3, 4]], ()], ids=str)
def test_unusable_output(output, after):
    fun = recording(lambda x: output if len(fun.calls) > after else two_bowls(x))
    with pytest.raises(ValueError, match="fun must return a sequence of numbers") as caught:
        solve(fun, on_error="skip")
    assert caught.value.partial_result.nfev == after


def test_output_that_changes_length():
    with pytest.raises(ValueError, match=r"must have [23] objectives.*got [23] objectives"):
        solve(lambda x: [1.0] * (2 + (x[0] > 0)))


@pytest.mark.parametrize("bad", [(np.nan, 1), (0, np.inf), (-np.inf, 0), np.nan], ids=str)
def test_failed_designs_are_counted(algorithm, bad):
    fun = recording(lambda x: bad if x[0] < 0 else two_bowls(x))
    result = solve(fun, algorithm=algorithm)
    assert result.n_failed == sum(x[0] < 0 for x in fun.calls) > 0
    assert np.isfinite(result.population.F).all() and bowls_igd(result.F) < 0.08


@pytest.mark.parametrize("bad", [(np.nan, np.nan), np.nan], ids=str)
def test_failure_everywhere(algorithm, bad):
    result = solve(lambda x: bad, algorithm=algorithm)
    assert not result.success and "failed" in result.message and "0 designs" in repr(result)
    assert result.n_failed == result.nfev == 1500 and result.X.shape == (0, 2)


def test_an_exception_carries_the_design_and_the_work_so_far():
    def fun(x):
        return float(x[0]), 1 / float(x[0]) + x[1]

    with pytest.raises(ZeroDivisionError) as caught:
        solve(fun, [(0, 1), (0, 1)])
    assert caught.value.design[0] == 0 and len(caught.value.partial_result.F) > 1
    result = solve(fun, [(0, 1), (0, 1)], on_error="skip")
    assert result.success and result.n_failed > 0 and result.nfev == 1500


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("max_evals", [1, 7, 1000])
def test_budget_is_exact(algorithm, batched, max_evals):
    fun = recording(two_bowls_rows if batched else two_bowls)
    result = solve(fun, pop_size=300, max_evals=max_evals, batched=batched, algorithm=algorithm)
    assert len(np.vstack(fun.calls)) == result.nfev == max_evals and result.success


def test_neighbourhood_larger_than_the_population():
    assert solve(algorithm=moeadx.algorithms.frrmab(neighbors=500), pop_size=3).nfev == 1500


def test_the_first_limit_wins_and_is_named():
    seen = []
    limits = {"max_time": 600, "callback": lambda result: seen.append(result.nfev)}
    assert "max_evals" in solve(**limits).message and seen == list(range(20, 1501, 20))
    assert "max_time" in solve(**{**limits, "max_time": 0.05}, max_evals=10**12).message
    result = solve(
        **{**limits, "callback": lambda result: len(result.F) > 0 and result.nfev >= 100}
    )
    assert "callback" in result.message and result.nfev == 100


def test_looking_does_not_change_the_run(capsys):
    assert_same(solve(callback=lambda result: result.F is None, progress=True), solve())
    assert "1,500/1,500" in capsys.readouterr().err


def test_ctrl_c_stops_an_all_c_run(spawn):
    process = spawn(
        "-u",
        "-c",
        """if True:
        import moeadx, signal, sys, threading
        from moeadx import minimize
        signal.signal(signal.SIGINT, signal.default_int_handler)
        problem = moeadx.problems.get("UF1")
        if sys.platform == "win32":  # where Ctrl-C comes on another thread
            threading.Timer(1.5, signal.raise_signal, [signal.SIGINT]).start()
        try:
            print("starting")
            minimize(problem, algorithm="frrmab", max_evals=10**14)
        except KeyboardInterrupt as stop:
            print(stop.partial_result)
    """,
    )
    process.stdout.readline()
    time.sleep(1.5)
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
    assert "success: True; stopped by KeyboardInterrupt" in process.communicate(timeout=60)[0]


def test_warm_start(algorithm):
    x0, fun = [[0.0, 0.0], [1.0, 0.0]], recording(two_bowls)
    result = solve(fun, x0=x0, algorithm=algorithm)
    assert np.array(fun.calls[:2]).tolist() == x0 == result.archive.X[[0, -1]].tolist()
    fun.calls.clear()
    result = solve(fun, x0=x0, f0=[[0, 1], [1, 0]], algorithm=algorithm, max_evals=10)
    assert len(fun.calls) == 10 and x0[0] not in np.array(fun.calls).tolist()
    assert result.X[[0, -1]].tolist() == x0


@pytest.mark.parametrize("batched", [False, True])
def test_side_data_stays_with_its_design(algorithm, batched):
    def fun(x):
        return (two_bowls_rows(x), list(x.sum(axis=1))) if batched else (two_bowls(x), x.sum())

    result = solve(
        fun,
        side_data=True,
        batched=batched,
        algorithm=algorithm,
        max_evals=300 if algorithm == "frugal" else 3000,
    )
    for designs in result, result.population, result.archive:
        assert designs.data == designs.X.sum(axis=1).tolist()
    assert result.pick().data == result.pick().x.sum()


def test_history_stays_small():
    history = moeadx.minimize(
        moeadx.problems.get("ZDT1"), pop_size=10, max_evals=100_000, rng=1
    ).history
    assert 64 <= len(history) <= 128 and len(set(np.diff(history.nfev))) == 1
    assert (np.diff(history.best, axis=0) <= 0).all() and (history.successes <= history.usage).all()
    assert history.usage.shape == (len(history), len(history.operators))


def test_pick():
    optimizer = moeadx.Optimizer([(0, 2)], x0=[[0], [1], [2]], f0=[(0, 100), (0.4, 40), (1, 0)])
    result = optimizer.result()
    assert result.pick().f.tolist() == [0.4, 40]
    assert result.pick([5, 1]).x == 0 and result.pick(weights=[0, 1]).x == 2
    with pytest.raises(ValueError, match="weights must be 2 finite numbers"):
        result.pick([1, -1])


@pytest.mark.parametrize("n_obj", [2, 3, 6])
def test_the_archive_is_the_non_dominated_set_until_it_is_full(n_obj, target):
    problem = moeadx.problems.get("DTLZ2", n_obj=n_obj)
    fun = recording(problem)
    result = solve(fun, problem.bounds, max_evals=1000)
    F = problem(fun.calls)
    np.testing.assert_array_equal(result.archive.F, np.unique(F[~dominated(F)], axis=0))
    result = solve(fun, problem.bounds, max_evals=30_000, batched=True)
    assert 700 < len(result.archive) <= 1000 and not dominated(result.archive.F).any()
    assert (result.F.min(axis=0) == problem(np.vstack(fun.calls[1000:])).min(axis=0)).all()


@pytest.mark.parametrize("n_obj", [2, 3])
def test_the_chosen_front_has_about_the_hypervolume_of_a_greedy_choice(n_obj):
    moocore = pytest.importorskip("moocore")
    F = moocore.generate_ndset(150, n_obj, "concave-sphere", seed=1)
    F = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    greedy = list(F.argmin(axis=0))
    while len(greedy) < 15:
        greedy.append(max(range(150), key=lambda i: moocore.hypervolume(F[[*greedy, i]], ref=1.1)))
    chosen = moeadx.Optimizer([(0, 150)], pop_size=15, x0=np.arange(150)[:, None], f0=F).result().F
    assert moocore.hypervolume(chosen, ref=1.1) >= 0.9999 * moocore.hypervolume(F[greedy], ref=1.1)


NATIVE = ctypes.CFUNCTYPE(
    ctypes.c_int, *[ctypes.c_int, ctypes.POINTER(ctypes.c_double)] * 2, ctypes.c_void_p
)


def native_bowls(n_var, x, n_out, out, data):
    out[0] = x[0] * x[0] + x[1] * x[1]
    out[1] = (x[0] - 1) * (x[0] - 1) + x[1] * x[1]
    if n_out == 3:
        out[2] = 0.5 - x[0]
    return 1 if x[1] > 1 else 0


def like_native(x):
    return np.nan if x[1] > 1 else two_bowls(x)


def test_ctypes_and_low_level_callables(algorithm):
    from scipy import LowLevelCallable

    # A native function gets no models from `auto`, and neither does a budget this large.
    options = {"n_obj": 2, "algorithm": algorithm, "callback": lambda result: result.nfev >= 300}
    options["max_evals"] = 20_000
    for fun in NATIVE(native_bowls), LowLevelCallable(NATIVE(native_bowls)):
        assert_same(solve(fun, **options), solve(like_native, **options))


def test_native_user_data_constraints_and_workers():
    from scipy import LowLevelCallable

    seen, fun = set(), NATIVE(lambda *arguments: seen.add(arguments[4]) or native_bowls(*arguments))
    options = {"n_obj": 2, "n_ineq": 1, "batch_size": 8}
    result = solve(LowLevelCallable(fun, ctypes.c_void_p(1234)), **options)
    assert seen == {1234} and result.X[:, 0].min() >= 0.5
    assert_same(solve(fun, workers=2, **options), result)


def test_numba_cfunc():
    numba = pytest.importorskip("numba")
    fun = numba.cfunc("intc(intc, CPointer(float64), intc, CPointer(float64), voidptr)")(
        native_bowls
    )
    assert_same(solve(fun, n_obj=2), solve(like_native, n_obj=2))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds of variable 1 .* got \(2.0, 1.0\)"),
        ({"bounds": [(0, np.inf), (0, 1)]}, "bounds of variable 0 must be finite"),
        ({"bounds": [(0, 1), (np.nan, 1)]}, "bounds of variable 1 must be finite"),
        ({"bounds": ([0, 0, 0], [1, 1, 1])}, r"shape \(2, 3\); if that is \(lows, highs\)"),
        ({"bounds": ([-2, -2], [2, 2])}, r"look like \(lows, highs\)"),
        ({"bounds": [(0, None)]}, "bounds must be real numbers"),
        ({"bounds": None}, "bounds must be a"),
        ({"bounds": [(0, 1)] * 100_001}, "variables in bounds must be .* to 100,000"),
        ({"bounds": [(0, 1)] * 50_000, "pop_size": 50_000}, "GiB of memory"),
        ({"bounds": [(0, 1)] * 20_000, "algorithm": "cma"}, "under CMA-ES would need"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "must enclose a whole number"),
        ({"integrality": [True] * 3}, "integrality must have one entry"),
        ({"pop_size": 10**9}, "pop_size must be a whole number from 2 to 100,000, got 1000000000"),
        ({"pop_size": 2.5}, "pop_size must be"),
        ({"max_evals": 0}, "max_evals must be"),
        ({"max_time": float("nan")}, "max_time must be"),
        ({"n_obj": 65}, "n_obj must be a whole number from 1 to 64"),
        ({"fun": lambda x: [0.0] * 65}, "n_obj must be a whole number from 1 to 64"),
        ({"algorithm": "nsga2"}, "algorithm.* must be one of auto, frugal, frrmab.*got 'nsga2'"),
        ({"rng": "seed"}, "rng must be"),
        ({"maximize": [True]}, "maximize must be one bool, or one for each of the 2"),
        ({"x0": [[0, 0], [0, 3]]}, "x0: variable 1 must be .* got 3.0 in design 1"),
        ({"x0": [0, 0], "f0": [[1, 2], [3, 4]]}, "f0 must have a row"),
        ({"f0": [1, 2]}, "f0 needs x0"),
        ({"on_error": "ignore"}, "on_error must be one of raise, skip"),
        ({"workers": 0}, "workers.* must be a whole number from 1"),
        ({"workers": "many"}, "workers must be a count"),
        ({"asynchronous": True}, "asynchronous=True needs workers"),
        ({"callback": 3}, "callback must be callable"),
        ({"repair": lambda x: x[0]}, "what repair returns must be one design"),
        ({"checkpoint": "no/such/folder/file"}, "checkpoint must name a file in a folder"),
        ({"fun": "UF1"}, "use problems.get"),
        ({"fun": lambda x: (two_bowls(x), [0.0])}, "set n_ineq or n_eq"),
        ({"n_ineq": 2}, "with the objectives as one sequence"),
        ({"fun": lambda x: (two_bowls(x), [0.0]), "n_ineq": 2}, "must be n_ineq . n_eq = 2 values"),
        ({"fun": lambda X: two_bowls(X.T), "batched": True}, r"shape \(24, n_obj\).*column_stack"),
        ({"constraints": {"type": "ineq"}}, "must be a LinearConstraint or NonlinearConstraint"),
        ({"fun": NATIVE(native_bowls)}, "n_obj must be given"),
        ({"fun": ctypes.CFUNCTYPE(ctypes.c_double)(float), "n_obj": 2}, "must have the signature"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(**options)
