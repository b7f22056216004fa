"""Files that 0.1.0 wrote. Never write them again: a change that breaks one needs a migration."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from calls_0_1 import CALLS, bowls, call, contents
from helpers import dominated, recording, two_bowls_rows

import moeadx
from moeadx import Optimizer, algorithms
from moeadx._search import proposers
from moeadx.algorithms import _options

RELEASED = Path(__file__).parent / "released"


@pytest.fixture
def expected(tmp_path, monkeypatch):
    shutil.unpack_archive(RELEASED / "0.1.0-calls.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("expected.json").read_text())


def retune_the_presets(monkeypatch):
    get = algorithms.get

    def retuned(algorithm):
        return get(algorithm).replace(mutation_eta=7.0, neighbor_probability=0.5)

    monkeypatch.setattr(algorithms, "get", retuned)


def add_an_option(monkeypatch):
    option = dataclasses.field(default=1, metadata={"check": lambda _, v: v, "used_with": {}})
    monkeypatch.setitem(_options._OPTIONS, "novelty", option)
    monkeypatch.setattr(algorithms.Algorithm, "novelty", 1, raising=False)


def add_state(monkeypatch):
    def build(parts):
        for part in "novelty", "allocation", "archive", "history", "cma", "subproblems":
            parts.store.add(f"{part}.novelty", 3)

    monkeypatch.setattr(proposers, "BUILDERS", [*proposers.BUILDERS, build])


@pytest.fixture(params=[None, retune_the_presets, add_an_option, add_state])
def change(request, monkeypatch):
    """What a later release may do."""
    return lambda: request.param and request.param(monkeypatch)


def test_each_file_opens_whole(expected, change):
    change()
    for name, saved in expected.items():
        assert contents(Optimizer.load(f"{name}.moeadx")) == saved, name
    assert len(expected["cma"]["pending"][0]) > 0 < expected["auto"]["counts"][1]


@pytest.mark.parametrize("name", CALLS)
def test_the_same_call_goes_on_to_a_larger_budget(expected, name, change):
    """First from the release's file, and then from today's after a change."""
    for budget, before in (340, lambda: None), (380, change):
        saved = contents(Optimizer.load(f"{name}.moeadx"))
        before()
        fun = recording(CALLS[name][0])
        result = call(name, f"{name}.moeadx", budget, fun)
        assert len(fun.calls) == budget - saved["counts"][0] and result.nfev == budget
        calls, waiting = np.array(fun.calls).tolist(), saved["pending"][1]
        assert calls[: len(waiting)] == waiting
        assert not dominated(result.F, by=np.array(saved["archive"])[:, 3:5]).any()
        if name == "auto":
            np.testing.assert_array_equal([item["x"] for item in result.data], result.X)
            assert not any(row[:3] in calls for row in saved["archive"])


def test_pending_designs_can_be_told(expected, change):
    change()
    optimizer, (ids, X) = Optimizer.load("optimizer.moeadx"), expected["optimizer"]["pending"]
    optimizer.tell(ids, [bowls(x) for x in X])
    assert (optimizer.nfev, len(optimizer.pending())) == (200, 0)
    assert optimizer.ask(5).ids.tolist() == list(range(200, 205))


def test_a_much_larger_budget_grows_the_front(expected):
    before = np.array(expected["lsias"]["archive"])[:, 3:5]
    result = call("lsias", "lsias.moeadx", 6000)
    assert len(result.F) == len(call("lsias", "new.moeadx", 6000).F) > 50
    assert not dominated(result.F, by=before).any()


def test_an_option_of_the_user_must_still_match(expected, monkeypatch):
    monkeypatch.setitem(CALLS["frrmab"][1], "algorithm", algorithms.frrmab(decay=0.25))
    with pytest.raises(ValueError, match=r"decay is 0\.5; this call has 0\.25"):
        call("frrmab", "frrmab.moeadx", 400)


def test_every_algorithm_and_the_study_of_the_first_release(tmp_path):
    shutil.unpack_archive(RELEASED / "0.1.0.zip", tmp_path)
    expected = json.loads((tmp_path / "expected.json").read_text())
    for name, front in expected["checkpoints"].items():
        optimizer = Optimizer.load(tmp_path / name)
        result, batch = optimizer.result(), optimizer.pending()
        assert (result.nfev, len(batch), result.archive.F.tolist()) == (200, 5, front)
        assert result.archive.data == result.archive.X[:, 0].tolist()
        optimizer.tell(batch.ids, two_bowls_rows(batch.X), -np.ones(5), data=[0] * 5)
        assert len(optimizer.ask(50)) == 50
    study = moeadx.study.run(**expected["study"], path=tmp_path / "study.csv", progress=False)
    assert [run.seconds for run in study.runs] == expected["seconds"], "the runs were repeated"
