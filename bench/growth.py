"""Time and peak memory as a run grows, and the engine's own cost. Needs a POSIX system.

python -m bench.growth
"""

import json
import subprocess
import sys

from bench.report import table

# Each case runs in a new process, so that its peak memory is its own.
MEASURE = """
import json, resource, sys, time, moeadx
algorithm, name, sizes, pop_size, max_evals = json.loads(sys.argv[1])
problem = moeadx.problems.get(name, **sizes)
moeadx.minimize(moeadx.problems.get("UF8"), algorithm=algorithm, pop_size=20, max_evals=3000)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
times = []
while sum(times) < 1.5:
    start = time.perf_counter()
    moeadx.minimize(problem, algorithm=algorithm, pop_size=pop_size, max_evals=max_evals, rng=1)
    times.append(time.perf_counter() - start)
grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
print(1e6 * min(times) / max_evals, grown / (2**20 if sys.platform == "darwin" else 2**10))
"""
CASES = {
    "UF1, N = 300, 30 variables, 300,000 evaluations": ("UF1", {}, 300, 300_000),
    "N = 3,000": ("UF1", {}, 3000, 300_000),
    "N = 30,000": ("UF1", {}, 30_000, 300_000),
    "300 variables": ("UF1", {"n_var": 300}, 300, 300_000),
    "3,000 variables": ("UF1", {"n_var": 3000}, 300, 300_000),
    "3 million evaluations": ("UF1", {}, 300, 3_000_000),
    "30 million evaluations": ("UF1", {}, 300, 30_000_000),
    "DTLZ2, 15 objectives": ("DTLZ2", {"n_obj": 15}, 300, 300_000),
    "Almost free objective: ZDT2, 2 variables": ("ZDT2", {"n_var": 2}, 300, 300_000),
}


def measure(algorithm: str, case: tuple[object, ...]) -> list[float]:
    command = [sys.executable, "-c", MEASURE, json.dumps([algorithm, *case])]
    return [float(word) for word in subprocess.check_output(command).split()]


if __name__ == "__main__":
    table(
        ["Run", "`frrmab`, µs an evaluation", "MiB", "`auto`, µs an evaluation", "MiB"],
        ([name, *measure("frrmab", case), *measure("auto", case)] for name, case in CASES.items()),
    )
