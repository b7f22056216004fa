"""Kills runs at random moments, amid crashes, hangs and exceptions, and resumes them.

python -m bench.faults [kills for each driver]

No logged evaluation may be lost or repeated, and no process may be left.
"""

import contextlib
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import moeadx
from bench import troubled
from bench.report import table

DRIVERS = ("serial", "batched", "workers", "asynchronous", "dask", "program")
FAULTS = ("lost", "repeated", "left", "miscounted")
KILLS_IN_A_TRIAL, CALLS_BETWEEN_KILLS, TIMEOUT = 7, 14, 1.0

PROBLEM = """
command = {command}
timeout = {timeout}
variables = {{ a = {{ low = -2, high = 2 }}, b = {{ low = -2, high = 2 }} }}
objectives = {{ near = "min", far = "min" }}
"""


def lines(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []


def wait_for(condition: Callable[[], object], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.005)


def survivors(pids: Iterable[int]) -> list[int]:
    """Those that still run after a generous wait."""
    import psutil

    def runs(pid: int) -> bool:
        with contextlib.suppress(psutil.NoSuchProcess):
            return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
        return False

    pids = list(pids)
    wait_for(lambda: not any(map(runs, pids)), 30)
    return list(filter(runs, pids))


def in_session(leader: int) -> Iterator[int]:
    import psutil

    for pid in psutil.pids():
        with contextlib.suppress(OSError, AttributeError):  # Windows has no sessions
            if os.getsid(pid) == leader:
                yield pid


@contextlib.contextmanager
def dask_client(**options: Any) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler |= options.pop("scheduler_kwargs", {})
    with (
        LocalCluster(scheduler_kwargs=scheduler, silence_logs=50, **local, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


# In the process that is killed


def in_rows(columns: dict[str, Any], calls: str) -> list[dict[str, float]]:
    pairs = zip(columns["a"], columns["b"], strict=True)
    return [troubled.model({"a": a, "b": b}, calls, may_die=False) for a, b in pairs]


def run(driver: str, seed: int, budget: int, scheduler: str) -> None:
    if driver == "program":
        from moeadx._cli import main

        command = json.dumps([sys.executable, "-I", "-S", troubled.__file__])
        Path("problem.toml").write_text(PROBLEM.format(command=command, timeout=TIMEOUT))
        files = "--log log.csv --checkpoint state --quiet"
        main(f"solve problem.toml --workers 2 --max-evals {budget} --seed {seed} {files}".split())
        return
    calls = os.path.abspath("calls")
    options: dict[str, Any] = {"fun": troubled.model, "args": (calls,), "timeout": TIMEOUT}
    if driver == "serial":  # a crash or a hang would be the run's own
        options = {"fun": troubled.model, "args": (calls, False)}
    elif driver == "batched":
        options = {"fun": in_rows, "args": (calls,), "batched": True, "batch_size": 4}
    elif driver == "dask":
        from distributed import Client

        options["workers"] = Client(scheduler)
    else:
        options |= {"workers": 2, "asynchronous": driver == "asynchronous"}
    moeadx.minimize(
        bounds={"a": (-2, 2), "b": (-2, 2)},
        objectives=["near", "far"],
        algorithm="auto" if seed % 2 == 0 else moeadx.algorithms.auto(surrogate=None),
        max_evals=budget,
        rng=seed,
        on_error="skip",
        log="log.csv",
        checkpoint="state",
        **options,
    )


def die_after(calls: int, seconds: float) -> None:
    wait_for(lambda: len(lines(Path("calls"))) >= calls, 300)
    time.sleep(seconds)
    os.kill(os.getpid(), 9)


# In the process that watches


def design_of(line: str) -> tuple[float, ...]:
    return tuple(map(float, line.replace(",", " ").split()[:2]))


def trial(driver: str, seed: int, kills: int, folder: Path, budget: int) -> Counter[str]:
    """One run to its end, killed so many times on the way."""
    rng, tally, scheduler = random.Random(f"{driver} {seed}"), Counter[str](), "none"
    log, calls = folder / "log.csv", folder / "calls"
    roots = Path(moeadx.__file__).parents[1], Path(__file__).parents[1]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, roots))}
    with contextlib.ExitStack() as stack:
        if driver == "dask":
            cluster = dask_client(n_workers=1, threads_per_worker=2, processes=False)
            scheduler = stack.enter_context(cluster).scheduler.address
        for turn in range(kills + 1):
            rows, n_calls = lines(log)[1:], len(lines(calls))
            moment = [n_calls + rng.randint(1, CALLS_BETWEEN_KILLS), rng.uniform(0, 0.02)]
            plan = json.dumps([[driver, seed, budget, scheduler], moment if turn < kills else None])
            process = subprocess.Popen(
                [sys.executable, "-m", "bench.faults", "--run", plan],
                cwd=folder,
                env=environment,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
            if process.wait() not in ((-9, 9) if turn < kills else (0,)):
                raise RuntimeError(f"{plan} ended with {process.returncode}")
            new_calls = lines(calls)[n_calls:]
            pids = {int(line.split()[2]) for line in new_calls} | set(in_session(process.pid))
            tally["left"] += len(survivors(pids))
            tally["kills"] += turn < kills and len(lines(log)) <= budget
            tally["lost"] += len(Counter(rows) - Counter(lines(log)))
            tally["repeated"] += len(set(map(design_of, rows)) & set(map(design_of, new_calls)))
    tally.update(audit(folder, budget, is_batched=driver == "batched"))
    return tally


def audit(folder: Path, budget: int, is_batched: bool) -> dict[str, int]:
    """The last checkpoint's result against the log."""
    rows = list(csv.DictReader(lines(folder / "log.csv")))
    result = moeadx.Optimizer.load(folder / "state").result()
    good = {(float(row["near"]), float(row["far"])) for row in rows if not row["error"]}
    best = {f for f in good if not any(g != f and g[0] <= f[0] and g[1] <= f[1] for g in good)}
    n_failed = sum(bool(row["error"]) for row in rows)
    # A batch that raises is tried again, and that counts too.
    adds_up = len(rows) <= budget if is_batched else len(rows) == budget
    return {
        "logged": len(rows),
        "failed": n_failed,
        "lost": len(best - set(map(tuple, result.archive.F.tolist()))),
        "repeated": len(rows) - len({(row["a"], row["b"]) for row in rows}),
        "miscounted": not adds_up or (result.nfev, result.n_failed) != (budget, n_failed),
    }


def main(kills: int) -> int:
    tallies = {driver: Counter[str]() for driver in DRIVERS}
    for driver, tally in tallies.items():
        seed = 0
        while tally["kills"] < kills:
            seed, count = seed + 1, min(KILLS_IN_A_TRIAL, kills - tally["kills"])
            with tempfile.TemporaryDirectory() as folder:
                tally.update(trial(driver, seed, count, Path(folder), 20 * (count + 1)))
    columns = "kills", "logged", "failed", *FAULTS
    table(["driver", *columns], ([d, *(t[c] for c in columns)] for d, t in tallies.items()))
    return int(any(tally[name] for tally in tallies.values() for name in FAULTS))


if __name__ == "__main__":
    if sys.argv[1:2] != ["--run"]:
        sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 35))
    arguments, death = json.loads(sys.argv[2])
    if death:
        threading.Thread(target=die_after, args=death).start()
    run(*arguments)
