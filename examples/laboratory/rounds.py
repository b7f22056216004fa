"""Plays the chemist for problem.toml: asks for designs, fills in most of the sheet, asks again."""

import csv
import math
import subprocess
import sys
from pathlib import Path

PROBLEM, SHEET = Path(__file__).with_name("problem.toml"), Path("runs.csv")


def moeadx(command: str, *options: str) -> None:
    subprocess.run([sys.executable, "-m", "moeadx", command, PROBLEM, SHEET, *options], check=True)


def experiment(row: dict[str, str]) -> dict[str, float]:
    heat, hours = float(row["temperature"]), float(row["hours"])
    loading = float(row["loading"] or 0)
    rate = {"water": 0.3, "ethanol": 1, "toluene": 0.7}[row["solvent"]] * (0.1 + loading / 5)
    impurity = min(hours * math.exp((heat - 90) / 15), 100)
    converted = 1 - math.exp(-rate * hours * math.exp((heat - 70) / 30))
    return {
        "yield": round(converted * (100 - impurity), 1),
        "cost": round(5 + 8 * loading + hours * heat / 50, 2),
        "impurity": round(impurity, 2),
    }


for _ in range(3):
    moeadx("suggest", "-n", "6", "-o", str(SHEET), "--seed", "1")
    with open(SHEET, newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows[:-1]:  # the last has to wait for the next round
        row.update(experiment(row))
    with open(SHEET, "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)

moeadx("report", "-o", "front.csv")
