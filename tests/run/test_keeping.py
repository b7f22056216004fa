"""No finished evaluation is lost or paid for twice: the log, the checkpoint, and both."""

import csv
import os
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    BOUNDS,
    WITHOUT_MODELS,
    assert_same,
    dominated,
    recording,
    two_bowls,
    two_bowls_rows,
)

import moeadx
from moeadx import Optimizer
from moeadx._record import log
from moeadx._run import monitor

MARKED = [1.5, 1.5]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")
pytestmark = pytest.mark.usefixtures("in_a_folder")


def solve(fun=two_bowls, **options):
    usual = {"algorithm": WITHOUT_MODELS, "pop_size": 12, "max_evals": 100, "rng": 1}
    return moeadx.minimize(fun, BOUNDS, **usual | options)


def logged():
    with open("log.csv", newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def logged_designs():
    return [(float(row["x1"]), float(row["x2"])) for row in logged()]


def fragile(x):
    if x[0] < -1:
        raise RuntimeError("the mesh is broken\nin cell 7")
    return two_bowls(x) if x[1] < 1 else (np.nan, 0.0)


def test_the_log_has_each_design_before_the_next_starts():
    seen = []
    fun = recording(
        lambda x: seen.append(os.path.exists("log.csv") and len(logged())) or fragile(x)
    )
    result = solve(fun, log="log.csv", on_error="skip")
    assert seen == list(range(100)) and logged_designs() == list(map(tuple, fun.calls))
    raised = sum(x[0] < -1 for x in fun.calls)
    assert result.failures == {
        "RuntimeError: the mesh is broken": raised,
        "NaN or infinity": sum(x[0] >= -1 and x[1] >= 1 for x in fun.calls),
    }
    assert sum("cell 7" in row["error"] for row in logged()) == raised > 0
    assert_same(result, solve(fragile, on_error="skip"))


@pytest.mark.parametrize("algorithm", [WITHOUT_MODELS, "de"], ids=["auto", "de"])
def test_the_same_call_resumes_from_the_log(algorithm):
    fun, options = (
        recording(fragile),
        {"log": "log.csv", "on_error": "skip", "x0": [[0, 1], [1, 0]]},
    )
    for budget in 1, 7, 30, 60, 60, 50:
        result = solve(fun, algorithm=algorithm, max_evals=budget, **options)
    assert result.nfev == len(fun.calls) == len(logged()) == 60
    assert len(set(logged_designs()[:30])) == 30 and logged_designs()[:2] == [(0, 1), (1, 0)]
    assert (
        sum(result.failures.values()) == result.n_failed == sum(bool(r["error"]) for r in logged())
    )
    F = two_bowls_rows(np.array([x for x in fun.calls if x[0] >= -1 and x[1] < 1]))
    np.testing.assert_array_equal(result.archive.F, np.unique(F[~dominated(F)], axis=0))


def with_an_old_checkpoint(fun, **options):
    """As after a kill: the checkpoint is at 48 evaluations, and the log at 72."""
    options |= {"checkpoint": "state", "log": "log.csv"}
    solve(fun, callback=lambda result: result.nfev >= 48, **options)
    shutil.copy("state", "old")
    solve(fun, callback=lambda result: result.nfev >= 72, **options)
    os.replace("old", "state")
    return options


@pytest.mark.parametrize("batched", [False, True])
def test_a_log_ahead_of_its_checkpoint_resumes_as_if_unbroken(batched):
    fun = recording(two_bowls_rows if batched else fragile)
    options = {"batched": batched, "on_error": "skip", "batch_size": 6}
    result = solve(fun, **with_an_old_checkpoint(fun, **options))
    assert len(np.vstack(fun.calls)) == len(logged()) == 100
    assert_same(result, solve(fun, **options))


def test_an_asynchronous_run_and_an_optimizer_catch_up_with_the_log():
    fun = recording(two_bowls)
    options = with_an_old_checkpoint(fun)
    assert Optimizer.load("state").nfev == 48 and Optimizer.load("state", log="log.csv").nfev == 72
    with ThreadPoolExecutor(3) as pool:
        assert solve(fun, workers=pool, asynchronous=True, **options).nfev == 100
    assert len(fun.calls) == len(set(logged_designs())) == 100


@pytest.mark.parametrize("edit", ["appended", "sorted"])
def test_rows_that_the_user_adds_are_taken_in(edit):
    fun = recording(two_bowls)
    options = with_an_old_checkpoint(fun)
    header, *lines = Path("log.csv").read_text("utf-8-sig").splitlines()
    lines.append("0.25,0.25,-1,-1,")
    Path("log.csv").write_text("\n".join([header, *(sorted if edit == "sorted" else list)(lines)]))
    result = solve(fun, **options)
    assert result.F.tolist() == [[-1, -1]] and result.nfev == len(set(logged_designs())) == 100
    assert len(fun.calls) == 99


def test_logged_rows_that_are_no_longer_allowed_stay_out_of_the_front():
    solve(log="log.csv")
    with pytest.warns(UserWarning, match="not allowed"):
        assert solve(log="log.csv", allowed=lambda x: x[0] > 0.5).X[:, 0].min() > 0.5


def test_an_optimizer_keeps_a_log():
    for turn in range(3):
        optimizer = Optimizer(BOUNDS, algorithm="de", rng=1, log="log.csv")
        optimizer.add([0.5, 0], two_bowls([0.5, 0]))
        batch = optimizer.ask(4)
        with pytest.raises(ValueError):
            optimizer.tell(batch.ids, np.ones((4, 3)))
        optimizer.tell(batch.ids, [None, *two_bowls_rows(batch.X[1:])])
        assert len(set(logged_designs())) == len(logged()) == 5 + 4 * turn
    assert optimizer.result().n_failed == 3


def test_a_log_that_cannot_be_written_catches_up(monkeypatch):
    append, fun = log.Log.append, recording(two_bowls)

    def unreliable(*arguments):
        if 10 < len(fun.calls) < 20:
            raise OSError("the disk is full")
        append(*arguments)

    monkeypatch.setattr(log.Log, "append", unreliable)
    with pytest.warns(UserWarning, match="disk is full"):
        solve(fun, log="log.csv")
    assert logged_designs() == list(map(tuple, fun.calls))


@pytest.mark.parametrize("keep", [{"checkpoint": "state"}, {"log": "log.csv"}], ids=str)
@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_an_exception_loses_none_of_its_batch(keep, error):
    done, fun = threading.Event(), recording(two_bowls)

    def failing(x):
        if list(x) == MARKED:
            assert done.wait(60)
            raise error
        return fun(x)

    class Pool(ThreadPoolExecutor):
        def submit(self, task, X):
            future = super().submit(task, X)
            self.left -= 1
            if self.left == 0:  # behind the other designs, on the one free thread
                super().submit(done.set)
            return future

    with Pool(2) as pool, pytest.raises(error) as caught:
        pool.left = 24
        solve(failing, x0=MARKED, workers=pool, **keep)
    assert caught.value.partial_result.nfev == 23 and list(caught.value.design) == MARKED
    if "checkpoint" in keep:
        loaded = Optimizer.load("state")
        assert loaded.nfev == 23 and loaded.pending().X.tolist() == [MARKED]
    result = solve(fun, x0=MARKED, workers=1, **keep)
    assert len(fun.calls) == len(np.unique(fun.calls, axis=0)) == result.nfev == 100
    if "checkpoint" in keep:
        assert_same(result, solve(x0=MARKED, workers=1))


def test_what_waits_behind_a_slow_design_is_saved(monkeypatch):
    monkeypatch.setattr(monitor, "SAVE_EVERY", 0.01)
    saved = []

    def fun(x):
        while list(x) == MARKED and len(saved) < 3000 and 23 not in saved:
            saved.append(Optimizer.load("state").nfev)
            threading.Event().wait(0.02)
        return two_bowls(x)

    with ThreadPoolExecutor(2) as pool:
        solve(fun, x0=MARKED, workers=pool, checkpoint="state", max_evals=24)
    assert saved[-1] == 23


def test_files_stay_where_they_were_named(tmp_path):
    (tmp_path / "case").mkdir()
    solve(lambda x: os.chdir(tmp_path / "case") or two_bowls(x), checkpoint="state", log="log.csv")
    assert os.listdir() == [] and Optimizer.load(tmp_path / "state").nfev == 100
    assert sorted(os.listdir(tmp_path)) == ["case", "log.csv", "state"]


@posix
def test_a_checkpoint_keeps_its_link_and_its_mode():
    solve(checkpoint="target", max_evals=60)
    os.chmod("target", 0o640)
    os.symlink("target", "state")
    solve(checkpoint="state")
    assert os.path.islink("state") and os.stat("target").st_mode & 0o777 == 0o640
    assert Optimizer.load("target").nfev == 100


@posix
def test_a_run_outlives_a_failed_save(monkeypatch):
    monkeypatch.setattr(monitor, "SAVE_EVERY", 0)
    monkeypatch.setattr(monitor, "SAVE_COST_RATIO", 0)
    os.mkdir("saves")

    def callback(result):
        if result.nfev in (24, 48):
            (shutil.rmtree if result.nfev == 24 else os.mkdir)("saves")

    with pytest.warns(UserWarning, match="could not be saved") as caught:
        solve(checkpoint="saves/state", callback=callback)
    assert len(caught) == 1 and Optimizer.load("saves/state").nfev == 100


def test_a_file_has_one_writer(python):
    def intrude(result):
        for keep in {"checkpoint": "state"}, {"log": "log.csv"}:
            with pytest.raises(RuntimeError, match="in use by another run"):
                solve(**keep)
        with pytest.raises(RuntimeError, match="in use by another run"):
            Optimizer(BOUNDS).save("state")
        said = python("-c", "from helpers import *; solve(checkpoint='state')", status=1)
        return "in use by another run" in said

    assert solve(checkpoint="state", log="log.csv", callback=intrude).nfev == 12
    assert solve(checkpoint="state", log="log.csv").nfev == 100
    with pytest.raises(ValueError, match="two files"):
        solve(checkpoint="state", log="./state")


def test_a_refused_tell_or_add_leaves_no_trace():
    touched, untouched = (Optimizer(BOUNDS, maximize=[True, False], rng=1) for _ in range(2))
    batch = touched.ask(4)
    untouched.ask(4)
    with pytest.raises(ValueError, match="maximize"):
        touched.tell(batch.ids, np.ones((4, 3)))
    with pytest.raises(ValueError, match="maximize"):
        touched.add([[0, 0]], np.ones((1, 3)))
    touched.save("state")
    loaded = Optimizer.load("state")
    for optimizer in loaded, untouched:
        optimizer.ask(9)
    assert loaded.pending().ids.tolist() == untouched.pending().ids.tolist()
    np.testing.assert_array_equal(loaded.pending().X, untouched.pending().X)
