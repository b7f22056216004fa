"""The vector targets against the portable one, and all of them against plain formulas."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import assert_same

import moeadx
from moeadx import cpu

SOURCES = Path(__file__).parents[2] / "src_c"


@pytest.mark.skipif(cpu.targets() == ("portable",), reason="there is no other target")
@pytest.mark.parametrize("name", ["UF3", "UF10", "DTLZ7"])
def test_every_target_gives_the_bits_of_the_portable_one(algorithm, name):
    problem = moeadx.problems.get(name, **({"n_obj": 5} if name == "DTLZ7" else {}))
    budget = 120 if algorithm == "frugal" else 3000
    before, results = cpu.target(), {}
    try:
        for target in cpu.targets():
            cpu.set_target(target)
            results[cpu.target()] = moeadx.minimize(
                problem, algorithm=algorithm, pop_size=45, max_evals=budget, rng=3
            )
    finally:
        cpu.set_target(before)
    portable = results.pop("portable")
    assert len(results) == len(cpu.targets()) - 1
    for result in results.values():
        assert_same(result, portable)


@pytest.mark.peripheral
@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("cc"), reason="needs cc")
def test_kernels_follow_their_formulas(tmp_path):
    """The targets share their source, so their agreement alone would pass a common mistake."""
    sources = [Path(__file__).with_name("kernels.c"), *sorted(SOURCES.glob("kernels/*.c"))]
    flags = ["-std=c11", "-ffp-contract=off", "-I", SOURCES, "-o", tmp_path / "check"]
    subprocess.run(["cc", *flags, *sources, "-lm"], check=True)
    printed = subprocess.run([tmp_path / "check"], check=True, stdout=subprocess.PIPE, text=True)
    digests = dict(map(str.split, printed.stdout.splitlines()))
    assert tuple(digests) == cpu.targets() and len(set(digests.values())) == 1


def test_target_can_be_forced(python):
    code = "import moeadx; print(moeadx.cpu.target())"
    assert python("-c", code, MOEADX_TARGET="portable").strip() == "portable"
    assert "MOEADX_TARGET must be one of" in python("-c", code, status=1, MOEADX_TARGET="mmx")
