import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import ThreadPool
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from helpers import assert_same, bowls_igd, crashing, recording, solve, two_bowls, two_bowls_rows

from bench import faults
from moeadx._run import cores, monitor

PATIENT = 2  # seconds, in which a trivial call ends on any machine


@pytest.fixture
def loky():
    pytest.importorskip("loky")


def closure():
    """Stands alone, so that a worker needs no test module."""
    centre = 1.0
    return lambda x: (x[0] * x[0] + x[1] * x[1], (x[0] - centre) * (x[0] - centre) + x[1] * x[1])


def test_batches_go_on_after_the_first_generation():
    fun = recording(two_bowls_rows)
    solve(fun, batched=True, batch_size=10)
    assert [len(X) for X in fun.calls] == [10] * 150


@pytest.mark.parametrize("algorithm", ["auto", "frrmab", "cma", "stm"])
def test_the_result_does_not_depend_on_who_evaluates(algorithm):
    options = {"algorithm": algorithm, "batch_size": 7, "max_evals": 120}
    expected = solve(**options)
    assert_same(solve(two_bowls_rows, batched=True, **options), expected)
    assert_same(solve(workers=1, **options), expected)
    with ThreadPoolExecutor(4) as pool:
        assert_same(solve(workers=pool, **options), expected)
        assert_same(solve(workers=pool.map, **options), expected)
        assert_same(solve(two_bowls_rows, batched=True, workers=pool, **options), expected)


def test_processes_run_closures_and_agree_by_default(loky):
    assert_same(solve(closure(), workers=3, max_evals=300), solve(workers=1, max_evals=300))


def test_a_large_objective_is_sent_once_to_each_worker(loky, tmp_path):
    def arrive(ballast):
        with open(tmp_path / "arrivals", "a") as file:
            print(os.getpid(), file=file)
        return ballast

    class Ballast:
        def __reduce__(self):
            return arrive, (bytes(10_000_000),)

    bowls = closure()
    solve(lambda x, ballast: bowls(x), args=(Ballast(),), workers=2, max_evals=200)
    arrivals = (tmp_path / "arrivals").read_text().split()
    assert 1 <= len(arrivals) == len(set(arrivals) - {str(os.getpid())}) <= 2


def test_all_workers_stay_busy(loky, tmp_path):
    bowls = closure()

    def fun(x):
        (tmp_path / str(os.getpid())).touch()
        deadline = time.time() + 60
        while len(os.listdir(tmp_path)) < 4 and time.time() < deadline:
            time.sleep(0.01)
        start = time.time()
        time.sleep(0.02)
        with open(tmp_path / str(os.getpid()), "a") as log:
            print(start, time.time(), file=log)
        return bowls(x)

    solve(fun, workers=4, max_evals=96)
    spans = [np.loadtxt(path, ndmin=2) for path in tmp_path.iterdir()]
    assert len(spans) == 4 and min(map(len, spans)) >= 12


def test_a_worker_s_exception_arrives_as_itself(loky):
    with pytest.raises(ZeroDivisionError) as caught:
        solve(lambda x: (x[0], 1 / int(x[0] > -1.5)), workers=2)
    assert caught.value.design[0] <= -1.5 and "On the worker" in caught.value.__notes__[0]
    assert caught.value.partial_result.nfev < 1500


def troubled():
    """Crashes, exits, hangs or raises at the designs of TROUBLE."""
    bowls = closure()

    def fun(x):
        if x[0] == 2:
            os._exit(3)
        if x[0] == 1.9:
            sys.exit("no licence")
        if x[0] == 1.8:
            raise KeyError("mesh")
        if x[0] == 1.7:
            time.sleep(600)
        return bowls(x)

    return fun


def test_crashes_and_hangs_are_pinned_on_their_designs(loky):
    options = {"x0": [[x, 1] for x in (2, 1.9, 1.8, 1.7)], "max_evals": 24}
    result = solve(troubled(), workers=2, timeout=PATIENT, on_error="skip", **options)
    assert result.failures == {
        "the worker process crashed with exit code 3": 1,
        "SystemExit: no licence": 1,
        "KeyError: 'mesh'": 1,
        f"timed out after {PATIENT} s": 1,
    }
    marked = solve(lambda x: np.nan if x[1] == 1 else two_bowls(x), workers=1, **options)
    assert_same(result, marked)


def test_a_crash_ends_the_run_with_its_design_unless_skipped(loky, tmp_path):
    options = {"x0": [[0, 0], [2, 1]], "max_evals": 5, "checkpoint": tmp_path / "state"}
    with pytest.raises(RuntimeError, match=r"exit code 3(.|\n)*on_error='skip'") as caught:
        solve(troubled(), timeout=600, **options)
    assert caught.value.design.tolist() == [2, 1] and caught.value.partial_result.nfev == 2
    fun = recording(two_bowls)
    assert solve(fun, **options).n_failed == 1 and len(fun.calls) == 3


def test_our_processes_take_the_place_of_a_broken_executor(loky):
    options = {"x0": [2, 1], "max_evals": 10, "on_error": "skip"}
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.warns(UserWarning, match="broken the executor"):
        result = solve(crashing, workers=pool, **options)
    assert result.nfev == 10 and list(result.failures.values()) == [1]


def test_a_timeout_holds_on_the_user_s_pool_and_ends_what_fun_started(loky, tmp_path):
    bowls = closure()

    def fun(x):
        if x[0] == 2:
            child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
            (tmp_path / "pid").write_text(str(child.pid))
            child.wait()
        return bowls(x)

    before = set(psutil.Process().children())
    with ThreadPoolExecutor(1) as pool:
        result = solve(fun, x0=[2, 1], workers=pool, timeout=PATIENT, max_evals=10)
    assert (result.nfev, result.n_failed) == (10, 1) and set(psutil.Process().children()) <= before
    assert not faults.survivors([int((tmp_path / "pid").read_text())])


def test_max_time_holds_while_a_worker_hangs_and_keeps_the_rest(loky, tmp_path, monkeypatch):
    log, clock = tmp_path / "log.csv", time.monotonic

    def late_once_the_rest_is_logged():
        return clock() + 1000 * (log.exists() and len(log.read_text().splitlines()) == 24)

    monkeypatch.setattr(monitor, "time", SimpleNamespace(monotonic=late_once_the_rest_is_logged))
    result = solve(troubled(), x0=[1.7, 1], workers=2, max_time=500, log=log)
    assert result.nfev == 23 and "max_time" in result.message


class MeshError(Exception):
    def __init__(self, cell, state):  # pickles, but cannot be unpickled
        super().__init__(f"cell {cell} is {state}")
        self.cell = cell


class LockError(Exception):
    def __init__(self):
        super().__init__("cell 7 is locked")
        self.lock = threading.Lock()


@pytest.mark.parametrize("error", [MeshError(7, "inverted"), LockError()], ids=repr)
def test_an_exception_that_does_not_pickle_keeps_its_type_and_text(error):
    def fun(x):
        raise error

    def by_pickle(task, items):
        return [pickle.loads(pickle.dumps(task(item))) for item in items]

    with pytest.raises(type(error), match="cell 7 is") as caught:
        solve(fun, workers=by_pickle)
    assert caught.value is not error and "in fun" in caught.value.__notes__[0]
    assert getattr(caught.value, "cell", None) == getattr(error, "cell", None)


def test_a_pool_s_map_gives_each_call_as_it_ends():
    released = threading.Event()
    fun = recording(lambda x: len(fun.calls) > 1 or released.wait(60))
    options = {"asynchronous": True, "callback": lambda _: released.set(), "max_evals": 50}
    with ThreadPool(2) as pool:
        result = solve(lambda x: fun(x) and two_bowls(x), workers=pool.map, **options)
    assert (result.nfev, result.n_failed) == (50, 0)


def test_a_map_that_gives_futures_is_refused():
    with ThreadPoolExecutor(1) as pool, pytest.raises(TypeError, match="pass its executor"):
        solve(workers=lambda task, items: [pool.submit(task, item) for item in items])


def test_a_function_that_a_worker_cannot_load_is_not_a_failed_design(loky):
    class Unloadable:
        def __reduce__(self):
            return int, ("seven",)

    with pytest.raises(ValueError, match="could not load fun"):
        solve(lambda x, _: x, args=(Unloadable(),), timeout=60, on_error="skip")


def test_a_captured_generator_gets_a_warning(loky):
    rng = np.random.default_rng(1)
    with pytest.warns(UserWarning, match="draws the same numbers"):
        solve(lambda x: x + rng.normal(), workers=2, max_evals=1)
    with warnings.catch_warnings(action="error"):
        solve(lambda x: rng and x, workers=2, max_evals=1)


def test_all_cores_are_those_that_may_be_used(loky, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 6)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert cores.worker_count(-1) == 6 and cores.thread_limits(2)["MKL_NUM_THREADS"] == "3"


def test_workers_print_have_thread_limits_and_exit(loky, python):
    code = """if True:
        import os
        os.environ.pop("PYTHONUNBUFFERED", None), os.environ.pop("OMP_NUM_THREADS", None)
        from helpers import *
        say = lambda: print(os.environ["BLIS_NUM_THREADS"], os.environ["MKL_NUM_THREADS"] + ";")
        solve(lambda x: say() or two_bowls(x), workers=2, max_evals=24, algorithm="de")
    """
    said = python("-c", code, LOKY_MAX_CPU_COUNT="2", MKL_NUM_THREADS="5")
    assert said.count("1 5;") == 24


@pytest.mark.peripheral
@pytest.mark.parametrize("driver", faults.DRIVERS)
def test_kills_lose_and_repeat_nothing_and_leave_no_process(loky, driver, tmp_path):
    if driver == "dask":
        pytest.importorskip("distributed")
    tally = faults.trial(driver, 1, 1, tmp_path, budget=24)
    assert tally["kills"] == 1 and tally["failed"] > 0
    assert {name: tally[name] for name in faults.FAULTS} == dict.fromkeys(faults.FAULTS, 0)


def test_asynchronous_workers_go_on_past_a_slow_design():
    released = threading.Event()

    lock, counted = threading.Lock(), recording(lambda x: None)

    def counting(x):
        with lock:
            counted(x)
            slow = len(counted.calls) == 30
        assert not slow or released.wait(60), "the others waited for this design"
        if len(counted.calls) >= 1000:
            released.set()
        return two_bowls(x)

    with ThreadPoolExecutor(3) as pool:
        result = solve(counting, workers=pool, asynchronous=True)
    assert result.nfev == len(counted.calls) == 1500 and bowls_igd(result.F) < 0.04


@pytest.mark.peripheral
def test_a_design_that_kills_its_dask_worker_is_one_failed_design():
    settings = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "scheduler_kwargs": {"allowed_failures": 0},
    }
    pytest.importorskip("distributed")
    with faults.dask_client(**settings) as client:
        options = {"x0": [2, 1], "max_evals": 24}
        result = solve(troubled(), workers=client, on_error="skip", **options)
    assert result.failures == {"the worker process crashed with exit code 3": 1}
    assert_same(
        result, solve(lambda x: np.nan if x[0] == 2 else two_bowls(x), workers=1, **options)
    )


@pytest.mark.peripheral
def test_dask_workers_that_join_late_are_used(tmp_path):
    pytest.importorskip("distributed")
    bowls = closure()

    def fun(x):
        (tmp_path / str(threading.get_ident())).touch()
        deadline = time.time() + 60
        while len(os.listdir(tmp_path)) < 6:
            assert time.time() < deadline, "too few threads were busy"
            time.sleep(0.01)
        return bowls(x)

    with faults.dask_client(n_workers=0, threads_per_worker=6, processes=False) as client:
        threading.Timer(0.5, client.cluster.scale, [1]).start()
        assert solve(fun, workers=client.map, asynchronous=True, max_evals=20).nfev == 20
