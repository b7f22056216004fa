import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import assert_same, bowls_igd, recording, solve, two_bowls, two_bowls_rows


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


def test_the_result_does_not_depend_on_who_evaluates(algorithm):
    options = {"algorithm": algorithm, "batch_size": 7, "max_evals": 300}
    expected = solve(**options)
    assert_same(solve(two_bowls_rows, batched=True, **options), expected)
    assert_same(solve(workers=1, **options), expected)
    with ThreadPoolExecutor(4) as pool:
        assert_same(solve(workers=pool, **options), expected)
        assert_same(solve(workers=pool.map, **options), expected)
        assert_same(solve(two_bowls_rows, batched=True, workers=pool, **options), expected)


@pytest.mark.parametrize("count", [2, 4])
def test_processes_run_closures_and_agree_by_default(loky, count):
    assert_same(solve(closure(), workers=count, max_evals=300), solve(workers=1, max_evals=300))


def test_a_large_objective_is_sent_once_to_each_worker(loky):
    sent = []

    class Ballast:
        def __reduce__(self):
            sent.append(1)
            return bytes, (bytes(10_000_000),)

    bowls = closure()
    solve(lambda x, ballast: bowls(x), args=(Ballast(),), workers=2, max_evals=200)
    assert 1 <= len(sent) <= 2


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


def test_a_worker_that_dies_ends_the_run_with_its_partial_result(loky):
    with pytest.raises(RuntimeError) as caught:
        solve(lambda x: os._exit(1) if abs(x[1]) < 0.01 else (x @ x, -x[0]), workers=2)
    assert caught.value.partial_result.nfev < 1500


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
def test_a_dask_run_survives_the_loss_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    bowls, marker = closure(), tmp_path / "died"

    def fun(x):
        if abs(x[1]) < 0.1 and not marker.exists():
            marker.touch()
            os._exit(1)
        return bowls(x)

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_same(solve(fun, workers=client, max_evals=240), solve(workers=1, max_evals=240))
        assert solve(fun, workers=client, max_evals=100, asynchronous=True).nfev == 100
    assert marker.exists()
