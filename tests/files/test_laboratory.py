"""`moeadx suggest` and `moeadx report`, with a sheet that is filled in by hand."""

import csv
import io
from pathlib import Path

import pytest
from resaving import german

from moeadx._cli import main

GOALS = '[objectives]\ncost = "min"\nyield = "max"\n'
GRID = 'heat = { low = 1, high = 6, integer = true }\nsolvent = ["water", "éther", "007"]'
REALS = "heat = { low = 0, high = 6 }\ntime = { low = 1e-3, high = 1, log = true }"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, variables in ("grid", GRID), ("reals", REALS):
        Path(f"{name}.toml").write_text(f"[variables]\n{variables}\n{GOALS}", encoding="utf-8")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def table(name):
    return list(csv.reader(io.StringIO(Path(name).read_text(encoding="utf-8"))))


def save(name, rows):
    Path(name).write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")


def measured(row):
    return [*row[:2], row[0], f"{float(row[0]) ** 0.5:.3f}", ""]


@pytest.mark.parametrize("problem", ["grid", "reals"])
def test_no_design_comes_twice(command, problem):
    rows = []
    for _ in range(5):
        command(f"suggest {problem}.toml runs.csv -n 4 -o next.csv --seed 1")
        header, *new = table("next.csv")
        assert header[2:] == ["cost", "yield", "error"] and not any(c for r in new for c in r[2:])
        rows += [*map(measured, new[:2]), *([*r[:4], "spilt"] for r in new[2:3]), *new[3:]]
        save("runs.csv", [header, *rows])
    assert len({tuple(row[:2]) for row in rows}) == len(rows) == {"grid": 18, "reals": 20}[problem]
    if problem == "grid":
        assert "No other design" in command("suggest grid.toml runs.csv").err
    else:
        assert max(len(row[0]) for row in rows) <= 6


def test_suggestions_follow_the_measurements(command):
    rows = [["heat", "time", "cost", "yield"]]
    for _ in range(5):
        save("runs.csv", rows)
        _, *new = csv.reader(command("suggest reals.toml runs.csv -n 6 --seed 1").out.splitlines())
        for heat, time, *_ in new:
            loss = (float(heat) - 4) ** 2
            rows.append([heat, time, str(loss + float(time)), str(float(time) ** 0.5 - loss)])
    assert sum(abs(float(row[0]) - 4) for row in rows[-12:]) < 11  # by chance, 20 +- 4


def test_the_log_s_layout_and_dialect_are_followed(command):
    raw = b"Week 12\r\n" + german("Who,Solvent,Yield (%),Heat,Cost\nme,éther,1.5,2,3\n")
    Path("runs.csv").write_bytes(raw)
    command("suggest grid.toml runs.csv -n 2 -o next.csv --seed 1")
    assert Path("runs.csv").read_bytes() == raw
    header, _, new = Path("next.csv").read_bytes().partition(b"\r\n")
    assert header == b"Who;Solvent;Yield (%);Heat;Cost" and new.count(b";;") == 2
    assert (
        "1 measured, 0 waiting"
        in command("suggest grid.toml runs.csv -n 2 -o runs.csv --seed 1").err
    )
    assert Path("runs.csv").read_bytes() == raw + new


def test_measurements_are_not_written_over(command):
    command("suggest grid.toml runs.csv -n 3 -o next.csv")
    command("suggest grid.toml runs.csv -n 3 -o next.csv")
    header, first, *rest = table("next.csv")
    save("runs.csv", [header, first, *rest])
    save("next.csv", [header, [*first[:2], "7", "", ""], *rest])
    assert "not in the log" in command("suggest grid.toml runs.csv -o next.csv", 2).err
    assert table("next.csv")[1][2] == "7"
    assert "different files" in command("report grid.toml runs.csv -o runs.csv", 2).err


def test_the_report_has_the_log_s_front(command):
    assert "does not exist" in command("report grid.toml runs.csv -o front.csv", 2).err
    lines = ["1,water,1,1,,", "2,water,2,5,,best", "3,water,3,4,,", "4,water,,,spilt,", "5,water"]
    Path("runs.csv").write_text("\n".join(["heat,solvent,cost,yield,error,note", *lines, ""]))
    text = command("report grid.toml runs.csv -o front.csv").out
    assert "2 designs from 4 evaluations (1 failed)" in text and "spilt" in text
    assert [(row[0], row[-1]) for row in table("front.csv")] == [
        ("heat", "note"),
        ("1", ""),
        ("2", "best"),
    ]
    pytest.importorskip("plotly")
    command("report grid.toml runs.csv")
    assert "spilt" in Path("report.html").read_text(encoding="utf-8")
