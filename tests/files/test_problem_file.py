"""The TOML file that describes a problem."""

import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from resaving import damaged

from moeadx import Choice, Integer, Permutation, Real, Shares
from moeadx._cli import problem_file

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WHOLE = f"""# Träger
command = ['{sys.executable}', "--wall", "{{wall}}", 3]
timeout = 600
[variables]
wall = {{ low = 0.5, high = 8, step = 0.5 }}
rate = {{ low = 1e-5, high = 0.1, log = true }}
profile = {{ low = 0, high = 1, size = 3 }}
bolts = {{ low = 4, high = 24, step = 2, integer = true }}
alloy = ["steel", "titanium", 6061]
finish = {{ choices = [1, 2], when = {{ alloy = ["steel"] }} }}
route = {{ permutation = 4 }}
jobs = {{ permutation = ["cut", "weld"] }}
mix = {{ shares = 3, total = 100, high = 60 }}
[objectives]
mass = "min"
life = "max"
[limits]
stress = {{ high = 250 }}
mass = {{ low = 1, high = 40 }}
"""
KEYWORDS = {
    "bounds": {
        "wall": Real(0.5, 8, step=0.5),
        "rate": Real(1e-5, 0.1, log=True),
        "profile": Real(0, 1, size=3),
        "bolts": Integer(4, 24, step=2),
        "alloy": Choice(["steel", "titanium", 6061]),
        "finish": Choice([1, 2], when={"alloy": ["steel"]}),
        "route": Permutation(4),
        "jobs": Permutation(["cut", "weld"]),
        "mix": Shares(3, total=100, high=60),
    },
    "objectives": {"mass": "min", "life": "max"},
    "limits": {"stress": (None, 250), "mass": (1, 40)},
    "noisy": False,
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "p.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        problem = problem_file.read(path)
        problem.calls.program()
        return problem

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_it_says_what_the_python_words_say(read, encoding, newline):
    problem = read(WHOLE.replace("\n", newline).encode(encoding))
    said = problem.keywords | {"limits": problem.settings.outputs.limits}
    assert said == KEYWORDS | {"constraints": None} and problem.calls.timeout == 600


def test_two_numbers_are_a_range_with_a_warning(read):
    with pytest.warns(UserWarning, match=r"variables.x = \[2, 5\] is taken as a range"):
        problem = read(WHOLE.replace("[objectives]", "x = [2, 5]\n[objectives]"))
    assert problem.keywords["bounds"]["x"] == Real(2, 5)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("timeout", "timout", "'timout' is not one of its keys.*mean 'timeout'"),
        ("[limits]", "[constraints]", "mean 'limits'"),
        ("600", '"10 min"', "timeout, in seconds, must be a number"),
        ("600", "0", "timeout, in seconds, must be a number"),
        ("timeout = 600", "folder = true", "folder must be a name"),
        ("[limits]", "timeout = 5\n[limits]", "objectives: timeout must stand at the top"),
        ("step = 0.5", "stepp = 0.5", "variables.wall: 'stepp'.*mean 'step'"),
        ("low = 0.5, high = 8", "min = 0.5, max = 8", "variables.wall: 'min'.*mean 'low'"),
        ("low = 0.5, high = 8", "low = 0.5", "variables.wall: it must have high"),
        ("low = 0.5", "low = 9", "variables.wall: .*low <= high"),
        ("low = 0.5", 'low = "0.5"', "variables.wall: low must be a number"),
        ("low = 0.5", f"low = {10**400}", "variables.wall"),
        ("low = 0.5", "low = 0,5", "line 5.*use a decimal point"),
        ("log = true", "log = True", "line 6.*small letters"),
        ('"min"', "\u201cmin\u201d", "line 15.*straight quotes"),
        ('"min"', "min", "line 15.*put text in quotes"),
        ('"max"', '"most"', "objectives.life: "),
        ('"max"', '"target"', "objectives.life: .*band in limits: life = { low = 59, high = 61 }"),
        ('"max"', "{ target = 60 }", "objectives.life: .*band in limits"),
        ("{ high = 250 }", "{ target = 60 }", "limits.stress: .*band in limits"),
        ("step = 0.5", "unit = 5", "variables.wall: unit must be a text"),
        ("low = 4,", "low = 4.5,", "variables.bolts: low must be a whole number"),
        ("6061", "2020-01-01", "variables.alloy: each item must be text"),
        ('{ alloy = ["steel"] }', '{ aloy = ["steel"] }', "when of 'finish'.*mean 'alloy'"),
        ('{ alloy = ["steel"] }', '{ alloy = ["iron"] }', r"when\['alloy'\] of 'finish'"),
        ("total = 100", "total = 200", "variables.mix: Shares"),
        ("permutation = 4", "permutation = 100_000", "variables.route: the number of variables"),
        ("{ high = 250 }", "250", "limits.stress: it must be a table"),
        ("{ high = 250 }", "{ max = 250 }", "limits.stress: 'max'.*mean 'high'"),
        ("low = 1, high = 40", "low = 41, high = 40", "limits.mass: .*low <= high"),
        ("stress =", "wall =", "limits.wall: it is a variable"),
        ('mass = "min"\nlife = "max"', "", "objectives: it must be a table"),
        ("{wall}", "{wal}", "command: {wal} is no variable.*mean 'wall'"),
        (sys.executable, "no-such-solver", "command: there is no program 'no-such-solver'"),
        ("command = ", 'command = "python m.py" # ', "command must be a list"),
        ("command = ", "# ", "command: it is missing"),
        ("600", "[" * 5000, "nested too deeply"),
        ("timeout", "a." * 200_000 + "b", "nested too deeply"),
        ("# ", "#" * 2**20, "at most 1 MiB"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_the_key(read, old, new, message):
    with pytest.raises(ValueError, match=f"^the problem file .*p.toml.*{message}"):
        read(WHOLE.replace(old, new, 1))


def test_a_damaged_file_is_read_or_refused(tmp_path):
    warnings.simplefilter("ignore", UserWarning)
    rng, path, refused = np.random.default_rng(0), tmp_path / "p.toml", 0
    values = ["true", "nan", "-inf", "1e308", "-1", "0", "''", "[]", "[[1]]", "{}", "{a=1}"]
    values += ["07:32:00", "9" * 400, "[1, 'a']", "{alloy=[[]]}", '"\\u0000"']
    spots = list(re.finditer(r'(?<== )([\w.-]+|"\w+"|\[[^\]]*\]|\{[^{}]*\})', WHOLE))
    for k in range(600):
        spot = spots[rng.integers(len(spots))]
        swapped = WHOLE[: spot.start()] + values[rng.integers(len(values))] + WHOLE[spot.end() :]
        pieces = [bytes([byte]) for byte in b"\"'[]{}=,.#\n\0\xff"]
        path.write_bytes(swapped.encode() if k % 2 else damaged(WHOLE.encode(), rng, pieces))
        try:
            assert problem_file.read(path).calls.program().command.arguments({}, tmp_path)
        except ValueError as error:
            assert str(error).startswith(f"the problem file {path}")
            refused += 1
    assert 300 < refused < 590


def test_the_files_in_the_manual_are_read(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    (block,) = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    (tmp_path / "p.toml").write_text(block, encoding="utf-8")
    command = problem_file.read(tmp_path / "p.toml").calls.program().command
    assert command.arguments({"wall": 2.5}, tmp_path)[3] == "2.5"
