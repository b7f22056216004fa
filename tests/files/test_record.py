"""People round, correct, lock and re-save the log. Nothing is lost, doubled or misread."""

import csv
import errno
import os
import shutil
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import BOUNDS, WITHOUT_MODELS, recording, two_bowls

import moeadx
from moeadx import Choice, Optimizer, Permutation, Real
from moeadx._cli import output_files
from moeadx._common import locks
from moeadx._sheets import csv_text
from moeadx._sheets.writing import Appender

BOTH = {"log": "runs.csv", "checkpoint": "state"}
GOALS = '[objectives]\nmass = "min"\nlife = "max"\n'
WALL = "wall = { low = 1, high = 9 }"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX locks")
pytestmark = pytest.mark.usefixtures("in_a_folder")


@pytest.fixture
def command(command):
    def run(line, status=0, variables=WALL):
        Path("p.toml").write_text(f"[variables]\n{variables}\n{GOALS}", encoding="utf-8")
        return command(line, status)

    return run


def solve(fun=two_bowls, bounds=BOUNDS, **options):
    usual = {"algorithm": WITHOUT_MODELS, "max_evals": 30, "rng": 1, "log": "runs.csv"}
    return moeadx.minimize(fun, bounds, **usual | options)


def table(name="runs.csv"):
    with open(name, newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def save(rows, name="runs.csv"):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def rounded(digits):
    header, *rows = table()
    save([header, *([cell and f"{float(cell):.{digits}g}" for cell in row] for row in rows)])


def front(command, sheet, variables=WALL):
    Path("runs.csv").write_text(sheet, encoding="utf-8")
    said = command("report p.toml runs.csv -o front.csv", variables=variables)
    return table("front.csv")[1:], said


# The log and the checkpoint


@pytest.mark.parametrize("opening", ["minimize", "load"])
def test_a_corrected_value_wins_over_the_checkpoint(opening):
    solve(lambda x: (-99, -99) if x[0] == 0.5 else two_bowls(x), x0=[0.5, 0], **BOTH)
    Path("runs.csv").write_text(Path("runs.csv").read_text().replace("-99.0", "0.25"))
    with pytest.warns(UserWarning, match="changed after the checkpoint"):
        loaded = opening == "load" and Optimizer.load("state", log="runs.csv")
        result = loaded.result() if loaded else solve(**BOTH)
    assert result.nfev == 30 and result.F.min() >= 0 and [0.25, 0.25] in result.F.tolist()


def test_a_rounded_log_doubles_nothing_and_then_resumes_in_silence():
    before, fun = solve(x0=[1 / 3, 0], **BOTH), recording(two_bowls)
    rounded(6)
    with pytest.warns(UserWarning, match="changed after the checkpoint"):
        after = solve(fun, **BOTH)
    np.testing.assert_allclose(after.archive.F, before.archive.F, rtol=1e-5)
    with warnings.catch_warnings(action="error"):
        solve(fun, **BOTH, max_evals=33)
        solve(fun, x0=[1 / 3, 0], max_evals=35)
    assert len(fun.calls) == 5 and all(x[0] != 1 / 3 for x in fun.calls)


def test_a_deleted_row_stays_out_and_the_checkpoint_is_kept():
    solve(x0=[0.5, 0], **BOTH)
    save([row for row in table() if row[:2] != ["0.5", "0.0"]])
    with pytest.warns(UserWarning, match=r"29 of 30; the checkpoint is kept as .*state\.old"):
        assert [0.25, 0.25] not in Optimizer.load("state", log="runs.csv").result().F.tolist()
    assert [0.25, 0.25] in Optimizer.load("state.old").result().F.tolist()


def test_what_only_the_checkpoint_holds_outlives_an_edit_of_the_log():
    optimizer = Optimizer(BOUNDS, x0=[0.5, 0], f0=[0.25, 0.25], log="runs.csv", rng=1)
    batch = optimizer.ask(8)
    optimizer.tell(batch.ids[:5], list(map(two_bowls, batch.X[:5])))
    optimizer.save("state")
    rounded(5)
    with pytest.warns(UserWarning, match="changed after"):
        loaded = Optimizer.load("state", log="runs.csv")
    assert loaded.nfev == 5 and [0.25, 0.25] in loaded.result().F.tolist()
    np.testing.assert_array_equal(loaded.pending().X, batch.X[5:])
    loaded.tell(batch.ids[5:], list(map(two_bowls, batch.X[5:])))
    assert len(table()) == 9 and loaded.ask().ids[0] not in batch.ids


def test_a_log_that_is_gone_leaves_the_run_to_its_checkpoint_for_good():
    solve(x0=[0.5, 0], **BOTH)
    os.remove("runs.csv")
    with pytest.warns(UserWarning, match="is gone"):
        solve(**BOTH, max_evals=33)
    rounded(4)
    with pytest.warns(UserWarning, match="changed after"):
        result = solve(**BOTH, max_evals=35)
    assert len(table()) == 6 and [0.25, 0.25] in result.F.tolist()


def test_too_large_a_log_leaves_the_run_to_its_checkpoint(monkeypatch):
    solve(**BOTH)
    monkeypatch.setattr(csv_text, "MAX_BYTES", 1000)
    with pytest.warns(UserWarning, match="checkpoint alone|Rows wait"):
        assert solve(**BOTH, max_evals=33).nfev == 33
    assert len(table("runs.spare.csv")) == 4


# Others write the file too


def test_rows_come_back_when_an_older_copy_is_saved_during_the_run():
    def fun(x):
        if len(fun.calls) in (10, 20):
            shutil.copy(*["runs.csv", "opened"][:: 1 if len(fun.calls) == 10 else -1])
            rounded(3) if len(fun.calls) == 20 else None
        return two_bowls(x)

    with pytest.warns(UserWarning, match="without its last 10 rows"):
        solve(fun := recording(fun))
    np.testing.assert_allclose(np.array(table()[1:])[:, :2].astype(float), fun.calls, rtol=5e-3)


@pytest.mark.parametrize("slip", [",looks odd\n", "\n1,2,three,4,\n", "header"])
def test_a_slip_during_the_run_costs_no_evaluation(slip):
    def fun(x):
        text = Path("runs.csv").read_text() if fun.calls[1:] else ""
        if len(fun.calls) == 5:
            Path("runs.csv").write_text(
                text.replace("x1", "y") if slip == "header" else text[:-1] + slip
            )
        if len(fun.calls) == 20:
            Path("runs.csv").write_text(text.replace("y,", "x1,").replace("1,2,three,4,\n", ""))
        return two_bowls(x)

    with warnings.catch_warnings(action="ignore"):
        solve(fun := recording(fun))
    assert [list(map(float, row[:2])) for row in table()[1:]] == np.array(fun.calls).tolist()
    assert os.listdir() == ["runs.csv"] and ("looks odd" in table()[4]) == ("odd" in slip)


@pytest.mark.parametrize("is_written", [False, True])
def test_ctrl_c_while_a_row_is_written_leaves_it_there_once(is_written, monkeypatch):
    def interrupted(*arguments):
        monkeypatch.setattr(Appender, "_write", write)
        write(*arguments) if is_written else None
        raise KeyboardInterrupt

    solve(max_evals=3)
    write = Appender._write
    monkeypatch.setattr(Appender, "_write", interrupted)
    with pytest.raises(KeyboardInterrupt), warnings.catch_warnings(action="ignore"):
        solve(fun := recording(two_bowls))
    assert [row[0] for row in table()[4:]] == [str(x[0]) for x in fun.calls] != []


def test_rows_wait_in_the_spare_file_and_then_move_to_the_log(held_open):
    solve(max_evals=3)
    with held_open("runs.csv"), pytest.warns(UserWarning, match="Rows wait in .*runs.spare.csv"):
        solve(max_evals=8)
    spare = table("runs.spare.csv")
    save([*table(), spare[1]])  # someone pastes one of them
    assert solve(max_evals=9).nfev == 9 and os.listdir() == ["runs.csv"]
    assert table()[4:9] == spare[1:] and len(table()) == 10


def test_a_spare_file_does_not_outlive_its_log():
    save([["x1", "x2", "f1", "f2", "error"], [0, 0, -1, -1, ""]], "runs.spare.csv")
    with pytest.warns(UserWarning, match="spare.csv is left from a log that is gone"):
        assert solve().F.min() >= 0
    assert solve().F.min() >= 0 and len(table("runs.spare.old.csv")) == 2


@pytest.mark.parametrize("noisy", [False, True])
def test_add_logs_what_is_new_and_only_that(noisy):
    def add(*F):
        optimizer = Optimizer(BOUNDS, n_obj=2, noisy=noisy, log="runs.csv")
        with warnings.catch_warnings(action="ignore"):
            optimizer.add([[1 / 3, 1]] * len(F), F)
        return len(table()) - 1

    assert (add(None), add([7 / 3, 7]), add(None, [7 / 3, 7])) == (1, 2, 2)
    save([[cell[:6] if "33" in cell else cell for cell in row] for row in table()])
    assert (add([7 / 3, 7]), add([2.4, 7]), add([2.4, 7], [2.4, 7])) == (2, 3, 3 + noisy)


def test_a_design_that_takes_down_the_run_is_given_up(python):
    code = "from helpers import *; "
    code += "print(solve(crashing, x0=[[0, 0], [2, 0]], max_evals=9, {}).failures)"
    for kept, deaths in ("log='runs.csv'", 2), ("checkpoint='state'", 3):
        for _ in range(deaths):
            python("-c", code.format(kept), status=3)
        assert "{'the run died in this design 2 times': " in python("-c", code.format(kept))
    assert sorted(os.listdir()) == ["runs.csv", "state"]


# Locks, and files that are tried first


@posix
def test_a_lock_holds_when_fun_copies_its_folder_and_is_a_message(python, tmp_path_factory):
    def intrude(result):
        shutil.copytree(".", tmp_path_factory.mktemp("case"), dirs_exist_ok=True)
        said = python("-m", "moeadx", "solve", "ZDT1", "--log", "runs.csv", status=2)
        with pytest.warns(UserWarning, match="in use by another run"):
            Optimizer(BOUNDS, log="runs.csv").ask()
        return "in use by another run" in said and "Traceback" not in said

    assert solve(callback=intrude).nfev == 12


def test_a_lock_that_cannot_be_had_is_warned_of(monkeypatch):
    def no_locks(descriptor):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock", no_locks)
    with pytest.warns(UserWarning, match=r"cannot be locked \(No locks available"):
        assert solve().nfev == 30


@pytest.mark.parametrize(
    "flag, name", [("-o", "f.csv"), ("--report", "r.html"), ("--plot", "p.png")]
)
def test_every_output_is_tried_before_the_first_evaluation(command, held_open, flag, name):
    pytest.importorskip("plotly"), pytest.importorskip("matplotlib")
    Path(name).write_text("the last one")
    with held_open(name):
        said = command(f"solve ZDT1 --max-evals 5 --log runs.csv {flag} {name}", 2)
    assert f"{name} cannot be written" in said and not Path("runs.csv").exists()


def test_a_front_that_is_opened_during_the_run_goes_elsewhere_and_a_log_is_kept(command, held_open):
    result = solve()
    shutil.copy("runs.csv", "front.csv")
    with held_open("front.csv"), pytest.warns(UserWarning, match="cannot be written"):
        output_files.write_front(result, Path("front.csv"))
    assert len(table("front.spare.csv")) == len(result.F) + 1
    assert "was a log" in command("solve ZDT1 --max-evals 5") and table("front.old.csv") == table()


@pytest.mark.parametrize("flag", ["-o", "--report"])
def test_an_old_workbook_is_not_written_over(command, flag):
    pytest.importorskip("plotly")
    Path("lab.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    assert "would be lost" in command(f"solve ZDT1 --max-evals 5 {flag} lab.xls", 2)


def test_a_study_s_file_stays_put_and_may_be_held_open(held_open, tmp_path):
    (tmp_path / "case").mkdir()
    options = {"pop_size": 10, "max_evals": 20, "path": "study.csv", "progress": False}
    moeadx.study.run(
        ["de"],
        {"own": (lambda x: os.chdir(tmp_path / "case") or two_bowls(x), BOUNDS)},
        2,
        **options,
    )
    assert len(table(tmp_path / "study.csv")) == 3
    holder = held_open("study.csv")

    def fun(x):
        holder.__enter__() if len(fun.calls) == 1 else None
        return two_bowls(x)

    with pytest.warns(UserWarning, match="study.spare.csv"):
        moeadx.study.run(["de"], {"own": (fun := recording(fun), BOUNDS)}, 2, **options)
    assert len(table("study.spare.csv")) == 3


# suggest


@pytest.mark.parametrize(
    "text",
    [
        "wall,mass in g,life,error\n2.5,71.25,3,\n",
        "wall,mass,life\n9.5,71.25,\n",
        "PK\x03\x04 71.25",
    ],
    ids=["retyped header", "outside the bounds", "an archive"],
)
def test_suggest_writes_over_no_measurement(command, text):
    Path("next.csv").write_text(text)
    command("suggest p.toml runs.csv -o next.csv", 2)
    assert Path("next.csv").read_text() == text


def test_suggest_keeps_a_note_that_did_not_reach_the_log(command):
    Path("runs.csv").write_text("wall,mass,life\n2,5,1\n")
    Path("next.csv").write_text(text := "wall,mass,life,note\n2,5,1,went cloudy\n")
    assert "kept as" in command("suggest p.toml runs.csv -o next.csv")
    assert Path("next.old.csv").read_text() == text
    assert "kept as" not in command("suggest p.toml runs.csv -o next.csv")


@pytest.mark.skipif(sys.platform != "win32", reason="only there does a reader block a save")
def test_a_save_outlasts_a_brief_reader():
    optimizer = Optimizer(BOUNDS)
    optimizer.save("state")
    optimizer.ask(3)
    with open("state", "rb") as reader:
        threading.Timer(0.1, reader.close).start()
        optimizer.save("state")
    assert len(Optimizer.load("state").pending()) == 3


def test_suggest_refuses_a_sheet_that_is_held_open(command, held_open):
    command("suggest p.toml runs.csv -o runs.csv")
    with held_open("runs.csv"):
        assert "open in a spreadsheet" in command("suggest p.toml runs.csv -o runs.csv", 2)
    assert sorted(os.listdir()) == ["p.toml", "runs.csv"]


def test_options_that_a_spreadsheet_would_change_are_guarded(command):
    options = ["1:2", "3.10", "2024-01-05", "1/2/3", "MAR1", "2 Sept", "1e-3", "5%", "é"]
    variables = f"mix = {[*options, '12', 'Mars', 'M8']}"
    command("suggest p.toml runs.csv -n 12 -o runs.csv", variables=variables)
    guarded = {row[0][1:] for row in table() if row[0][0] == "'"}
    assert guarded == {*options[:-1]} and Path("runs.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert "12 waiting" in command("suggest p.toml runs.csv", variables=variables)


def test_letters_beyond_the_console_s_code_page_survive(python, command):
    command("suggest p.toml runs.csv", variables='phase = ["\u03b1", "\u03b2"]')
    windows = {"PYTHONIOENCODING": "cp1252:surrogateescape"}
    code = "import os, sys; os.dup2(os.open('runs.csv', os.O_WRONLY | os.O_CREAT), 1); "
    code += "from moeadx._cli import main; "
    code += "main('suggest p.toml none.csv -n 2'.split()); print('\\u03c3')"
    python("-c", code, **windows)
    assert sorted(row[0] for row in table()[1:]) == ["\\u03c3", "\u03b1", "\u03b2"]


# What cells mean


def test_thousands_are_told_from_decimals(command):
    rows, _ = front(command, 'dose,mass,life\n"1,000",2.5,3\n', "dose = [10, 100, 1000]")
    assert rows == [["1000", "2.5", "3.0"]]
    rows, _ = front(command, 'dose,mass,life\n"1,000",2.5,"1,200.5"\n', "dose = [1, 10, 1000]")
    assert rows == [["1000", "2.5", "1200.5"]]
    for usual, meant in ("950", "1250.0"), ("2", "1.25"):
        rows, said = front(command, f"wall;mass;life\n3;{usual};4\n4;1.250;5\n")
        assert ["4.0", meant, "5.0"] in rows and "may be 1.250 or 1250" in said


@pytest.mark.parametrize("name", ["Error (%)", "error"])
def test_uncertainties_are_no_failures(command, name):
    rows, said = front(command, f"wall,mass,life,{name}\n2,5,1,0.5\n3,6,4,2\n")
    assert len(rows) == 2 and ("warning" in said) == (name == "error")


def test_comments_gaps_and_dropped_variables(command):
    rows, _ = front(command, "run,wall,mass,life\n1,2,5,1\n# 2,3,0.001,999\n")
    assert rows == [["2.0", "5.0", "1.0", "1"]]
    assert "line 3, starts with #" in front(command, "run,wall,mass,life\n1,2,5,1\n#2,3,1,9\n")[1]
    rows, said = front(
        command, "wall,cure,mass,life\n2,,1,9\n3,4,5,1\n", f"{WALL}\ncure = [4, 5, 6]"
    )
    assert len(rows) == 1 and "line 2: cure must be" in said
    assert "column cure among" in front(command, "wall,cure,mass,life\n2,5,1,9\n3,4,5,1\n")[1]


@pytest.mark.parametrize("names", [["f1", "f2", "f3"], ["wall\n(mm)", "b", "c"]])
def test_awkward_names_resume(names):
    fun = recording(lambda design: two_bowls(list(design.values())))
    for _ in range(2):
        solve(fun, dict.fromkeys(names, (0, 1)))
    assert len(fun.calls) == 30


def test_side_data_that_is_too_long_is_warned_of():
    with pytest.warns(UserWarning, match="first 32,000 characters of field"):
        solve(
            lambda x: {"mass": x[0], "field": np.full(3000, 1 / 3)},
            objectives=["mass"],
            max_evals=1,
        )


class Alloy:
    def __init__(self, mass, **attributes):
        vars(self).update(attributes, _mass=mass)


@pytest.mark.parametrize("attribute", ["name", "grade", "_hidden"])
def test_objects_keep_their_rows_when_an_option_is_added(attribute):
    options = [Alloy(mass, **{attribute: f"no. {mass}"}) for mass in (0.1, 7.8, 8.5)]
    solve(lambda design: design["alloy"]._mass, {"alloy": Choice(options[1:])})
    with warnings.catch_warnings(record=True, action="always") as said:
        result = solve(lambda design: design["alloy"]._mass, {"alloy": Choice(options)})
    if attribute == "_hidden":
        assert "only by its place in the list" in str(said[0].message)
    else:
        assert not said and (result.designs[0]["alloy"], result.F[0, 0]) == (options[0], 0.1)


def test_an_older_log_s_objects_are_read_by_their_place():
    options = [Alloy(1, name="steel"), Alloy(2, name="brass")]
    save([["alloy", "f1"], ["Alloy", 5], ["Alloy #2", 4]])
    with pytest.warns(UserWarning, match="only by its place"):
        assert Optimizer({"alloy": Choice(options)}, log="runs.csv").result().designs == [
            {"alloy": options[1]}
        ]


def test_a_removed_option_is_not_another_in_other_letters():
    save([["m", "f1"], ["Co", 58.9], ["CO", 28], ["NI", 58.7]])
    with pytest.warns(UserWarning, match="outside.*CO"):
        result = Optimizer({"m": Choice(["Co", "Ni"])}, log="runs.csv").result()
    assert (result.designs, result.nfev) == ([{"m": "Ni"}], 2)


@pytest.mark.parametrize("algorithm", ["auto", "frrmab"])
def test_repeated_items_are_one_design_in_the_search_and_the_log(algorithm):
    fun = recording(lambda d: (d["layup"] @ [1, 2, 3, 4, 5], d["layup"] @ [4, 1, 5, 3, 2]))
    columns = [f"layup[{k}]" for k in range(5)]
    save([[*columns, "f1", "f2"], [90, 0, 45, 0, 90, 0, 0], ["0 #2", 0, 45, "90 #2", 90, 1, 1]])
    bounds = {"layup": Permutation([0, 90, 0, 45, 90]), "fixed": Real(1, 1)}
    save([[*row, "fixed" if row[0] == "layup[0]" else 1] for row in table()])
    result = solve(fun, bounds, max_evals=120, algorithm=algorithm)
    assert len(fun.calls) == 28 and result.designs[0]["layup"].tolist() == [90, 0, 45, 0, 90]
    assert len({tuple(row[:5]) for row in table()[3:]}) == 28 and "#" not in str(table()[3:])
