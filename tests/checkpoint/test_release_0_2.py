"""Files that 0.2.0 wrote. Never write them again: a change that breaks one needs a migration."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from calls_0_1 import contents
from calls_0_2 import CALLS, SUGGEST, call, part, study
from helpers import dominated, recording

from moeadx import Optimizer
from moeadx._cli import main


@pytest.fixture(autouse=True)
def expected(tmp_path, monkeypatch):
    shutil.unpack_archive(Path(__file__).parent / "released" / "0.2.0-calls.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("expected.json").read_text())


def rows_of(name):
    with open(name, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", [*CALLS, "optimizer"])
def test_each_checkpoint_opens_whole(expected, name):
    assert contents(Optimizer.load(f"{name}.moeadx")) == expected[name]


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.filterwarnings("error:.*changed after")
def test_the_same_call_goes_on(expected, name):
    saved, fun = expected[name], recording(CALLS[name][0])
    before = Optimizer.load(f"{name}.moeadx").result()
    result = call(name, fun, max_evals=saved["counts"][0] + 60)
    assert len(fun.calls) == 60 == result.nfev - before.nfev and result.success
    assert len(result.evaluations) == len(before.evaluations) + 60
    assert len(before.evaluations) >= len(before.archive) and "Findings" in str(result)
    waiting = saved["pending"][1]
    assert [x.tolist() for x in fun.calls[: len(waiting)]] == waiting
    if name != "noisy":  # whose means move
        signs = [1, -1] if name == "named" else 1
        assert not dominated(result.F * signs, by=before.archive.F * signs).any()
    if name == "named":
        assert result.failures["ArithmeticError: too thick"] >= saved["counts"][1] > 0
        assert [outputs["note"] for outputs in result.outputs] == [
            design["alloy"] for design in result.designs
        ]
    if name == "bits":
        assert not {x.tobytes() for x in fun.calls} & {x.tobytes() for x in before.archive.X}


def test_its_random_numbers_go_on_from_the_saved_state():
    first, second = (Optimizer.load("optimizer.moeadx")._search.store.arrays["rng"] for _ in "12")
    assert first == second


def test_pending_designs_can_be_told(expected):
    optimizer = Optimizer.load("optimizer.moeadx")
    batch = optimizer.pending()
    optimizer.tell(batch.ids, [part(d) if d["wall"] <= 7 else None for d in batch.designs])
    assert (len(batch), optimizer.nfev, len(optimizer.pending())) == (10, 60, 0)
    assert optimizer.ask(5).ids.tolist() == list(range(60, 65))


def test_the_log_alone_resumes_its_run(expected):
    front, before = Optimizer.load("named.moeadx").result().archive.F, rows_of("named.csv")
    fun = recording(part)
    result = call("named", fun, checkpoint=None)
    assert not fun.calls and [result.nfev, result.n_failed] == expected["named"]["counts"]
    np.testing.assert_allclose(np.unique(result.archive.F, axis=0), np.unique(front, axis=0))
    call("named", fun, checkpoint=None, max_evals=95)
    after = rows_of("named.csv")
    assert len(after) == 95 and all(
        old.items() <= new.items() for old, new in zip(before, after, strict=False)
    )


def test_a_value_corrected_in_the_log_wins_over_its_checkpoint():
    best = Optimizer.load("named.moeadx").result().F[:, 0].min().item()
    text = Path("named.csv").read_text("utf-8")
    Path("named.csv").write_text(text.replace(f",{best!r},", f",{best / 2!r},"), "utf-8")
    with pytest.warns(UserWarning, match="changed after the checkpoint"):
        assert call("named", part).F[:, 0].min() == best / 2


def test_the_sheet_goes_on(capsys):
    before = rows_of("sheet.csv")
    assert main(SUGGEST.split()) == 0
    assert "5 measured, 3 waiting" in capsys.readouterr().err
    after = rows_of("sheet.csv")
    assert len({tuple(row.values()) for row in after}) == len(after) == 12
    assert all(old.items() <= new.items() for old, new in zip(before, after, strict=False))


def test_the_problem_file_runs():
    assert main(["solve", "problem.toml", "--max-evals", "4", "--log", "runs.csv", "--quiet"]) == 0
    rows = rows_of("runs.csv")
    assert len(rows) == 4
    assert all(float(row["yield"]) == float(row["heat"]) * float(row["size"]) for row in rows)


def test_the_study_goes_on():
    before = {float(row["seconds"]) for row in rows_of("study.csv")}
    runs = study(2).runs
    assert len(runs) == 12 and before <= {run.seconds for run in runs}
