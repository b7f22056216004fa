"""An outside program as the function, and `moeadx solve` around it."""

import csv
import json
import math
import os
import signal
import sys
import time

import numpy as np
import pytest

from moeadx._cli import main, problem_file
from moeadx._cli.program import ProgramError
from moeadx._cli.program.answer import Reader
from moeadx._model.outputs import Outputs

REST = """
[variables]
x = { low = 0, high = 1 }
word = ["plain", "a b; $(touch injected) {x}"]
pair = { low = 0, high = 1, size = 2 }
extra = { low = 0, high = 1, when = { word = ["plain"] } }
[objectives]
f = "min"
g = "max"
"""
DESIGN = {"x": 0.25, "word": "a b; $(touch injected) {x}", "pair": np.array([0.5, 1.0])}
# It and its child, which leaves its group as an MPI rank does, keep a file growing while they live.
HANG = """
import subprocess, sys, time
if len(sys.argv) == 1:
    print("meshing", file=sys.stderr, flush=True)
    subprocess.Popen([sys.executable, "-S", __file__, "child"], start_new_session=True, env={})
while True:
    with open(f"pulse{len(sys.argv)}", "a") as file:
        file.write(".")
    time.sleep(0.01)
"""
# On Windows, Ctrl-C comes as a signal on another thread, which interrupts no wait.
INTERRUPTIBLE = """
import os, signal, sys, threading, time
from moeadx._cli import main
def press():
    while not os.path.exists("ctrl-c"):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press, daemon=True).start()
sys.exit(main())
"""


@pytest.fixture
def problem(tmp_path):
    def write(script, *arguments, top=""):
        home = tmp_path / "home"
        home.mkdir(exist_ok=True)
        (home / "model.py").write_text(script)
        command = json.dumps([sys.executable, "model.py", *arguments])
        (home / "p.toml").write_text(f"command = {command}\n{top}\n{REST}")
        return home / "p.toml"

    return write


def program(path):
    return problem_file.read(path).calls.program()


def read_outputs(text, outputs):
    answer = Reader(outputs, {}).read(None, None, {"stdout": text, "stderr": ""})
    if answer.fault:
        raise ValueError(answer.fault)
    return answer.values


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def have_stopped(folder):
    sizes = [file.stat().st_size for file in folder.glob("pulse*")]
    time.sleep(0.3)
    return sizes == [file.stat().st_size for file in folder.glob("pulse*")]


def test_the_design_arrives_as_arguments_and_as_json(problem):
    script = """import json, os, sys
print(json.dumps({"f": 1, "g": 2, "argv": sys.argv[1:], "stdin": json.load(sys.stdin), "x": 9}))"""
    words = "{word}", "-x{x}", "{pair}", "p={pair}", "{pair[1]}", "{extra}", "--e={extra}"
    literal = "{{x}}", '{"a": {"b": 1}}', "BEGIN {print}", "${HOME}"
    outputs = program(problem(script, *words, *literal))(DESIGN)
    filled = [DESIGN["word"], "-x0.25", "0.5", "1.0", "p=0.5,1.0", "1.0", ""]
    assert outputs == {
        "f": 1,
        "g": 2,
        "argv": [*filled, "{x}", *literal[1:]],
        "stdin": DESIGN | {"pair": [0.5, 1.0]},
    }


def test_each_call_may_have_a_folder(problem):
    script = "import sys; open('mesh', 'x'); print('f = 1\\ng =', len(open(sys.argv[1]).read()))"
    path = problem(script, "{here}/model.py", top='folder = "calls"')
    outputs = [program(path)(DESIGN) for _ in range(2)]
    assert outputs == [{"f": 1, "g": len(script), "folder": name} for name in ("00001", "00002")]
    kept = {file.name for file in (path.parent / "calls" / "00002").iterdir()}
    assert kept == {"design.json", "mesh", "stderr", "stdout"}


@pytest.mark.parametrize(
    "text, expected",
    [
        ('{"f": 1, "g": "2.5", "mesh": [1]}', {"f": 1, "g": 2.5, "mesh": [1]}),
        ('{bad\n{"f": 0, "g": 0}\n{\n "f": 1,\n "g": 2\n}\n{"took": 3}\nbye', {"f": 1, "g": 2}),
        (
            "f = 9\r\nstep 3 = 4\r\n f=1.5D+01\r\ng = 2,5\r\nid = r7",
            {"f": 15, "g": 2.5, "id": "r7"},
        ),
        ("f = 0.15-101\ng = 1", {"f": 1.5e-102, "g": 1}),
        ("f = -nan(ind)\ng = Infinity", {"f": math.nan, "g": math.inf}),
        (
            json.dumps({"f": 1, "g": 2, "parts": [{"f": 9, "g": 9}] * 150}, indent=1),
            {"f": 1, "g": 2, "parts": [{"f": 9, "g": 9}] * 150},
        ),
        ('{"f": 1, "g": 2, "parts": [\n{"f": 9, "g": 9},\n{"f": 9, "g": 9},', "printed no JSON"),
        ('[\n {"f": 1, "g": 2}\n]', {"f": 1, "g": 2}),
        ('f = 9\ng = 9\n{"f": 1, "g": 2}', {"f": 1, "g": 2}),
        ("f = 12 345\ng = 1", "f is not a plain number"),
        ("", "printed no JSON object or name = value lines with f, g"),
        ("f = 1", "gave no output 'g'"),
        ("f = 1 kg\ng = 1", "f is not a plain number"),
        ("f = 1,234\ng = 1", "f is not a plain number"),
        ('{"f": [1, 2], "g": 1}', "f is not a plain number"),
        ('{"f": ' * 5000, "printed no JSON object"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_a_program_prints(text, expected):
    outputs = Outputs.read(["f", "g"], None)
    if isinstance(expected, str):
        with pytest.raises(ValueError, match=expected):
            read_outputs(text, outputs)
    else:
        np.testing.assert_equal(read_outputs(text, outputs), expected)


@pytest.mark.parametrize(
    "lines, f, said", [("f = 1\ng = 2", 1, "lines count"), ("f = 1", 9, "JSON counts")]
)
def test_lines_after_json_count_if_they_are_whole(lines, f, said):
    with pytest.warns(UserWarning, match=said):
        assert (
            read_outputs(f'{{"f": 9, "g": 9}}\n{lines}', Outputs.read(["f", "g"], None))["f"] == f
        )


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "utf-16"])
def test_names_are_found_in_any_encoding(problem, encoding):
    printed = "Größe = 2\ng = 3".encode(encoding)
    path = problem(f"import sys; sys.stdout.buffer.write({printed!r})")
    path.write_text(path.read_text().replace('f = "min"', '"Größe" = "min"'), encoding="utf-8")
    assert program(path)(DESIGN) == {"Größe": 2, "g": 3}


def test_a_time_out_stops_all_that_the_program_started(problem):
    path, seconds = problem(HANG), 0.3
    while not (path.parent / "pulse2").exists():  # a busy machine needs longer to start both
        seconds *= 2
        with pytest.raises(ProgramError, match=f"^timed out after {seconds:g} s") as caught:
            problem_file.read(path).calls.program(seconds)(DESIGN)
    assert str(caught.value).endswith("\nmeshing")
    wait_until(lambda: have_stopped(path.parent))


@pytest.mark.peripheral
@pytest.mark.parametrize("how", ["kill", "interrupt"])
@pytest.mark.parametrize("workers", [1, 2])
def test_programs_end_with_moeadx(problem, spawn, tmp_path, workers, how):
    path = problem(HANG)
    process = spawn("-c", INTERRUPTIBLE, "solve", path, "--workers", workers, "--log", "runs.csv")
    wait_until((path.parent / "pulse2").exists)
    if how == "kill":
        process.kill()
    else:
        (tmp_path / "ctrl-c").touch() if os.name == "nt" else process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    wait_until(lambda: have_stopped(path.parent))
    assert not (tmp_path / "runs.csv").exists()  # a call that we stopped is no failed design


def test_solving_logs_failures_and_resumes(problem, tmp_path, monkeypatch, capsys):
    script = """import sys
x = float(sys.argv[1])
open("calls", "a").write(".")
if x > 0.6:
    sys.exit("noise\\n" * 9999 + "the mesh has a hole")
print(f"f = {x}\\ng = {x ** 0.5}")"""
    path = problem(script, "{x}")
    monkeypatch.chdir(tmp_path)
    for budget in "8", "12":
        line = ["solve", str(path), "--max-evals", budget, "--log", "runs.csv", "--seed", "1"]
        assert main([*line, "--workers", "2", "--quiet"]) == 0
    assert "the program ended with exit code 1" in capsys.readouterr().out
    with open("runs.csv", newline="") as log, open("front.csv", newline="") as front:
        rows, best = list(csv.DictReader(log)), list(csv.DictReader(front))
    assert len(rows) == len((path.parent / "calls").read_text()) == 12
    failed = [row for row in rows if float(row["x"]) > 0.6]
    assert failed == [row for row in rows if row["error"].endswith("the mesh has a hole")] != []
    assert max(len(row["error"]) for row in failed) < 2000
    assert {row["x"] for row in best} <= {row["f"] for row in rows}
    assert all(float(row["g"]) == float(row["x"]) ** 0.5 for row in best)


def test_a_program_that_never_works_shows_why(problem, tmp_path, capsys):
    line = ["solve", str(problem("import no_solver")), "-o", str(tmp_path / "f.csv")]
    for more in ["--max-evals", "2"], ["--on-error", "raise"]:
        assert main(line + more) == 1
        assert "No module named 'no_solver'" in capsys.readouterr().err
    for more, message in (["--n-ineq", "1"], "does not go with"), (["--log", line[3]], "different"):
        assert main(line + more) == 2
        assert message in capsys.readouterr().err


@pytest.mark.peripheral
def test_spaces_and_accents_in_paths_and_a_console_that_cannot_spell(python, tmp_path):
    home = tmp_path / "mes essais é \u03c3"
    home.mkdir()
    (home / "modèle 1.py").write_text("print(open('entrée.txt', encoding='utf-8').read())", "utf-8")
    (home / "gabarit é.txt").write_text("f = {\u03c3}\ng = {\u03c3:.3f}", "utf-8")
    (home / "p é.toml").write_text(
        f"command = ['{sys.executable}', 'modèle 1.py']\n"
        "[templates]\n'entrée.txt' = 'gabarit é.txt'\n"
        "[variables]\n'\u03c3' = { low = 0, high = 1, unit = '\u03a9' }\n"
        "[outputs]\ng = 'g = (.+)'\n[objectives]\nf = 'min'\ng = 'max'",
        "utf-8",
    )
    line = "-m", "moeadx", "solve", home / "p é.toml", "--log", home / "relevé.csv", "--workers", 2
    for more in ["--check"], ["--max-evals", 3], ["--max-evals", 5]:
        said = python(*line, *more, PYTHONIOENCODING="ascii:surrogateescape")
        assert r"\u03c3" in said and r"\u03a9" in said
    assert len((home / "relevé.csv").read_text("utf-8").splitlines()) == 6


@pytest.mark.skipif(sys.platform != "win32", reason="batch files are Windows' own")
def test_a_batch_file_is_found_and_gets_no_shell_code(problem):
    path = problem("")
    (path.parent / "solver.bat").write_text("@echo f = %1\n@echo g = 2\n")
    path.write_text(f"command = ['solver', '{{x}}', '{{word}}']\n{REST}")
    assert program(path)(DESIGN | {"word": "plain"}) == {"f": 0.25, "g": 2}
    with pytest.raises(ProgramError, match="a batch file cannot take"):
        program(path)(DESIGN | {"word": "a & echo injected"})
