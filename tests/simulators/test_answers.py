"""Outputs by pattern, the reasons for failures, and what helps with those."""

import re
from pathlib import Path

import pytest

from moeadx._cli.program import ProgramError
from moeadx._cli.program.reasons import explanation

VARIABLES = "[variables]\nx = { low = 0, high = 1, unit = 'mm' }\n"
PATTERNS = rf"""{VARIABLES}
[outputs]
tip = {{ file = "out/job.dat", pattern = '^\s*7\s+(\S+)$', unit = "mm" }}
"Größe" = 'Größe: (\S+)'
mode = {{ pattern = 'mode (\w+)' }}
spare = {{ pattern = 'never (.)' }}
[objectives]
tip = "min"
"Größe" = "max"
"""
WRITER = """import os, sys
os.mkdir("out")
open("out/job.dat", "wb").write(" 7 9.0\\r\\n 7 -1.5D-02\\r\\n 17 3\\r\\n 7 1 2".encode("{0}"))
sys.stdout.buffer.write("Größe: 1\\nstep = 3\\nGröße: \\x1b[1m2.5\\x1b[0m".encode("{0}"))
print("mode bending", file=sys.stderr)
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_the_last_match_counts(desk, encoding):
    found = desk.write(PATTERNS, WRITER.format(encoding)).calls.program()({"x": 0.5})
    assert found == {"tip": -0.015, "Größe": 2.5, "mode": "bending", "folder": "00001"}


def test_patterns_go_with_a_report(desk):
    text = f"{VARIABLES}[outputs]\na = 'a is (.+)'\n[objectives]\na = 'min'\nb = 'min'"
    assert desk.write(text, "print('a is 1\\nb = 2')").calls.program()({"x": 0}) == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    "script, reason",
    [
        (
            "print('Fatal: no mesh')",
            r"'tip', 'Größe' .there is no file out/job.dat; no match.*no mesh",
        ),
        (WRITER.format("utf-8").replace("-1.5D-02", "*****"), "tip is not a plain number"),
    ],
)
def test_what_is_not_found_is_named(desk, script, reason):
    with pytest.raises(ProgramError, match=reason):
        desk.write(PATTERNS, script).calls.program()({"x": 0.5})


@pytest.mark.parametrize(
    "old, new, message",
    [
        (r"mode (\w+)", r"mode \w+", "outputs.mode: pattern must have the value in brackets"),
        (r"mode (\w+)", r"mode (\w+", "outputs.mode: pattern is no regular expression.*position 5"),
        (r"mode (\w+)", "(" * 1000 + ")" * 1000, "no regular expression"),
        (r"mode (\w+)", "(a{99999999999999999999})", "no regular expression"),
        (r"'mode (\w+)'", r'"\bmode (.)"', "single quotes"),
        ("mode = { pattern", "mode = { regex", "mean 'pattern'"),
        ('tip = "min"', 'tips = "min"', "objectives.tips: no output.*mean 'tip'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_names_its_key(desk, old, new, message):
    with pytest.raises(ValueError, match=message):
        desk.write(PATTERNS.replace(old, new))


def test_a_pattern_that_never_ends_is_stopped(desk, monkeypatch):
    monkeypatch.setattr("moeadx._cli.program.patterns.MOST_SECONDS", 0.5)
    text = f"{VARIABLES}[outputs]\na = '^(a+)+$'\n[objectives]\na = 'min'"
    with pytest.raises(ProgramError, match="the pattern of a did not end"):
        desk.write(text, "print('a' * 100 + '!')").calls.program()({"x": 0})


@pytest.mark.parametrize(
    "stdout, stderr, expected",
    [
        ("0 errors\n *ERROR reading:\n     BEAM\n *ERROR: stop\nbye", "", "*ERROR reading: BEAM"),
        ("rms error = 1.2e-05\nNewton failed at t=3\nend", "", "Newton failed at t=3"),
        ("Error: no licence", "Note: using 4 threads", "Error: no licence"),
        ("", "warning: old flag\nthe mesh has a hole", "the mesh has a hole"),
        ("", "Traceback (most recent call last):\n  raise KeyError(1)\nKeyError: 1", "KeyError: 1"),
        ("all well, no errors", "", ""),
        ("error \x1b]0;title\x07", "", "error ?]0;title?"),
    ],
)
def test_the_line_that_explains(stdout, stderr, expected):
    assert explanation(stdout, stderr) == expected


THREE = f"{VARIABLES}[objectives]\nmass = 'min'\nlife = 'max'\n[limits]\nstress = {{ high = 250 }}"


@pytest.mark.parametrize("more", ["", "--on-error raise", "--workers 2"])
def test_a_broken_limit_with_outputs_left_out(desk, more):
    script = (
        "import sys; print('stress = 300'); print('solver: yielded at node 4', file=sys.stderr)"
    )
    desk.write("rules = ['x >= 0.1']\n" + THREE, script)
    said = desk.run(f"solve p.toml --max-evals 2 --log runs.csv {more}", 1)
    reason = "no output 'mass', 'life', and broke the limit on stress: solver: yielded at node 4"
    assert f"2 failed: the program gave {reason}" in said and "NaN" not in said
    assert [(row["stress"], reason in row["error"]) for row in desk.rows()] == [("300.0", True)] * 2


def test_an_error_on_standard_output(desk):
    desk.write(
        THREE, "print('start\\n *ERROR in e_c3d: bad jacobian\\nbye'); raise SystemExit(201)"
    )
    assert "exit code 201: *ERROR in e_c3d: bad jacobian" in desk.run(
        "solve p.toml --max-evals 1", 1
    )


SIMULATOR = """
words = open("job").read().split()
assert words[0] == "WIDTH", "unknown card " + words[0]
open("result", "w").write(f"mass: {words[1]}")
print("solved")
"""
DECKED = f"""{VARIABLES}
[templates]
job = "deck"
[outputs]
mass = {{ file = "result", pattern = 'mass: (.+)', unit = "kg" }}
[formulas]
life = "10 * mass"
[objectives]
mass = "min"
life = "max"
[limits]
life = {{ low = 6 }}
"""


def test_a_check_shows_one_call(desk):
    Path("deck").write_text("WIDHT {x:.3f}\nEND")
    desk.write(DECKED, SIMULATOR)
    said = desk.run("solve p.toml --check --log runs.csv", 1)
    assert re.search("mass is missing.*would fail: .*unknown card WIDHT", said, re.DOTALL)
    Path("deck").write_text("WIDTH {x:.3f}\nEND")
    said = " ".join(desk.run("solve p.toml --check").split())
    for part in "x = 0.5 mm", "1 WIDTH 0.500 The", "result (11 bytes)", "Standard output: solved":
        assert part in said
    assert "mass = 0.5 kg [result: mass: 0.500] life = 5 [formula] [breaks >= 6]" in said
    assert not {"runs.csv", "front.csv"} & {path.name for path in Path().iterdir()}
    assert "needs a problem file" in desk.run("solve UF1 --check", 2)


@pytest.mark.parametrize("gap, verdict", [(1.00001, "keeps"), (0.999, "breaks")])
def test_a_check_judges_an_equality_as_the_search_does(desk, gap, verdict):
    limited = f"{VARIABLES}[objectives]\nf = 'min'\n[limits]\ngap = {{ low = 1, high = 1 }}"
    desk.write(limited, f"print('f = 1\\ngap = {gap}')")
    assert f"[{verdict} == 1]" in desk.run("solve p.toml --check")
    desk.run("solve p.toml --max-evals 1", int(verdict == "breaks"))


@pytest.mark.parametrize("more", ["", "--checkpoint saved"])
@pytest.mark.parametrize("top", ["", "noisy = true\n"])
def test_failed_rows_get_another_try(desk, top, more):
    def solve(budget, flags="", status=0):
        said = desk.run(f"solve p.toml --log runs.csv --max-evals {budget} {more} {flags}", status)
        assert "warning" not in said
        return said

    Path("deck").write_text("WIDHT {x}")
    desk.write(top + DECKED.replace("low = 6", "low = 0"), SIMULATOR)
    solve(6, status=1)
    solve(6, "--retry-failed", 1)  # in vain
    before = desk.rows()
    Path("deck").write_text("WIDTH {x}")
    assert "from 8 evaluations\n" in solve(8, "--retry-failed")
    assert "from 9 evaluations\n" in solve(9)
    assert "from 9 evaluations\n" in solve(9, "--retry-failed")
    rows = desk.rows()
    assert all(old.items() <= new.items() for old, new in zip(before, rows, strict=False))
    assert [row["x"] for row in rows[12:18]] == [row["x"] for row in before[:6]]
    assert [bool(row["error"]) for row in rows] == [True] * 12 + [False] * 9
    assert "needs --log" in desk.run("solve p.toml --retry-failed", 2)
