import numpy as np
import pytest

MODEL = """
def bowls(x):
    return x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + x[1] ** 2

def beam(x):
    return (x[0] + x[1], x[0] - x[1] ** 2), [2 - x[0]]

def broken(x):
    return x[0], float("no number")
"""
NAMED = """
bounds, objectives, limits = {"size": (0, 5)}, {"cost": "min", "gain": "max"}, {"cost": (None, 4)}

def allowed(design):
    return design["size"] > 1

def model(design):
    return {"cost": design["size"], "gain": design["size"] ** 0.5}
"""


@pytest.fixture
def command(command, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "model.py").write_text(MODEL)
    return command


def front(name="front.csv"):
    return np.genfromtxt(name, delimiter=",", names=True)


def test_a_test_problem(command):
    text = command("solve zdt1 --algorithm frrmab:decay=0.5 --pop-size 50 --max-evals 5e4 --seed 1")
    assert "50 designs from 50,000 evaluations" in text and "IGD: 0.0" in text and "100%" in text
    assert np.allclose(front()["f2"], 1 - np.sqrt(front()["f1"]), atol=0.05)


def test_a_user_s_function(command):
    command("solve model.py:bowls --bounds -2:2 --n-var 2 --seed 1 -o out.csv --quiet")
    assert np.abs(front("out.csv")["x2"]).max() < 0.1
    command("solve model.py:beam --bounds 0:5 -1,1 --n-ineq 1 --integer 1 --n-obj 2 --maximize 2")
    assert set(front()["x1"]) == {2, 3, 4, 5} and front()["g1"].max() <= 0
    assert "no design met" in command("solve model.py:beam --bounds 0:1 0:1 --n-ineq 1", 1)


def test_a_user_s_function_with_names(command, tmp_path):
    (tmp_path / "named.py").write_text(NAMED)
    for budget in 20, 30:
        command(f"solve named.py:model --max-evals {budget} --log runs.csv --seed 1 --quiet")
    assert len(front("runs.csv")) == 30 and front("runs.csv")["size"].min() > 1
    assert front().dtype.names == ("size", "cost", "gain") and front()["cost"].max() <= 4


def test_a_study(command, tmp_path):
    line = "study --algorithms de dyts:f=0.4 --problems ZDT uf1 --seeds 2 --max-evals 500"
    assert "| +/-/= |  | 0/0/6 |" in command(line)
    assert len((tmp_path / "study.csv").read_text().splitlines()) == 25
    assert (
        "ZDT6" in (tmp_path / "study.md").read_text()
        and "tabular" in (tmp_path / "study.tex").read_text()
    )


def test_pictures(command, tmp_path):
    pytest.importorskip("matplotlib")
    command("solve UF8 --max-evals 500 --plot")
    command("study --algorithms de --problems ZDT1 --seeds 2 --max-evals 500 --plot boxes.png")
    assert all((tmp_path / name).read_bytes()[1:4] == b"PNG" for name in ("front.png", "boxes.png"))
    assert "--plot must end in" in command("solve UF1 --plot front.txt", 2)


@pytest.mark.parametrize(
    "line, message",
    [
        ("solve UF99", "must be one of ZDT1"),
        ("solve model.py", "FILE.py:FUNCTION"),
        ("solve missing.py:f", "file that exists"),
        ("solve model.py:bowl", "it defines bowls, beam"),
        ("solve model.py:bowls", "give --bounds"),
        ("solve model.py:bowls --bounds 0 1", "LOW:HIGH pairs"),
        ("solve model.py:bowls --bounds 1:0 0:1", "bounds of variable 0"),
        ("solve model.py:beam --bounds 0:1 0:1", "n_ineq"),
        ("solve model.py:bowls --bounds 0:1 0:1 --maximize 1", "--maximize needs --n-obj"),
        ("solve UF1 --algorithm de:decay=0.5", "no effect"),
        ("solve UF1 -o nowhere/front.csv", "folder that exists"),
        ("study --algorithms nsga2 --problems UF1", "must be one of auto"),
    ],
)
def test_mistakes(command, line, message):
    assert message in command(line, 2)


def test_an_error_in_the_model_keeps_its_traceback(python, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    text = python("-m", "moeadx", "solve", "model.py:broken", "--bounds", "0:1", status=1)
    assert "in broken" in text and "moeadx was evaluating" in text
