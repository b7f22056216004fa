"""A person rounds, sorts, annotates, corrects and re-saves the sheet, between and during runs."""

import csv
import io
import os
import warnings

import numpy as np
import pytest
from helpers import WITHOUT_MODELS, dominated

import moeadx
from moeadx import Choice, Integer, Real

VARIABLES = {"heat": Real(20, 140), "dose": Real(0.01, 10, log=True), "turns": Integer(1, 9)}
VARIABLES |= {"base": Choice(["KOH", "Cs₂CO₃", "1:2"])}
PROBLEM = {"objectives": {"serial": "max", "cost": "min"}, "limits": {"smoke": (None, 7)}}
NUMBERS = "heat", "dose", "cost", "smoke"


class Laboratory:
    """`truth` has each measurement by its serial number, which no rounding changes."""

    def __init__(self, folder, seed, suffix):
        self.rng, self.truth, self.notes = np.random.default_rng(seed), {}, set()
        self.path, self.separator, self.encoding = folder / f"runs{suffix}", ",", "utf-8-sig"
        self.opened = None

    def measure(self, design):
        if self.rng.random() < 0.2:
            self.edit()
        serial = len(self.truth) + 1
        outputs = {
            "serial": serial,
            "cost": serial * self.rng.uniform(1, 1.5),
            "smoke": self.rng.uniform(1, 8),
        }
        self.truth[serial] = design | outputs
        return outputs

    def read(self):
        if self.path.suffix == ".xlsx":
            header, *rows = pytest.importorskip("openpyxl").load_workbook(self.path).active.values
        else:
            lines = io.StringIO(self.path.read_text(self.encoding), newline="")
            header, *rows = csv.reader(lines, delimiter=self.separator)
        rows = [dict(zip(header, row, strict=True)) for row in rows]
        for row in rows:
            row |= {name: float(str(row[name]).replace(",", ".")) for name in (*NUMBERS, "serial")}
        return rows

    def save(self, rows):
        header = self.rng.permutation([*{name: 0 for row in rows for name in row}]).tolist()
        table = [header, *([row.get(name) for name in header] for row in rows)]
        if self.path.suffix == ".xlsx":
            book = pytest.importorskip("openpyxl").Workbook()
            list(map(book.active.append, table))
            return book.save(self.path)
        self.separator = str(self.rng.choice([",", ";", "\t"]))
        self.encoding = str(self.rng.choice(["utf-8-sig", "utf-16"]))
        mark = "," if self.separator == ";" else "."
        text = [
            [f"{c:.15g}".replace(".", mark) if isinstance(c, float) else c for c in row]
            for row in table
        ]
        with open(self.path, "w", newline="", encoding=self.encoding) as file:
            return csv.writer(file, delimiter=self.separator).writerows(text)

    def edit(self, may_leave_open=True):
        """A sheet that is left open is saved later, without the rows that came meanwhile."""
        if not self.path.exists():
            return
        rows, self.opened, rng = self.opened or self.read(), None, self.rng
        if may_leave_open and rng.random() < 0.4:
            self.opened = rows
            return
        if rng.random() < 0.5:
            digits = rng.choice([4, 6, 10])
            for row in rows:
                row |= {name: float(f"{row[name]:.{digits}g}") for name in NUMBERS}
        row = rows[rng.integers(len(rows))]
        if rng.random() < 0.5:
            row["cost"] = self.truth[row["serial"]]["cost"] = round(
                row["cost"] * rng.uniform(0.5, 2), 4
            )
        if rng.random() < 0.5 and not row.get("note"):
            row["note"] = f'#{len(self.notes)}; cloudy, "odd"'
            self.notes.add(row["note"])
        self.save(sorted(rows, key=lambda row: row["heat"]) if rng.random() < 0.5 else rows)

    def check(self, result):
        rows = self.read()
        assert sorted(row["serial"] for row in rows) == [*self.truth] and result.nfev == len(rows)
        assert {row.get("note") for row in rows} - {None, ""} == self.notes
        for design, outputs in zip(result.archive.designs, result.archive.outputs, strict=True):
            true = dict(self.truth[outputs["serial"]])
            assert design["base"] == true.pop("base")
            assert {name: (design | outputs)[name] for name in true} == pytest.approx(
                true, rel=2e-3
            )
        F = np.array([[-row["serial"], row["cost"]] for row in rows if row["smoke"] <= 7])
        assert sorted(result.archive.F[:, 0]) == sorted(-F[~dominated(F), 0])


@pytest.mark.parametrize("seed", range(16))
def test_no_measurement_is_lost_doubled_or_misread(seed, tmp_path):
    laboratory = Laboratory(tmp_path, seed, ".xlsx" if seed % 8 == 3 else ".csv")
    options = {
        "log": laboratory.path,
        "algorithm": WITHOUT_MODELS if seed % 5 else "auto",
        "rng": seed,
    }
    options |= {"checkpoint": tmp_path / "state"} if seed % 2 else {}

    def run(budget):
        def callback(result):
            if laboratory.opened and result.nfev == budget:
                laboratory.edit(may_leave_open=False)

        return moeadx.minimize(
            laboratory.measure, VARIABLES, **PROBLEM, **options, max_evals=budget, callback=callback
        )

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for budget in 8, 20, 33, 40:
            run(budget)
            laboratory.edit(may_leave_open=False)
            laboratory.check(run(budget))
    assert len(laboratory.truth) == 40 and {*os.listdir(tmp_path)} <= {
        laboratory.path.name,
        "state",
    }
