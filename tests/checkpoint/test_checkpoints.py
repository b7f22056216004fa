import threading

import numpy as np
import pytest
from helpers import BOUNDS, assert_same, recording, solve, two_bowls, two_bowls_rows

import moeadx
from moeadx import Optimizer
from moeadx._run import monitor


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.moeadx"


def constrained(x):
    return two_bowls(x), [0.2 - x[0]], {"x": x, "sum": (x.sum(), "text", None)}


OPTIONS = {"n_ineq": 1, "side_data": True, "batch_size": 7, "max_evals": 900}


def test_stopping_and_resuming_three_times(algorithm, path):
    fun = recording(constrained)
    for stop in 20, 340, 600, 10**6:
        result = solve(
            fun,
            algorithm=algorithm,
            checkpoint=path,
            callback=lambda r, s=stop: r.nfev >= s,
            **OPTIONS,
        )
    assert_same(result, solve(constrained, algorithm=algorithm, **OPTIONS))
    assert len(fun.calls) == 900
    assert [item["sum"] for item in result.data] == [(x.sum(), "text", None) for x in result.X]
    np.testing.assert_array_equal([item["x"] for item in result.data], result.X)


def test_every_algorithm_survives_sigkill(python, spawn, tmp_path):
    """Each process resumes what the last left, and is killed at an arbitrary evaluation."""
    (tmp_path / "run.py").write_text("""if True:
        import os, signal, sys, moeadx._run.monitor
        from concurrent.futures import ThreadPoolExecutor
        from threading import Barrier
        moeadx._run.monitor.SAVE_EVERY, moeadx._run.monitor.SAVE_COST_RATIO = 0, 1
        names, problem = moeadx.algorithms.names(), moeadx.problems.get("UF8", n_var=5)
        barrier = Barrier(len(names), lambda: os.kill(os.getpid(), getattr(signal, "SIGKILL", 9)))

        def run(name):
            calls = iter(range(int(sys.argv[1])))

            def fun(x):
                if next(calls, None) is None:
                    barrier.wait()
                return problem(x)

            moeadx.minimize(
                fun, problem.bounds, algorithm=name, pop_size=20, max_evals=800, rng=1,
                checkpoint=name, callback=lambda result: False,
            )

        list(ThreadPoolExecutor(len(names)).map(run, names))
    """)
    for calls in 133, 277, 155:
        process = spawn("run.py", calls)
        assert process.wait(timeout=200) != 0 and not process.stderr.read()
    problem = moeadx.problems.get("UF8", n_var=5)
    for name in moeadx.algorithms.names():
        assert 0 < Optimizer.load(tmp_path / name).nfev < 800
        options = {"algorithm": name, "pop_size": 20, "max_evals": 800, "rng": 1}
        fun = problem.__call__ if name == "auto" else problem  # a built-in problem gets no models
        resumed = moeadx.minimize(fun, problem.bounds, checkpoint=tmp_path / name, **options)
        assert_same(resumed, moeadx.minimize(fun, problem.bounds, **options))


def test_ask_tell_goes_on_in_a_new_process(python, tmp_path):
    rounds = """if True:
        for _ in range(10):
            waiting = optimizer.pending()
            optimizer.ask(16)
            optimizer.tell(waiting.ids, two_bowls_rows(waiting.X))
    """
    optimizer = Optimizer(BOUNDS, pop_size=20, rng=1)
    optimizer.save(tmp_path / "state")
    for _ in range(3):
        load = "from helpers import *\noptimizer = moeadx.Optimizer.load('state')\n"
        python("-c", f"{load}{rounds}\noptimizer.save('state')")
        exec(rounds, {"optimizer": optimizer, "two_bowls_rows": two_bowls_rows})
    assert_same(Optimizer.load(tmp_path / "state").result(), optimizer.result())


@pytest.mark.parametrize("workers", [None, lambda f, items: map(f, items)], ids=["serial", "map"])
@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
def test_an_exception_loses_no_evaluation(path, error, workers):
    def fun(x):
        if len(counted.calls) == 500:
            raise error
        return constrained(x)

    counted = recording(fun)
    with pytest.raises(error):
        solve(counted, checkpoint=path, workers=workers, **OPTIONS)
    assert_same(
        solve(counted, checkpoint=path, workers=workers, **OPTIONS), solve(constrained, **OPTIONS)
    )
    assert len(counted.calls) == 901


def test_a_slow_objective_is_saved_after_every_evaluation(path, monkeypatch):
    monkeypatch.setattr(monitor, "SAVE_EVERY", 0)
    monkeypatch.setattr(monitor, "SAVE_COST_RATIO", 0)
    monkeypatch.setattr(moeadx._run.drivers, "SLICE", 0)
    saved = []
    solve(
        lambda x: saved.append(Optimizer.load(path).nfev) or two_bowls(x),
        checkpoint=path,
        max_evals=30,
        batch_size=8,
    )
    assert saved == list(range(30))


def test_a_finished_run_can_be_extended(algorithm, path):
    solve(algorithm=algorithm, checkpoint=path, max_evals=700)
    extended = solve(algorithm=algorithm, checkpoint=path)
    assert extended.nfev == 1500
    if moeadx.algorithms.get(algorithm).name not in ("agr", "auto", "frugal"):  # they plan by it
        assert_same(extended, solve(algorithm=algorithm))


def test_functions_are_never_saved(path):
    def jitter(x, mates, rng):
        return x + rng.normal(0, 0.1, 2)

    lock = threading.Lock()
    options = {
        "algorithm": moeadx.algorithms.frrmab(operators=["de/rand/1", jitter]),
        "repair": lambda x: x,
    }
    with open(__file__) as file:
        solve(
            lambda x, *_: two_bowls(x), args=(lock, file), checkpoint=path, max_evals=500, **options
        )
    with pytest.raises(ValueError, match="pass algorithm= again"):
        Optimizer.load(path)
    with pytest.raises(ValueError, match="functions are not saved"):
        Optimizer.load(path, algorithm=options["algorithm"])
    assert_same(solve(checkpoint=path, **options), solve(**options))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"bounds": [(-2, 2), (-2, 3)]}, "made with bounds="),
        ({"algorithm": "de"}, "made with algorithm 'auto'"),
        ({"pop_size": 30}, "made with pop_size=20"),
        ({"maximize": True}, "made with maximize=False"),
    ],
)
def test_another_problem_is_refused(path, options, message):
    solve(checkpoint=path, max_evals=100)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        solve(checkpoint=path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_file_cut_short_is_refused(path, share):
    solve(checkpoint=path, max_evals=100)
    cut = path.read_bytes()[: int(share * path.stat().st_size)]
    path.write_bytes(cut)
    with pytest.raises(ValueError, match="damaged or is not a checkpoint"):
        solve(checkpoint=path)
    assert path.read_bytes() == cut


def test_a_failed_save_keeps_the_old_file_and_the_result(path):
    fun = recording(lambda x: (two_bowls(x), object() if len(fun.calls) > 100 else 1))
    solve(fun, checkpoint=path, side_data=True, max_evals=100)
    with pytest.raises(TypeError, match="side data in a checkpoint") as caught:
        solve(fun, checkpoint=path, side_data=True)
    assert caught.value.partial_result.nfev > 100 == Optimizer.load(path).nfev
