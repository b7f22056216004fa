"""Workbooks as sheets, judged by openpyxl and by LibreOffice itself."""

import csv
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from helpers import BOUNDS, WITHOUT_MODELS, recording, two_bowls

import moeadx
from moeadx._cli.problem_file import option_table
from moeadx._sheets import workbook

openpyxl = pytest.importorskip("openpyxl")
SAVED = Path(__file__).parent / "saved"
OPTIONS = ["=1+1", "007", "'quoted", "a <b> & c", " é ", "1:2"]
PROBLEM = f"""[variables]
heat = {{ low = 20, high = 2000 }}
solvent = {OPTIONS}
[objectives]
cost = "min"
yield = "max"
"""
ROWS = [[21.125, "007", 42.25, 1.234], [1234.5, "=1+1", 2469, 80.5], [500, "1:2", 1000, 50]]


@pytest.fixture
def command(command):
    Path("p.toml").write_text(PROBLEM, encoding="utf-8")
    return command


def make_notebook(path):
    """tests/files/saved/README.md says how LibreOffice's copies of it were made."""
    from openpyxl.chart import BarChart, Reference
    from openpyxl.comments import Comment

    book = openpyxl.Workbook()
    book.active.title, book.active["A1"], book.active["B1"] = "Plan", "Total cost", "=SUM(Runs!C:C)"
    runs = book.create_sheet("Runs")
    runs.append(["Week 12"]), runs.append([]), runs.append(["Heat (K)", "Solvent", "Cost", "Yield"])
    for line in range(4, 12):
        heat, solvent, _, measured = ROWS[line - 4] if line < 7 else [None] * 4
        runs.append([heat, solvent, f"=2*A{line}", measured])
        runs.cell(line, 1).number_format, runs.cell(line, 2).data_type = (
            "#,##0.000",
            "s" if solvent else "n",
        )
    runs["F8"], runs["D4"].comment = "a remark beside the table", Comment("cloudy", "")
    (chart := BarChart()).add_data(Reference(runs, 4, 4, 4, 6))
    runs.add_chart(chart, "H2")
    book.save(path)


def values(path, title, **options):
    return [list(row) for row in openpyxl.load_workbook(path, **options)[title].values]


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("name", ["notebook.xlsx", "notebook-en.csv", "notebook-de.csv"])
def test_files_that_libreoffice_saved_are_read_and_added_to(command, name):
    shutil.copy(SAVED / name, name)
    assert "3 measured, 0 waiting" in command(f"suggest p.toml {name} -n 2 -o {name}")
    command(f"report p.toml {name} -o front.xlsx")
    assert [row[:4] for row in values("front.xlsx", "front")[1:]] == sorted(ROWS)
    assert "3 measured, 2 waiting" in command(f"suggest p.toml {name}")


def test_all_else_in_a_workbook_keeps_its_bytes(command):
    shutil.copy(SAVED / "notebook.xlsx", "lab.xlsx")
    before, cells = parts("lab.xlsx"), values("lab.xlsx", "Runs")
    command("suggest p.toml lab.xlsx -n 7 -o lab.xlsx")
    after, rows = parts("lab.xlsx"), values("lab.xlsx", "Runs")
    changed = {name for name in after if after[name] != before[name]}
    assert changed == {"xl/workbook.xml", "xl/worksheets/sheet2.xml"} and "chart" in str([*after])
    assert rows[:6] == cells[:6] and [row[2:] for row in rows[:11]] == [row[2:] for row in cells]
    assert all(20 <= row[0] <= 2000 and row[1] in OPTIONS for row in rows[6:]) and len(rows) == 13
    assert openpyxl.load_workbook("lab.xlsx")["Runs"]["A7"].number_format == "#,##0.000"
    costs = [row[2] for row in values("lab.xlsx", "Runs", data_only=True)[3:8]]
    assert costs == [42.25, 2469, 1000, None, None]  # not the 0 of an empty row
    assert "row 7, has a formula without a value" in command("suggest p.toml lab.xlsx")


def test_a_table_gets_a_sheet_of_its_own_unless_the_workbook_is_ours(command):
    shutil.copy(SAVED / "notebook.xlsx", "lab.xlsx"), shutil.copy("lab.xlsx", "other.xlsx")
    for target in ["other.xlsx", "new.xlsx"] * 2:
        command(f"report p.toml lab.xlsx -o {target}")
    assert openpyxl.load_workbook("other.xlsx").sheetnames == ["Plan", "Runs", "front", "front 2"]
    assert openpyxl.load_workbook("new.xlsx").sheetnames == ["front"]
    assert values("other.xlsx", "front 2") == values("new.xlsx", "front")
    assert "3 measured" in (said := command("suggest p.toml other.xlsx")) and "sheets" not in said


def test_text_stays_text(command):
    command("suggest p.toml lab.xlsx -n 6 -o lab.xlsx")
    cells = [row[1] for row in openpyxl.load_workbook("lab.xlsx").active.iter_rows(min_row=2)]
    assert {(cell.value, cell.data_type) for cell in cells} == {(one, "s") for one in OPTIONS}
    assert "0 measured, 6 waiting" in command("suggest p.toml lab.xlsx")


def test_a_run_logs_to_a_workbook_and_resumes_exactly(tmp_path):
    fun = recording(lambda x: dict(zip("ab", two_bowls(x), strict=True), note=f"\x01{x[0] > 0}"))
    options = {"objectives": ["a", "b"], "algorithm": WITHOUT_MODELS, "log": tmp_path / "runs.xlsx"}
    for budget in 5, 12, 12:
        result = moeadx.minimize(fun, BOUNDS, **options, max_evals=budget)
    assert [row[:2] for row in values(options["log"], "runs")[1:]] == [
        x.tolist() for x in fun.calls
    ]
    assert result.nfev == len(fun.calls) == 12 and result.outputs[0]["note"].startswith("\\x01")


def test_a_table_of_options_may_be_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Stock"], [None, "solvent", "boils"], [None, "water", 100], [None, "ether", 34.625]:
        book.active.append(row)
    book.save(tmp_path / "stock.xlsx")
    assert option_table.read(tmp_path / "stock.xlsx") == {"water": [100], "ether": [34.625]}


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("xl/bomb.xml", b" " * 2_000_000, "unpacks to 2,0"),
        ("xl/laughs.xml", b"<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "declares a document type"),
        ("xl/worksheets/sheet2.xml", b"<worksheet", "damaged workbook"),
        ("_xmlsignatures/sig1.xml", b"<a/>", "signature would not survive"),
    ],
    ids=["too large", "entities", "damaged", "signed"],
)
def test_a_refused_workbook_stays_as_it_is(command, monkeypatch, name, content, message):
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 2**20)
    with zipfile.ZipFile("lab.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for part, raw in (parts(SAVED / "notebook.xlsx") | {name: content}).items():
            archive.writestr(part, raw)
    before = Path("lab.xlsx").read_bytes()
    assert message in command("suggest p.toml lab.xlsx -o lab.xlsx", 2)
    assert Path("lab.xlsx").read_bytes() == before


@pytest.mark.peripheral
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_opens_what_we_added_and_computes_its_formulas(command, tmp_path):
    make_notebook("lab.xlsx")
    command("suggest p.toml lab.xlsx -n 2 -o lab.xlsx")
    command(f"report p.toml {SAVED / 'notebook.xlsx'} -o lab.xlsx")
    profile, form = (
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1",
    )
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", form, "lab.xlsx"],
        check=True,
        timeout=200,
    )
    runs, front = (
        list(csv.reader(Path(f"lab-{title}.csv").read_text("utf-8").splitlines()))
        for title in ("Runs", "front")
    )
    assert [row[1] for row in front[1:]] == ["007", "1:2", "=1+1"]
    for heat, solvent, cost, *_ in runs[6:8]:
        assert float(cost) == pytest.approx(2 * float(heat.replace(",", ""))) and solvent in OPTIONS
