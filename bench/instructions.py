"""Instructions for each evaluation on UF1, counted by callgrind, which a busy machine cannot blur.

python -m bench.instructions [ALGORITHM ...]

The count is of the whole call, with N = 300 and 300,000 evaluations, after a first short one.
"""

import os
import re
import subprocess
import sys
import tempfile

from bench.report import table

EVALUATIONS = 300_000
TARGETS = {"de": 1250, "frrmab": 1900}
RUN = """import os, subprocess, moeadx
uf1 = moeadx.problems.get("UF1")
def run(budget):
    moeadx.minimize(uf1, algorithm={!r}, pop_size=300, max_evals=budget, rng=1)
run(20_000)
subprocess.run(["callgrind_control", "--instr=on", str(os.getpid())], check=True)
run({})
os._exit(0)"""


def count(algorithm: str) -> float:
    script = RUN.format(algorithm, EVALUATIONS)
    with tempfile.TemporaryDirectory() as folder:
        ended = subprocess.run(
            ["valgrind", "--tool=callgrind", "--instr-atstart=no", sys.executable, "-c", script],
            cwd=folder,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"},
            capture_output=True,
            text=True,
            check=True,
        )
    return max(map(int, re.findall(r"Collected : (\d+)", ended.stderr))) / EVALUATIONS


if __name__ == "__main__":
    names = sys.argv[1:] or ("de", "frrmab", "ira", "dyts", "lsias", "cma", "auto")
    table(
        ["Algorithm", "Instructions for each evaluation", "Target"],
        ([f"`{name}`", f"{count(name):,.0f}", TARGETS.get(name, "")] for name in names),
    )
