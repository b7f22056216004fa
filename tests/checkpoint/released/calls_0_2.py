"""Calls as a user of 0.2.0 wrote them. Run under that release, this writes its files.

python tests/checkpoint/released/calls_0_2.py tests/checkpoint/released/0.2.0-calls.zip
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
from calls_0_1 import BOUNDS, bowls, contents, interrupted

import moeadx
from moeadx import Choice, Integer, Permutation, Real, Shares, algorithms

VARIABLES = {
    "wall": Real(0.5, 8, step=0.5),
    "rate": Real(1e-3, 1, log=True),
    "bolts": Choice([4, 8, 6, 12]),
    "alloy": Choice(["steel", "Größe", "=1+1"]),
    "coat": Integer(1, 3, when={"alloy": ["steel"]}),
    "route": Permutation(4),
    "mix": Shares(3),
}
NAMED = {"objectives": {"mass": "min", "life": "max"}, "limits": {"stress": (None, 30)}}


def part(d):
    if d["wall"] > 7:
        raise ArithmeticError("too thick")
    mass = d["wall"] * len(d["alloy"]) + d["bolts"] / 4 + d.get("coat", 0) + d["route"][0]
    life = d["wall"] * d["bolts"] * (1 + d["mix"][0]) - np.log(d["rate"]) ** 2
    return {"mass": mass, "life": life, "stress": 90 / d["wall"] / 2, "note": d["alloy"]}


class Shaky:
    def __init__(self):
        self.calls = Counter()

    def __call__(self, x):
        self.calls[key := zlib.crc32(x.tobytes())] += 1
        return bowls(x) + np.random.default_rng([key, self.calls[key]]).normal(0, 0.1, 2)


def bits(x):
    return x @ np.arange(20), -x @ np.cos(np.arange(20)) ** 2


def sphere(x):
    return x[:2], [x @ x - 1]


OPTIONS = {"cma_sigma": 0.3, "cma_share": 0.2, "gain_weight": 0.9, "min_probability": 0.05}
# Each call's function, bounds, keywords, budget, and the evaluations after which it is interrupted.
CALLS = {
    "named": (part, VARIABLES, {**NAMED, "on_error": "skip", "log": "named.csv"}, 90, None),
    "noisy": (Shaky(), BOUNDS, {"noisy": True}, 200, None),
    "frugal": (bowls, BOUNDS, {"algorithm": "frugal", "batch_size": 3}, 100, 61),
    "bits": (bits, [(0, 1)] * 20, {"integrality": True}, 20_000, 700),
    "equality": (sphere, [(-2, 2)] * 4, {"n_eq": 1, "batch_size": 5}, 20_000, 333),
    "options": (bowls, BOUNDS, {"algorithm": OPTIONS}, 20_000, 1700),
}

PROBLEM = """\
command = ["python", "model.py"]
timeout = 60

[variables]
heat = { low = 20, high = 120, step = 5 }
hours = { low = 0.5, high = 24, log = true }
solvent = ["water", "ethanol", "toluene"]
size = { choices = [1, 2, 5] }
loading = { low = 1, high = 5, integer = true, when = { solvent = ["water"] } }

[objectives]
yield = "max"
cost = "min"

[limits]
impurity = { high = 5 }
"""
MODEL = """\
import json
d = json.loads(input())
print(json.dumps({"yield": d["heat"] * d["size"], "cost": d["heat"] + d["hours"], "impurity": 1}))
"""
SUGGEST = "suggest problem.toml sheet.csv -n 4 -o sheet.csv --seed 1"


def call(name, fun=None, **changes):
    own, bounds, options, budget, _ = CALLS[name]
    options = {"max_evals": budget, "rng": 1, "checkpoint": f"{name}.moeadx", **options, **changes}
    if options.get("algorithm") is OPTIONS:
        options["algorithm"] = algorithms.auto(**OPTIONS)
    return moeadx.minimize(fun or own, bounds, **options)


def study(seeds):
    solvers = {"auto": "auto", "other": algorithms.auto(fill_front=False), "de": "de"}
    problems = {"ZDT1": "ZDT1", "own": (bowls, BOUNDS)}
    sizes = {"pop_size": 10, "max_evals": 30}
    return moeadx.study.run(solvers, problems, seeds, **sizes, path="study.csv", progress=False)


def write_sheet():
    """Two rounds, with the last three rows still to be measured."""
    for _ in range(2):
        subprocess.run([sys.executable, "-m", "moeadx", *SUGGEST.split()], check=True)
        with open("sheet.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        for row in rows[:5]:
            heat = float(row["heat"])
            row |= {"yield": heat / 2, "cost": heat + float(row["hours"]), "impurity": 1}
        with open("sheet.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)


def write_files():
    for name, (fun, _, _, _, calls) in CALLS.items():
        try:
            call(name, calls and interrupted(fun, calls))
        except StopIteration:
            assert calls
    optimizer = moeadx.Optimizer(VARIABLES, **NAMED, max_evals=100, rng=1)
    for _ in range(10):
        batch = optimizer.ask(6)
        outputs = [part(d) if d["wall"] <= 7 else None for d in batch.designs]
        optimizer.tell(batch.ids[1:], outputs[1:])
    optimizer.save("optimizer.moeadx")
    found = {n: contents(moeadx.Optimizer.load(f"{n}.moeadx")) for n in [*CALLS, "optimizer"]}
    Path("expected.json").write_text(json.dumps(found))
    Path("problem.toml").write_text(PROBLEM)
    Path("model.py").write_text(MODEL)
    write_sheet()
    study(1)


if __name__ == "__main__":
    target = os.path.abspath(sys.argv[1]).removesuffix(".zip")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_files()
        shutil.make_archive(target, "zip")
