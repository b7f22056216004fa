import os
import subprocess
import sys
from pathlib import Path

import pytest

# Last on the path, so that an installed moeadx is the one under test.
TESTS = Path(__file__).parent
sys.path += map(str, [TESTS, TESTS / "checkpoint" / "released", TESTS.parent])

import moeadx  # noqa: E402


@pytest.fixture(params=moeadx.algorithms.names())
def algorithm(request, monkeypatch):
    """`auto` is as users get it. `frugal` would repeat it, so it has long rounds, to save time."""
    if request.param == "frugal":
        monkeypatch.setattr("moeadx._search.surrogates.planner.ROUND_SHARES", (1.0, 1.0, 1.0))
    return request.param


@pytest.fixture(params=moeadx.cpu.targets())
def target(request):
    before = moeadx.cpu.target()
    moeadx.cpu.set_target(request.param)
    yield request.param
    moeadx.cpu.set_target(before)


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(in_a_folder, capsys):
    """Runs a line of `moeadx` in an empty folder, and returns what it printed."""
    from moeadx._cli import main

    def run(line, status=0):
        code = main(line.split())
        printed = "".join(capsys.readouterr())
        assert code == status, printed
        return printed

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts Python in an empty folder, with the moeadx under test."""
    path = os.pathsep.join([str(Path(moeadx.__file__).parents[1]), str(TESTS)])
    started = []

    def start(*arguments, **variables):
        environment = {**os.environ, "PYTHONPATH": path, "MPLBACKEND": "agg", **variables}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def python(spawn):
    """Runs Python to its end, and returns what it printed."""

    def run(*arguments, status=0, **variables):
        process = spawn(*arguments, **variables)
        out, err = process.communicate(timeout=300)
        assert process.returncode == status, err
        return out + err

    return run
