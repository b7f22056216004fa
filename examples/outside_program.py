"""Ask/tell around an outside program, saved after every round. Run it again to resume."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import moeadx

# Stands in for a simulator: it reads a design from each line, and prints its objectives.
SIMULATOR = """
import sys
for line in sys.stdin:
    a, b = map(float, line.split())
    print(a * a + b * b, (a - 1) ** 2 + b * b if a > -1.5 else "nan")
"""
STATE, BUDGET = Path("outside_program.moeadx"), 600


def simulate(X: np.ndarray) -> np.ndarray:
    lines = "\n".join(" ".join(map(str, x)) for x in X)
    output = subprocess.check_output([sys.executable, "-c", SIMULATOR], input=lines, text=True)
    return np.loadtxt(output.splitlines(), ndmin=2)


if STATE.exists():
    optimizer = moeadx.Optimizer.load(STATE)
else:
    optimizer = moeadx.Optimizer([(-2, 2), (-2, 2)], n_obj=2, max_evals=BUDGET, rng=1)

while optimizer.nfev < BUDGET:
    batch = optimizer.ask(40)
    optimizer.tell(batch.ids, simulate(batch.X))
    optimizer.save(STATE)

print(optimizer.result())
