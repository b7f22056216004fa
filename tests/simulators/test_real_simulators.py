"""The examples in ngspice and CalculiX, against theory; and a cluster."""

import math
import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.peripheral

EXAMPLES = Path(__file__).parents[2] / "examples"


def fetch(example, program):
    if not (shutil.which(program) or os.environ.get("MOEADX_SIMULATORS")):
        pytest.skip(f"{program} is not installed")
    shutil.copytree(EXAMPLES / example, ".", dirs_exist_ok=True)


def numbers(rows):
    return [{k: float(v) for k, v in row.items() if k not in ("folder", "error")} for row in rows]


def test_the_amplifier_follows_the_square_law(desk):
    fetch("amplifier", "ngspice")
    assert "Every value" in desk.run("solve problem.toml --check")
    desk.run("solve problem.toml --max-evals 50 --seed 1")
    for d in (front := numbers(desk.rows("front.csv"))):
        current, resistance = d["current"] * 1e-6, d["resistor"] * 1e3
        gain = math.sqrt(120e-6 * d["width"] / d["length"] * current) * resistance
        assert d["gain"] == pytest.approx(20 * math.log10(gain), abs=0.02) and d["gain"] >= 20
        capacitance = 1e-12 + 0.5e-15 * d["width"]
        assert d["bandwidth"] == pytest.approx(1 / (2 * math.pi * resistance * capacitance), 0.01)
        assert d["level"] == pytest.approx(3.3 - current * resistance / 2, 1e-4)
    # At best the gain is just 10, from the widest and shortest transistors.
    best = [
        math.sqrt(120e-12 * 400 / 0.35 * d["current"]) / (20 * math.pi * 1.2e-12) for d in front
    ]
    assert 0.9 < np.median([d["bandwidth"] for d in front] / np.array(best)) < 1.01


def assert_beam_theory(designs):
    for d in designs:
        heights = np.array([d[f"height[{i}]"] for i in range(3)])
        cubes = -np.diff(np.array([1200.0, 800, 400, 0]) ** 3)
        sag = (2000 * cubes / (3 * 210e3 * d["width"] * heights**3 / 12)).sum()
        assert d["sag"] == -d["tip"] == pytest.approx(sag, 0.05)  # solids are a little stiffer
        assert d["mass"] == pytest.approx(7.85e-6 * 400 * d["width"] * heights.sum())
        assert np.diff([5 * d["width"], *heights]).max() < 1e-9 and d["stress"] <= 235


def test_the_cantilever_follows_beam_theory(desk):
    fetch("cantilever", "ccx")
    desk.run("solve problem.toml --max-evals 32 --workers 2 --log runs.csv --seed 1")
    assert_beam_theory(numbers(desk.rows()))
    front = numbers(desk.rows("front.csv"))
    assert len(desk.rows()) == 32 and any(d["mass"] < 9.42 and d["sag"] < 17 for d in front)


def test_a_typing_error_in_the_deck_is_quoted(desk):
    fetch("cantilever", "ccx")
    Path("deck.inp").write_text(Path("deck.inp").read_text().replace("TIP, 2", "TOP, 2"))
    said = desk.run("solve problem.toml --check", 1).rpartition("would fail")[2]
    assert "exit code 201: *ERROR" in said and "TOP" in said


STAND_IN = """import json, sys, time
time.sleep(0.05)
x = json.load(sys.stdin)["x"]
print(f"f = {x}\\ng = {1 - x}")"""


@pytest.mark.parametrize("program", ["ccx", "python"])
def test_a_cluster_that_loses_a_worker(desk, spawn, program):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    if program == "ccx":
        fetch("cantilever", "ccx")
    else:
        desk.write("[variables]\nx = {low=0, high=1}\n[objectives]\nf='min'\ng='min'", STAND_IN)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        worker = (
            "-m distributed.cli.dask_worker --no-nanny --no-dashboard --nthreads 1 --host 127.0.0.1"
        )
        workers = [spawn(*worker.split(), cluster.scheduler_address) for _ in range(2)]
        cluster.wait_for_workers(2, 120)
        line = "-m moeadx solve --max-evals 24 --log runs.csv --quiet --workers"
        file = "problem.toml" if program == "ccx" else "p.toml"
        run = spawn(*line.split(), cluster.scheduler_address, file)
        deadline = time.monotonic() + 120
        while not (Path("runs.csv").exists() and psutil.Process(workers[0].pid).children()):
            assert run.poll() is None, run.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.002)
        workers[0].kill()  # in the middle of a call
        assert "from 24 evaluations\n" in run.communicate(timeout=200)[0] and run.returncode == 0
    rows = numbers(desk.rows())
    assert len({tuple(row.values()) for row in rows}) == len(rows) == 24
    if program == "ccx":
        assert_beam_theory(rows)


def test_an_address_must_look_like_one(desk):
    with pytest.raises(SystemExit):
        desk.run("solve UF1 --workers many")
