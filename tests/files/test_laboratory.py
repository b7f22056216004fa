"""`moeadx suggest` and `moeadx report`, with a sheet that is filled in by hand."""

import csv
import io
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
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
    return list(csv.reader(io.StringIO(Path(name).read_text(encoding="utf-8-sig"))))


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


def test_it_says_when_it_explores_and_then_what_it_expects(command):
    assert "Still exploring" in command("suggest reals.toml log.csv -n 8 -o log.csv --seed 1").err
    header, *rows = table("log.csv")
    save("log.csv", [header, *map(measured, rows)])
    out, err = command("suggest reals.toml log.csv -n 3 --seed 1")
    expected = re.findall(r"\d  cost (\S+) \+/- \S+, yield (\S+) \+/- ", err)
    heats = np.array([float(line.split(",")[0]) for line in out.splitlines()[1:]])
    assert "exploring" not in err and len(expected) == 3
    np.testing.assert_allclose(np.array(expected, float), np.c_[heats, heats**0.5], atol=0.75)


def test_given_values_stand_in_every_row_as_they_were_typed(command):
    command("suggest reals.toml log.csv -n 4 -o log.csv --given heat=2.123456")
    assert [row[0] for row in table("log.csv")[1:]] == ["2.123456"] * 4
    out = command("suggest grid.toml grid.csv -n 9 --given solvent=007").out
    assert sorted(out.splitlines()[1:]) == [f"{heat},'007,,," for heat in range(1, 7)]


@pytest.mark.parametrize(
    "given, message",
    [("heat", "NAME=VALUE"), ("haet=1", "did you mean 'heat'"), ("heat=9", "--given heat must")],
)
def test_a_wrong_given_is_refused(command, given, message):
    assert message in command(f"suggest reals.toml log.csv --given {given}", 2).err


@pytest.mark.parametrize("shares", ["5, total = 100", "3, low = 0.05, high = [0.33333, 0.6, 0.7]"])
def test_shares_can_be_weighed_and_still_add_up(command, shares):
    Path("mix.toml").write_text(f"[variables]\nmix = {{ shares = {shares} }}\n{GOALS}")
    command("suggest mix.toml log.csv -n 20 -o log.csv --seed 1")
    rows = [[Decimal(cell) for cell in row[:-3]] for row in table("log.csv")[1:]]
    assert len(rows) == 20 and {sum(row) for row in rows} == {100 if "total" in shares else 1}
    assert max(len(cell.as_tuple().digits) for row in rows for cell in row) <= 5
    assert "total" in shares or max(row[0] for row in rows) <= Decimal("0.33333")
